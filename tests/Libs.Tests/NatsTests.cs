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

    protected override IEventLog Events => new NatsEventLog(broker);

    public async ValueTask InitializeAsync() => broker = await (await NatsServer.StartAsync(sandbox, storage: "max_file_store: 10MB"))[0].ConnectAsync();

    [Fact]
    public async Task A_blob_that_does_not_fit_gives_its_room_back()
    {
        Assert.Contains("storage is full", (await Assert.ThrowsAsync<StorageException>(() => Blobs.PutAsync(new byte[12_000_000], default))).Message);
        string hash = await Blobs.PutAsync(new byte[6_000_000], default);
        Assert.Equal(hash, Assert.Single(await Blobs.ListAsync(default).ToListAsync()).Hash);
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
