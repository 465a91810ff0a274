namespace Nestor.Quant;

public static class KernelVersion
{
    /// <summary>
    /// Raise this whenever the same spec and seed would give other losses, or a run would be cut into other shards.
    /// Shards of different versions are never mixed in one result.
    /// </summary>
    public const int Current = 3;

    /// <summary>
    /// Versions from this one on make the same random draws, and differ only in rounding. So a scenario of a run that
    /// one of them computed can be replayed by another.
    /// </summary>
    public const int OldestWithSameDraws = 1;
}
