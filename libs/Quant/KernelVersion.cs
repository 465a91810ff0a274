namespace Nestor.Quant;

public static class KernelVersion
{
    /// <summary>
    /// Raise this whenever the same spec and seed would give other losses, or a run would be cut into other shards.
    /// Shards of different versions are never mixed in one result.
    /// </summary>
    public const int Current = 1;
}
