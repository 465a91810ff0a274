namespace Nestor.Quant.Markets;

public enum GreekKind
{
    /// <summary>In the log of an index: a dollar delta, Δ × S.</summary>
    Delta,

    /// <summary>In a key rate, for a basis point.</summary>
    Rho,

    /// <summary>In an index's yearly volatility, for 0.01.</summary>
    Vega,
}

/// <summary>Something in the market that a liability has a sensitivity to.</summary>
public sealed record RiskFactor(string Name, GreekKind Kind = GreekKind.Delta)
{
    /// <summary>The index of a market that has only one.</summary>
    public static RiskFactor Index { get; } = new("index");

    internal static IReadOnlyList<RiskFactor> OneIndex { get; } = [Index];

    public static RiskFactor KeyRate(double years) => new($"{years}y", GreekKind.Rho);
}
