namespace Nestor.Risk.Jobs;

/// <summary>
/// Holds answers that come early until their turn, since the order of adding changes a sum's last bits.
/// </summary>
internal sealed class InOrder<T>
{
    private readonly Dictionary<long, T> early = [];
    private long next;

    /// <summary>The answers that are due once this one has come, which may be none.</summary>
    public List<(long Index, T Answer)> Release(long index, T answer)
    {
        List<(long, T)> due = [];
        early[index] = answer;
        while (early.Remove(next, out T? waiting))
        {
            due.Add((next++, waiting));
        }

        return due;
    }
}
