using MathNet.Numerics.Distributions;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Strategies;

/// <summary>The risk that a strategy is trained to make small.</summary>
public abstract record Objective(RiskMeasure Measure)
{
    public double Of(double[] losses) => Measure.Of(new LossSample(losses)).Value;

    /// <summary>Its derivative by each loss.</summary>
    public abstract double[] Gradient(double[] losses);

    /// <summary>The variance's weight against the mean's, for losses that are normal with this variance.</summary>
    public abstract double VarianceWeight(double variance);
}

public sealed record CvarObjective(double Level) : Objective(new ConditionalValueAtRisk(Level))
{
    public override double[] Gradient(double[] losses)
    {
        double[] gradient = new double[losses.Length];
        double tail = (1 - Level) * losses.Length;
        foreach (var (rank, place) in Accuracy.Worst(losses, (int)Math.Ceiling(tail)).Index())
        {
            gradient[place] = Math.Min(tail - rank, 1) / tail;
        }

        return gradient;
    }

    public override double VarianceWeight(double variance) =>
        Normal.PDF(0, 1, Normal.InvCDF(0, 1, Level)) / (1 - Level) / (2 * Math.Sqrt(variance));
}

public sealed record MeanVarianceObjective(double Aversion) : Objective(new MeanVariance(Aversion))
{
    public override double[] Gradient(double[] losses)
    {
        double mean = losses.Average();
        return [.. losses.Select(loss => (1 + (2 * Aversion * (loss - mean))) / losses.Length)];
    }

    public override double VarianceWeight(double variance) => Aversion;
}

public sealed record EntropicObjective(double Aversion) : Objective(new EntropicRisk(Aversion))
{
    public override double[] Gradient(double[] losses)
    {
        double risk = Of(losses);
        return [.. losses.Select(loss => Math.Exp(Aversion * (loss - risk)) / losses.Length)];
    }

    public override double VarianceWeight(double variance) => Aversion / 2;
}
