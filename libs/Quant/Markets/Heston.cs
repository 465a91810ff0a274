namespace Nestor.Quant.Markets;

/// <summary>
/// Stochastic variance (Heston 1993): dv = κ(θ − v) dt + ξ √v dW, with the index's shock correlated with dW.
/// The state is v. The risk-neutral measure changes only the drift.
/// </summary>
/// <param name="Drift">The log of the real-world mean growth.</param>
/// <param name="LeastSteps">The fewest steps of the scheme in a period.</param>
public sealed record Heston(
    double Rate,
    double Drift,
    double InitialVariance,
    double LongRunVariance,
    double MeanReversion,
    double VolatilityOfVariance,
    double Correlation,
    int LeastSteps = 1
) : Market(Rate)
{
    /// <summary>
    /// At this κ a step, the scheme's trapezoid understates the variance of a return by at most 0.5%.
    /// </summary>
    private const double MostReversion = 0.25;

    /// <summary>
    /// A step whose shock is larger than the variance itself biases a delta by half a percent, so it is cut in up to
    /// four.
    /// </summary>
    public int Steps =>
        (int)
            Math.Ceiling(
                Math.Max(
                    MeanReversion / MostReversion,
                    Math.Clamp(
                        VolatilityOfVariance * VolatilityOfVariance / (LongRunVariance + 1e-300),
                        LeastSteps,
                        4 * LeastSteps
                    )
                )
            );

    public override double TypicalVolatility => Math.Sqrt(Math.Max(LongRunVariance, InitialVariance));

    public override double OwnShare => Math.Sqrt(1 - (Correlation * Correlation));

    public override int StateDegree => 2;

    public override MarketState PriorState(int period) =>
        LongRunVariance + ((InitialVariance - LongRunVariance) * Math.Exp(-MeanReversion * period));

    /// <summary>
    /// The steady Kalman filter that is linear in a return's shock, which moves with the variance's, and in its square.
    /// </summary>
    public override MarketState Filter(MarketState state, double growth)
    {
        double variance = state[0];
        double kept = Math.Exp(-MeanReversion);
        double shock = Math.Log(growth) - Drift + (variance / 2);
        double typical = TypicalVolatility * TypicalVolatility;
        double unseen = VolatilityOfVariance * VolatilityOfVariance * (1 - (Correlation * Correlation)) * typical;
        double noise = (2 * typical * typical) + 1e-300;
        double half = ((noise * (1 - (kept * kept))) - unseen) / 2;
        double uncertainty = Math.Sqrt((half * half) + (unseen * noise)) - half;
        double seen = variance + (uncertainty / (uncertainty + noise) * ((shock * shock) - variance));
        return Math.Max(
            LongRunVariance
                + ((seen - LongRunVariance) * kept)
                + (Correlation * VolatilityOfVariance * Math.Sqrt(kept) * shock),
            0
        );
    }

    public override double StateCoordinate(double state) =>
        3
        * (state - (TypicalVolatility * TypicalVolatility))
        / (state + (3 * TypicalVolatility * TypicalVolatility) + 1e-300);

    internal override GrowthSampler<V> Sampler<V>(ProbabilityMeasure measure) =>
        new QuadraticExponential<V>(this, measure == ProbabilityMeasure.RealWorld ? Drift : Rate);
}
