using System.Threading.Channels;
using Nestor.Hosting.Work;

namespace Nestor.Hosting.Local;

/// <summary>The queue of one process. It is lost with the process; a resumed run fills it again.</summary>
public sealed class MemoryWorkQueue(int slots) : IWorkQueue
{
    private readonly Channel<Item> waiting = Channel.CreateUnbounded<Item>();
    private readonly Withdrawals withdrawals = new();

    public int Slots => slots;

    public WorkerLoad Load { get; } = new();

    public Task<GetPoolResponse> DescribeAsync(CancellationToken cancellation) =>
        Task.FromResult(
            new GetPoolResponse { Workers = { Load.Snapshot(slots) }, WaitingShards = waiting.Reader.Count }
        );

    public Task EnqueueAsync(Shard shard, CancellationToken cancellation) =>
        waiting.Writer.WriteAsync(new Item(shard, withdrawals.Track(shard.Owner)), cancellation).AsTask();

    public async Task<IDelivery> TakeAsync(CancellationToken cancellation)
    {
        while (true)
        {
            Item item = await waiting.Reader.ReadAsync(cancellation);
            if (!item.Ticket.Withdrawn.IsCancellationRequested)
            {
                return new Delivery(item, waiting.Writer);
            }

            item.Ticket.Dispose();
        }
    }

    public Task WithdrawAsync(string owner, CancellationToken cancellation)
    {
        withdrawals.Withdraw(owner);
        return Task.CompletedTask;
    }

    private sealed record Item(Shard Shard, Withdrawals.Ticket Ticket, int Deliveries = 1);

    private sealed class Delivery(Item item, ChannelWriter<Item> queue) : IDelivery
    {
        private bool acknowledged;

        public Shard Shard => item.Shard;

        public int Deliveries => item.Deliveries;

        public CancellationToken Withdrawn => item.Ticket.Withdrawn;

        public Task AcknowledgeAsync()
        {
            acknowledged = true;
            item.Ticket.Dispose();
            return Task.CompletedTask;
        }

        public ValueTask DisposeAsync() =>
            acknowledged ? default : queue.WriteAsync(item with { Deliveries = Deliveries + 1 });
    }
}
