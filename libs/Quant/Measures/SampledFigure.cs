namespace Nestor.Quant.Measures;

/// <summary>
/// A figure that errs as the mean of some independent terms does. Figures on common random numbers have their terms in
/// the same order, so the error of a difference leaves out what they share.
/// </summary>
public sealed class SampledFigure
{
    /// <summary>They sum to 0.</summary>
    private readonly double[] terms;

    /// <param name="terms">Empty for a figure that is exact.</param>
    public SampledFigure(double value, double[] terms)
    {
        double mean = terms.DefaultIfEmpty().Average();
        Value = value;
        this.terms = Array.ConvertAll(terms, term => term - mean);
    }

    public double Value { get; }

    /// <summary>Null from a single term.</summary>
    public double? StandardError =>
        terms.Length switch
        {
            0 => 0,
            1 => null,
            _ => Math.Sqrt(Moments.Of(terms).Variance / terms.Length),
        };

    /// <summary>It needs at least one term.</summary>
    public Estimate Estimate => Intervals.Mean(Moments.Of(terms)).Map(error => Value + error);

    public static SampledFigure Of(RiskMeasure measure, double[] losses)
    {
        var sample = new LossSample(losses);
        return new SampledFigure(measure.Of(sample).Value, [.. losses.Select(measure.Influence(sample))]);
    }

    /// <summary>This one plus a multiple of another. Figures with unequal numbers of terms count as independent.</summary>
    public SampledFigure Plus(double factor, SampledFigure other)
    {
        double value = Value + (factor * other.Value);
        if (terms.Length == other.terms.Length)
        {
            return new SampledFigure(value, [.. terms.Zip(other.terms, (own, its) => own + (factor * its))]);
        }

        if (terms.Length == 1 || other.terms.Length == 1)
        {
            // One term shows no spread, so the sum's error is not known either.
            return new SampledFigure(value, [0]);
        }

        double count = terms.Length + other.terms.Length;
        IEnumerable<double> ofThis = terms.Select(term => term * count / terms.Length);
        IEnumerable<double> ofOther = other.terms.Select(term => factor * term * count / other.terms.Length);
        return new SampledFigure(value, [.. ofThis, .. ofOther]);
    }

    public SampledFigure Minus(SampledFigure other) => Plus(-1, other);
}
