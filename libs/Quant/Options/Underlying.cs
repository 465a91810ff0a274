namespace Nestor.Quant.Options;

/// <param name="Drift">The log of the price's real-world mean growth, after dividends.</param>
/// <param name="Dividend">A continuous yield.</param>
/// <param name="Volatility">Not used under Heston.</param>
public sealed record Underlying(double Spot, double Drift, double Volatility, double Dividend = 0)
{
    /// <summary>Null under GBM.</summary>
    public VarianceProcess? Heston { get; init; }
}

/// <summary>dv = κ(θ − v) dt + ξ √v dW, with the asset's shock correlated with dW.</summary>
public sealed record VarianceProcess(
    double Initial,
    double LongRun,
    double MeanReversion,
    double Volatility,
    double Correlation
);
