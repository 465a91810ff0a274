namespace Nestor.Quant.Rates;

/// <summary>
/// Hull and White's (1990) short rate, defined on the contract's dates so that it has no discretisation error:
/// x(t+1) = ρ x(t) + s Z(t+1) from x(0) = 0, and r(t) = ln P(0, t) − ln P(0, t+1) + [V(t+1) − V(t)] / 2 + x(t).
/// A volatility of 0 gives rates that follow today's forwards.
/// </summary>
public sealed class HullWhite
{
    private readonly double[] loadings;
    private readonly double[] variances;

    /// <param name="meanReversion">a, for a year.</param>
    /// <param name="volatility">σ, for a year.</param>
    /// <param name="longest">The latest maturity that is asked about, in periods.</param>
    public HullWhite(double meanReversion, double volatility, int periodsInYear, int longest)
    {
        double period = 1.0 / periodsInYear;
        double decay = 2 * meanReversion * period;
        double varianceKept = decay < 1e-6 ? 1 - (decay / 2) : (1 - Math.Exp(-decay)) / decay;
        Persistence = Math.Exp(-meanReversion * period);
        Shock = period * volatility * Math.Sqrt(period * varianceKept);

        loadings = new double[longest + 1];
        variances = new double[longest + 1];
        for (int n = 1; n <= longest; n++)
        {
            double earlierSpread = Shock * loadings[n - 1];
            loadings[n] = 1 + (Persistence * loadings[n - 1]);
            variances[n] = variances[n - 1] + (earlierSpread * earlierSpread);
        }
    }

    /// <summary>ρ = e^(−aΔ), for a period of Δ years.</summary>
    public double Persistence { get; }

    /// <summary>s = Δ σ √((1 − ρ²) / 2a).</summary>
    public double Shock { get; }

    public bool IsRandom => Shock > 0;

    /// <summary>B(n) = 1 + ρ + … + ρ^(n−1): how far ln P(t, t+n) falls for each unit of x(t).</summary>
    public double Loading(int maturity) => loadings[maturity];

    /// <summary>
    /// [V(t+1) − V(t)] / 2, where V(n) = s² [B(1)² + … + B(n−1)²] is the variance of the summed rates.
    /// </summary>
    public double Drift(int period) => (variances[period + 1] - variances[period]) / 2;

    /// <summary>[V(t+n) − V(t) − V(n)] / 2, so that P(t, t+n) = P(0, t+n) / P(0, t) × exp(−B(n) x(t) − this).</summary>
    public double Convexity(int period, int maturity) =>
        (variances[period + maturity] - variances[period] - variances[maturity]) / 2;
}
