using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Nestor.Hosting.Local;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Tests;

/// <summary>On a real database, by a clock that the test moves.</summary>
public sealed class LeaseTests : IDisposable
{
    private const string Id = "a";

    private readonly Sandbox sandbox = new();
    private readonly FakeTimeProvider clock = new();
    private readonly LocalDatabase database;
    private readonly RunLeases leases;
    private readonly RunStore runs;

    public LeaseTests()
    {
        database = new LocalDatabase(sandbox.Data);
        leases = new RunLeases(clock);
        runs = new RunStore(new SqliteRecordStore(database), leases, new LargeParts(new FileBlobStore(sandbox.Data)));
    }

    [Fact]
    public async Task A_run_is_interrupted_six_seconds_after_its_last_renewal_and_that_is_never_stored()
    {
        RunRecord record = await StartAsync();

        clock.Advance(TimeSpan.FromSeconds(5));
        leases.Renew(record.Lease);
        clock.Advance(TimeSpan.FromSeconds(5.9));
        Assert.Equal(RunState.Running, leases.View(record).State);

        clock.Advance(TimeSpan.FromSeconds(0.1));
        Assert.Equal(RunState.Interrupted, leases.View(record).State);
        Assert.False(leases.View(record).Progress.HasSecondsLeft);
        Assert.Equal(RunState.Running, record.Run.State);
    }

    [Fact]
    public async Task A_run_can_be_deleted_only_once_nobody_drives_it()
    {
        await StartAsync();

        RpcException refusal = await Assert.ThrowsAsync<RpcException>(() => runs.DeleteAsync(Id, default));
        clock.Advance(TimeSpan.FromSeconds(6));
        await runs.DeleteAsync(Id, default);

        Assert.Equal(StatusCode.FailedPrecondition, refusal.StatusCode);
        Assert.Null(await runs.FindAsync(Id, default));
    }

    [Fact]
    public async Task Cancelling_asks_a_live_driver_and_ends_the_run_itself_when_there_is_none()
    {
        await StartAsync();
        var events = new RunEvents(new SqliteEventLog(database), runs, NullLogger<RunEvents>.Instance);
        var cancels = new RunCancels(runs, leases, events, new MemoryWorkQueue(1));

        RunRecord asked = await cancels.CancelAsync(Id, default);
        clock.Advance(TimeSpan.FromSeconds(6));
        RunRecord ended = await cancels.CancelAsync(Id, default);

        Assert.Equal((RunState.Running, true), (asked.Run.State, asked.CancelRequested));
        Assert.Equal(
            (RunState.Cancelled, clock.GetUtcNow()),
            (ended.Run.State, ended.Run.FinishTime.ToDateTimeOffset())
        );
    }

    public void Dispose()
    {
        database.Dispose();
        sandbox.Dispose();
    }

    private async Task<RunRecord> StartAsync()
    {
        var run = new Run
        {
            Id = Id,
            State = RunState.Running,
            Spec = new(),
            CreateTime = clock.GetUtcNow().ToTimestamp(),
            Progress = new() { SecondsLeft = 10 },
        };
        var record = new RunRecord
        {
            Run = run,
            Lease = new Lease { Fence = 1 },
        };
        leases.Renew(record.Lease);
        Assert.True(await runs.CreateAsync(record, default));
        return record;
    }
}
