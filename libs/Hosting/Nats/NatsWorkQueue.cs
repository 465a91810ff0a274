using Google.Protobuf;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Nestor.Hosting.Work;
using Nestor.Quant;

namespace Nestor.Hosting.Nats;

/// <summary>
/// Each kernel version has its own subjects and consumer, so a worker never sees a shard for which it would compute
/// other numbers.
/// </summary>
public sealed class NatsWorkQueue(Broker broker, Roster roster, int slots) : IWorkQueue
{
    private const string WithdrawnSubject = "nestor.withdrawn";

    /// <summary>
    /// How long a dead or frozen worker holds a shard. A live one says four times in that while that it is still
    /// working.
    /// </summary>
    private static readonly TimeSpan AckWait = TimeSpan.FromSeconds(8);

    private static readonly string Consumer = $"workers-k{KernelVersion.Current}";
    private static readonly NatsJSNextOpts Pull = new() { Expires = TimeSpan.FromSeconds(2) };

    private readonly Withdrawals withdrawals = new();
    private readonly Lock gate = new();
    private Task<INatsJSConsumer>? joining;

    public int Slots =>
        roster.Alive.Where(process => process.KernelVersion == KernelVersion.Current).Sum(process => process.Slots);

    public WorkerLoad Load => roster.Load;

    public async Task<GetPoolResponse> DescribeAsync(CancellationToken cancellation) =>
        new()
        {
            Workers =
            {
                roster
                    .Alive.Select(process => process.Worker)
                    .OfType<WorkerStatus>()
                    .OrderBy(worker => worker.Name, StringComparer.Ordinal),
            },
            WaitingShards = (long)
                (
                    await broker.RetryAsync(
                        token => broker.JetStream.GetConsumerAsync(Streams.Work, Consumer, token),
                        cancellation
                    )
                )
                    .Info
                    .NumPending,
        };

    /// <summary>The workers' consumer must be there before they are, since autoscaling reads its depth.</summary>
    public Task<INatsJSConsumer> CreateConsumerAsync(CancellationToken cancellation) =>
        broker.RetryAsync(
            token =>
                broker.JetStream.CreateOrUpdateConsumerAsync(
                    Streams.Work,
                    new ConsumerConfig(Consumer)
                    {
                        FilterSubject = $"nestor.work.k{KernelVersion.Current}.*",
                        AckPolicy = ConsumerConfigAckPolicy.Explicit,
                        AckWait = AckWait,
                        MaxAckPending = 100_000,
                        MaxWaiting = 100_000,
                    },
                    token
                ),
            cancellation
        );

    public Task EnqueueAsync(Shard shard, CancellationToken cancellation) =>
        broker.PublishAsync($"nestor.work.k{shard.KernelVersion}.{shard.Owner}", shard.ToByteArray(), cancellation);

    public async Task<IDelivery> TakeAsync(CancellationToken cancellation)
    {
        Task<INatsJSConsumer> joined;
        lock (gate)
        {
            joined = joining = joining is null or { IsFaulted: true } ? JoinAsync() : joining;
        }

        INatsJSConsumer consumer = await joined.WaitAsync(cancellation);
        while (true)
        {
            // A pull is never abandoned, or a shard sent in answer to it would wait out its time with nobody.
            cancellation.ThrowIfCancellationRequested();
            if (
                await consumer.NextAsync<byte[]>(
                    opts: Pull,
                    cancellationToken: broker.IsConnected ? broker.Closing : cancellation
                ) is
                { } message
            )
            {
                return new Delivery(message, withdrawals);
            }
        }
    }

    public async Task WithdrawAsync(string owner, CancellationToken cancellation)
    {
        await broker.PurgeAsync(Streams.Work, $"nestor.work.*.{owner}", cancellation);
        await broker.RetryAsync(
            async token =>
            {
                await broker.Connection.PublishAsync(WithdrawnSubject, owner, cancellationToken: token);
                return await broker.Connection.PingAsync(token);
            },
            cancellation
        );
    }

    private async Task<INatsJSConsumer> JoinAsync()
    {
        INatsJSConsumer consumer = await CreateConsumerAsync(broker.Closing);
        INatsSub<string> withdrawn = await broker.Connection.SubscribeCoreAsync<string>(
            WithdrawnSubject,
            cancellationToken: broker.Closing
        );
        _ = Task.Run(async () =>
        {
            await foreach (NatsMsg<string> message in withdrawn.Msgs.ReadAllAsync(broker.Closing))
            {
                withdrawals.Withdraw(message.Data ?? "");
            }
        });
        roster.Self.Slots = slots;
        await roster.AnnounceAsync();
        return consumer;
    }

    private sealed class Delivery : IDelivery
    {
        private readonly INatsJSMsg<byte[]> message;
        private readonly Withdrawals.Ticket ticket;
        private readonly Timer stillWorking;
        private bool acknowledged;

        public Delivery(INatsJSMsg<byte[]> message, Withdrawals withdrawals)
        {
            this.message = message;
            Shard = Shard.Parser.ParseFrom(message.Data ?? []);
            ticket = withdrawals.Track(Shard.Owner);
            stillWorking = new Timer(
                _ => TellAsync(token => message.AckProgressAsync(cancellationToken: token)),
                null,
                AckWait / 4,
                AckWait / 4
            );
        }

        public Shard Shard { get; }

        public int Deliveries => (int)(message.Metadata?.NumDelivered ?? 1);

        public CancellationToken Withdrawn => ticket.Withdrawn;

        public Task AcknowledgeAsync()
        {
            acknowledged = true;
            return TellAsync(token => message.AckAsync(cancellationToken: token));
        }

        public async ValueTask DisposeAsync()
        {
            await stillWorking.DisposeAsync();
            ticket.Dispose();
            if (!acknowledged)
            {
                await TellAsync(token => message.NakAsync(cancellationToken: token));
            }
        }

        /// <summary>If the broker does not hear, it delivers the shard again, which is harmless.</summary>
        private static Task<bool> TellAsync(Func<CancellationToken, ValueTask> signal) =>
            StreamFollower.TryAsync(signal, CancellationToken.None);
    }
}
