using NATS.Client.JetStream;
using Nestor.Hosting.Events;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;

namespace Nestor.Libs.Tests;

public sealed class NatsStorageTests : StorageContract, IAsyncLifetime, IDisposable
{
    private readonly Sandbox sandbox = new();
    private Broker broker;

    protected override IRecordStore Records => new NatsRecordStore(broker);

    protected override IBlobStore Blobs => new NatsBlobStore(broker);

    protected override IOwnerMark Mark => new NatsOwnerMark(broker);

    protected override IEventLog Events => new NatsEventLog(broker);

    public async ValueTask InitializeAsync() =>
        broker = await (await NatsServer.StartAsync(sandbox, storage: "max_file_store: 10MB"))[0].ConnectAsync();

    [Fact]
    public async Task A_blob_that_does_not_fit_gives_its_room_back()
    {
        Assert.Contains(
            "storage is full",
            (
                await Assert.ThrowsAsync<StorageFullException>(() => Blobs.PutAsync(new byte[12_000_000], default))
            ).Message
        );
        string hash = await Blobs.PutAsync(new byte[6_000_000], default);
        Assert.Equal(hash, Assert.Single(await Blobs.ListAsync(default).ToListAsync()).Hash);
    }

    [Fact]
    public async Task Insufficient_resources_is_tried_again_unless_it_refuses_a_write()
    {
        var tooFewPeers = new NatsJSApiException(
            new()
            {
                Code = 503,
                ErrCode = 10023,
                Description = "insufficient resources",
            }
        );
        int calls = 0;

        int succeededAt = await broker.RetryAsync(
            _ => ++calls < 3 ? throw tooFewPeers : ValueTask.FromResult(calls),
            default
        );

        Assert.Equal(3, succeededAt);
    }

    [Fact]
    public async Task A_shard_with_a_large_spec_and_wide_policies_goes_through_the_queue_whole()
    {
        var whole = new Shard
        {
            Owner = "a",
            KernelVersion = Quant.KernelVersion.Current,
            Spec = new RunSpec { Name = new string('s', 1 << 20) },
            Policies = new PolicySlice
            {
                Rows = { Enumerable.Repeat(new BookPolicy { Id = new string('p', 1000) }, 2000) },
            },
        };
        var queue = new NatsWorkQueue(broker, new Roster(broker), slots: 1);
        Shard sent = whole.Clone();

        await new ShardParts(new LargeParts(Blobs)).SlimAsync(sent, default);
        await queue.EnqueueAsync(sent, default);
        await using IDelivery delivery = await queue.TakeAsync(default);
        await ShardParts.WholeAsync(delivery.Shard, new LargeParts(Blobs), default);

        Assert.Equal((whole.Spec, whole.Policies), (delivery.Shard.Spec, delivery.Shard.Policies));
    }

    [Fact]
    public async Task A_run_with_a_large_result_fits_a_record_and_comes_back_whole()
    {
        var whole = new RunRecord
        {
            Run = new Run
            {
                Id = "a",
                Spec = new RunSpec(),
                Warnings = { new string('w', 2 << 20) },
            },
        };

        await Records.CompareAndSwapAsync(
            "runs.a",
            0,
            Envelope.Pack(await new LargeParts(Blobs).SlimAsync(whole, default)),
            default
        );

        Assert.Equal(
            whole.Run,
            (await new LargeParts(Blobs).UnpackRunAsync(await Records.GetAsync("runs.a", default), default)).Run
        );
    }

    [Fact]
    public async Task A_list_of_everything_that_stops_short_of_the_last_write_is_refused()
    {
        await Records.CompareAndSwapAsync("a.x", 0, [1], default);
        long last = (await Records.CompareAndSwapAsync("a.y", 0, [2], default)).Value;
        Assert.Equal(2, await Records.ListAsync("", default).CountAsync());

        // This is what a replica that lags would show.
        await broker.JetStream.DeleteMessageAsync("NESTOR_RECORDS", new() { Seq = (ulong)last });
        await Assert.ThrowsAsync<StoreUnavailableException>(async () =>
            await Records.ListAsync("", default).CountAsync()
        );
    }

    [Fact]
    public async Task Reading_many_large_records_keeps_the_connection()
    {
        await using Broker roomy = await (await NatsServer.StartAsync(sandbox))[0].ConnectAsync();
        var records = new NatsRecordStore(roomy);
        for (int i = 0; i < 128; i++)
        {
            await records.CompareAndSwapAsync($"a.{i}", 0, new byte[1_000_000], default);
        }

        ulong connection = roomy.Connection.ServerInfo.ClientId;
        Assert.Equal(128, await records.ListAsync("a.", default).CountAsync());
        Assert.Equal(connection, roomy.Connection.ServerInfo.ClientId);
    }

    public async ValueTask DisposeAsync()
    {
        await broker.DisposeAsync();
        Dispose();
    }

    public void Dispose() => sandbox.Dispose();
}

public sealed class NatsWorkTests : WorkContract, IAsyncLifetime, IDisposable
{
    private readonly Sandbox sandbox = new();
    private Broker broker;
    private NatsWorkQueue queue;

    protected override IWorkQueue Queue => queue;

    protected override IAnswerLog Answers => new NatsAnswerLog(broker);

    public async ValueTask InitializeAsync()
    {
        broker = await (await NatsServer.StartAsync(sandbox))[0].ConnectAsync();
        queue = new NatsWorkQueue(broker, new Roster(broker), 1);
    }

    [Fact]
    public async Task A_shard_of_another_kernel_version_is_left_for_other_workers()
    {
        await Queue.EnqueueAsync(new Shard(NewShard(1)) { KernelVersion = 99 }, default);
        await Queue.EnqueueAsync(NewShard(2), default);
        await using IDelivery taken = await TakeAsync();
        Assert.Equal(2, taken.Shard.Index);
        Assert.NotNull(await broker.LastAsync("NESTOR_WORK", "nestor.work.k99.run1", default));
    }

    [Fact]
    public async Task A_shard_that_takes_long_is_not_given_to_another_worker()
    {
        await Queue.EnqueueAsync(NewShard(1), default);
        await using IDelivery slow = await TakeAsync();
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(9));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Queue.TakeAsync(patience.Token));
    }

    public async ValueTask DisposeAsync()
    {
        await broker.DisposeAsync();
        Dispose();
    }

    public void Dispose() => sandbox.Dispose();
}
