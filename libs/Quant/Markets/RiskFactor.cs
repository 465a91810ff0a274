namespace Nestor.Quant.Markets;

/// <summary>Something in the market that a liability has a sensitivity to.</summary>
public sealed record RiskFactor(string Name)
{
    /// <summary>The log of the equity index. A sensitivity to it is a dollar delta, Δ × S.</summary>
    public static RiskFactor Index { get; } = new("index");

    internal static IReadOnlyList<RiskFactor> OneIndex { get; } = [Index];
}
