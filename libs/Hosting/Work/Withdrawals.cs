using System.Collections.Concurrent;

namespace Nestor.Hosting.Work;

/// <summary>Tells the holders of an owner's shards that they are no longer wanted.</summary>
internal sealed class Withdrawals
{
    private readonly ConcurrentDictionary<CancellationTokenSource, string> owners = new();

    public Ticket Track(string owner)
    {
        var source = new CancellationTokenSource();
        owners[source] = owner;
        return new Ticket(this, source);
    }

    public void Withdraw(string owner)
    {
        foreach (var (source, _) in owners.Where(tracked => tracked.Value == owner))
        {
            source.Cancel();
        }
    }

    internal sealed class Ticket(Withdrawals withdrawals, CancellationTokenSource source) : IDisposable
    {
        public CancellationToken Withdrawn => source.Token;

        public void Dispose() => withdrawals.owners.TryRemove(source, out _);
    }
}
