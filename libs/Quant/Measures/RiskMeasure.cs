namespace Nestor.Quant.Measures;

/// <summary>
/// A statistic of the loss distribution. Its interval covers the error of drawing finitely many scenarios.
/// </summary>
public abstract record RiskMeasure
{
    public abstract Estimate Of(LossSample losses);

    /// <summary>How many of the scenarios the figure rests on.</summary>
    public virtual double Support(LossSample losses) => losses.Count;

    /// <summary>
    /// The first-order effect of a scenario with some loss, up to a constant: the figure errs as the mean of these
    /// does.
    /// </summary>
    public abstract Func<double, double> Influence(LossSample losses);

    /// <summary>
    /// The figure of some losses less that of others in the same scenarios. What they share cancels, so the interval is
    /// narrow.
    /// </summary>
    public Estimate Difference(double[] first, LossSample firstSample, double[] second, LossSample secondSample)
    {
        Func<double, double> one = Influence(firstSample);
        Func<double, double> other = Influence(secondSample);
        Estimate effect = Intervals.Mean(Moments.Of([.. first.Zip(second, (a, b) => one(a) - other(b))]));
        double gap = Of(firstSample).Value - Of(secondSample).Value;
        return effect.Map(each => gap + (each - effect.Value));
    }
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
        double centre = (Level * losses.Count) + 0.5;
        double spread = Intervals.Z * Math.Sqrt(losses.Count * Level * (1 - Level));
        return new Estimate(
            losses.Quantile(Level),
            losses[(int)Math.Floor(centre - spread)],
            losses[(int)Math.Ceiling(centre + spread)]
        );
    }

    /// <summary>The interval's width gives the density at the quantile.</summary>
    public override Func<double, double> Influence(LossSample losses)
    {
        Estimate quantile = Of(losses);
        double step = quantile.HalfWidth / Intervals.Z * Math.Sqrt(losses.Count / (Level * (1 - Level)));
        return loss => loss > quantile.Value ? step : 0;
    }
}

/// <summary>VaR + E(L − VaR)⁺ / (1 − α), also called the conditional tail expectation.</summary>
public sealed record ConditionalValueAtRisk(double Level) : TailMeasure(Level)
{
    /// <summary>The scenarios that it is a weighted mean of. The one at the VaR may count in part.</summary>
    public Dictionary<int, double> Weights(double[] losses)
    {
        int[] worst = Accuracy.Worst(losses, losses.Length - LossSample.Rank(Level, losses.Length) + 1);
        double each = 1 / ((1 - Level) * losses.Length);
        return worst
            .Index()
            .ToDictionary(
                place => place.Item,
                place => place.Index < worst.Length - 1 ? each : 1 - (place.Index * each)
            );
    }

    public override Estimate Of(LossSample losses)
    {
        // VaR minimises this expression, so its own error has no first-order effect.
        double valueAtRisk = losses.Quantile(Level);
        return new MeanExcess(valueAtRisk).Of(losses).Map(excess => valueAtRisk + (excess / (1 - Level)));
    }

    public override Func<double, double> Influence(LossSample losses)
    {
        double valueAtRisk = losses.Quantile(Level);
        return loss => Math.Max(loss - valueAtRisk, 0) / (1 - Level);
    }
}

/// <summary>P(L ≥ u).</summary>
public sealed record Exceedance(double Threshold) : RiskMeasure
{
    public override Estimate Of(LossSample losses) =>
        Intervals.Proportion(losses.MomentsOf(Influence(losses)).Mean, losses.Count);

    public override Func<double, double> Influence(LossSample losses) => loss => loss >= Threshold ? 1 : 0;
}

/// <summary>E(L − u)⁺.</summary>
public sealed record MeanExcess(double Threshold) : RiskMeasure
{
    public override Estimate Of(LossSample losses) =>
        Intervals.Mean(losses.MomentsOf(Influence(losses))).Map(x => Math.Max(x, 0));

    public override Func<double, double> Influence(LossSample losses) => loss => Math.Max(loss - Threshold, 0);

    public override double Support(LossSample losses) =>
        Math.Round(new Exceedance(Threshold).Of(losses).Value * losses.Count);
}

/// <summary>E(L − b)².</summary>
public sealed record TrackingError(double Benchmark) : RiskMeasure
{
    public override Estimate Of(LossSample losses) =>
        Intervals.Mean(losses.MomentsOf(Influence(losses))).Map(x => Math.Max(x, 0));

    public override Func<double, double> Influence(LossSample losses) =>
        loss => (loss - Benchmark) * (loss - Benchmark);
}

public sealed record MeanLoss : RiskMeasure
{
    public override Estimate Of(LossSample losses) => Intervals.Mean(losses.MomentsOf(loss => loss));

    public override Func<double, double> Influence(LossSample losses) => loss => loss;
}

/// <summary>The sample standard deviation, with M − 1 in the denominator.</summary>
public sealed record StandardDeviation : RiskMeasure
{
    public override Estimate Of(LossSample losses)
    {
        double correction = losses.Count / Math.Max(losses.Count - 1.0, 1);
        return new TrackingError(losses.MomentsOf(loss => loss).Mean)
            .Of(losses)
            .Map(square => Math.Sqrt(square * correction));
    }

    public override Func<double, double> Influence(LossSample losses)
    {
        Moments moments = losses.MomentsOf(loss => loss);
        return loss =>
            moments.Second > 0 ? (loss - moments.Mean) * (loss - moments.Mean) / (2 * Math.Sqrt(moments.Second)) : 0;
    }
}

/// <summary>E L + λ Var L.</summary>
public sealed record MeanVariance(double Aversion) : RiskMeasure
{
    public override Estimate Of(LossSample losses) => Intervals.Mean(losses.MomentsOf(Influence(losses)));

    public override Func<double, double> Influence(LossSample losses)
    {
        double mean = losses.MomentsOf(loss => loss).Mean;
        return loss => loss + (Aversion * (loss - mean) * (loss - mean));
    }
}

/// <summary>ln E exp(λL) / λ: the sure loss that exponential utility ranks alike.</summary>
public sealed record EntropicRisk(double Aversion) : RiskMeasure
{
    public override Estimate Of(LossSample losses)
    {
        // From the worst loss down, so that nothing overflows. That one alone gives the mean its least value.
        double worst = losses[losses.Count];
        return Intervals
            .Mean(losses.MomentsOf(loss => Math.Exp(Aversion * (loss - worst))))
            .Map(mean => worst + (Math.Log(Math.Max(mean, 1.0 / losses.Count)) / Aversion));
    }

    public override Func<double, double> Influence(LossSample losses)
    {
        double risk = Of(losses).Value;
        return loss => Math.Exp(Aversion * (loss - risk)) / Aversion;
    }

    /// <summary>Kish's effective number of the exponential weights.</summary>
    public override double Support(LossSample losses)
    {
        Moments weights = losses.MomentsOf(loss => Math.Exp(Aversion * (loss - losses[losses.Count])));
        return losses.Count / (1 + (weights.Second / (weights.Mean * weights.Mean)));
    }
}
