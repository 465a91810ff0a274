namespace Nestor.Quant.Measures;

/// <summary>A statistic of the loss distribution. Its interval covers the error of drawing finitely many scenarios.</summary>
public abstract record RiskMeasure
{
    public abstract Estimate Of(LossSample losses);

    /// <summary>How many of the scenarios the figure rests on.</summary>
    public virtual double Support(LossSample losses) => losses.Count;
}

/// <summary>A measure of the worst 1 − α of the scenarios.</summary>
public abstract record TailMeasure(double Level) : RiskMeasure
{
    public override double Support(LossSample losses) => (double)((1 - (decimal)Level) * losses.Count);
}

/// <summary>The ⌈αM⌉-th smallest loss.</summary>
public sealed record ValueAtRisk(double Level) : TailMeasure(Level)
{
    public override Estimate Of(LossSample losses)
    {
        // The number of losses below the true quantile is binomial, whatever their distribution.
        double centre = (Level * losses.Count) + 0.5, spread = Intervals.Z * Math.Sqrt(losses.Count * Level * (1 - Level));
        return new Estimate(losses.Quantile(Level), losses[(int)Math.Floor(centre - spread)], losses[(int)Math.Ceiling(centre + spread)]);
    }
}

/// <summary>VaR + E(L − VaR)⁺ / (1 − α), also called the conditional tail expectation.</summary>
public sealed record ConditionalValueAtRisk(double Level) : TailMeasure(Level)
{
    public override Estimate Of(LossSample losses)
    {
        // VaR minimises this expression, so its own error has no first-order effect.
        double valueAtRisk = losses.Quantile(Level);
        return new MeanExcess(valueAtRisk).Of(losses).Map(excess => valueAtRisk + (excess / (1 - Level)));
    }
}

/// <summary>P(L ≥ u).</summary>
public sealed record Exceedance(double Threshold) : RiskMeasure
{
    public override Estimate Of(LossSample losses) => Intervals.Proportion(losses.MomentsOf(loss => loss >= Threshold ? 1 : 0).Mean, losses.Count);
}

/// <summary>E(L − u)⁺.</summary>
public sealed record MeanExcess(double Threshold) : RiskMeasure
{
    public override Estimate Of(LossSample losses) => Intervals.Mean(losses.MomentsOf(loss => Math.Max(loss - Threshold, 0))).Map(x => Math.Max(x, 0));

    public override double Support(LossSample losses) => Math.Round(new Exceedance(Threshold).Of(losses).Value * losses.Count);
}

/// <summary>E(L − b)².</summary>
public sealed record TrackingError(double Benchmark) : RiskMeasure
{
    public override Estimate Of(LossSample losses) =>
        Intervals.Mean(losses.MomentsOf(loss => (loss - Benchmark) * (loss - Benchmark))).Map(x => Math.Max(x, 0));
}

public sealed record MeanLoss : RiskMeasure
{
    public override Estimate Of(LossSample losses) => Intervals.Mean(losses.MomentsOf(loss => loss));
}

/// <summary>The sample standard deviation, with M − 1 in the denominator.</summary>
public sealed record StandardDeviation : RiskMeasure
{
    public override Estimate Of(LossSample losses)
    {
        double correction = losses.Count / Math.Max(losses.Count - 1.0, 1);
        return new TrackingError(losses.MomentsOf(loss => loss).Mean).Of(losses).Map(square => Math.Sqrt(square * correction));
    }
}
