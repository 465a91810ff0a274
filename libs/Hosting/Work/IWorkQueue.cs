namespace Nestor.Hosting.Work;

/// <summary>Carries shards from Risk to the workers, oldest first, at least once.</summary>
public interface IWorkQueue
{
    /// <summary>How many shards the workers that are alive can compute at once.</summary>
    int Slots { get; }

    /// <summary>Of this process's own workers.</summary>
    WorkerLoad Load { get; }

    /// <summary>The workers that are alive, and the shards that none of them has yet.</summary>
    Task<GetPoolResponse> DescribeAsync(CancellationToken cancellation);

    Task EnqueueAsync(Shard shard, CancellationToken cancellation);

    /// <summary>Waits for a shard of this kernel version.</summary>
    Task<IDelivery> TakeAsync(CancellationToken cancellation);

    /// <summary>Drops an owner's waiting shards, and signals those that are being computed.</summary>
    Task WithdrawAsync(string owner, CancellationToken cancellation);
}

/// <summary>A shard in a worker's hands. Disposed without being acknowledged, it goes back on the queue.</summary>
public interface IDelivery : IAsyncDisposable
{
    Shard Shard { get; }

    /// <summary>How many times it has been handed out, this one included.</summary>
    int Deliveries { get; }

    /// <summary>Signalled when the owner no longer wants the answer.</summary>
    CancellationToken Withdrawn { get; }

    /// <summary>Call only once the answer is stored.</summary>
    Task AcknowledgeAsync();
}
