namespace Nestor.Quant.Markets;

/// <summary>The real-world law of one period's log return.</summary>
public readonly record struct Regime(double MeanLogReturn, double Volatility)
{
    public double Variance => Volatility * Volatility;

    public double Mean(ProbabilityMeasure measure, double rate) =>
        measure == ProbabilityMeasure.RealWorld ? MeanLogReturn : rate - (Variance / 2);

    internal GrowthLaw Law(ProbabilityMeasure measure, double rate)
    {
        double mean = Mean(measure, rate);
        return new GrowthLaw((float)(mean / Math.Log(2)), (float)(Volatility / Math.Log(2)), (float)Math.Exp(2 * mean));
    }
}

/// <summary>
/// A growth factor is 2^(intercept + slope × z), and its product with the factor at −z is a constant.
/// </summary>
internal readonly record struct GrowthLaw(float Intercept, float Slope, float MirrorProduct);

/// <summary>A market whose log returns are normal given a Markov regime. The exact engine covers these.</summary>
public abstract record LognormalMarket(double Rate) : Market(Rate)
{
    public abstract IReadOnlyList<Regime> Regimes { get; }

    public override double TypicalVolatility =>
        double.Lerp(Regimes[0].Volatility, Regimes[^1].Volatility, PriorState(100)[0]);

    /// <summary>A value is linear in the chance of regime 2.</summary>
    public override int StateDegree => Regimes.Count - 1;

    public override double StateCoordinate(double state) => state - 0.25;

    /// <summary>The chance that the next period is in regime 2, given the state now.</summary>
    public abstract double Predict(double state);
}
