namespace Nestor.Quant.Metamodels;

/// <summary>
/// Brings returns and losses to a mean of 0 and a standard deviation of 1. A model is useless without its own.
/// </summary>
public sealed record Standardisation(double ReturnMean, double ReturnSd, double LossMean, double LossSd)
{
    public static IReadOnlyList<string> Names { get; } = ["return_mean", "return_sd", "loss_mean", "loss_sd"];

    public static Standardisation Of(Examples examples)
    {
        var (returnMean, returnSd) = Moments(examples.Returns.Select(x => (double)x));
        var (lossMean, lossSd) = Moments(examples.Losses);
        return new Standardisation(returnMean, returnSd, lossMean, lossSd);
    }

    public static Standardisation From(Weights weights) =>
        new(weights.Scalar(Names[0]), weights.Scalar(Names[1]), weights.Scalar(Names[2]), weights.Scalar(Names[3]));

    public Weights ToWeights() =>
        Weights.Of(
            Names.Zip([ReturnMean, ReturnSd, LossMean, LossSd], (name, value) => (name, new WeightArray([1], [value])))
        );

    /// <summary>For another contract's losses on the same inputs.</summary>
    public Standardisation ForLosses(double[] losses)
    {
        var (mean, sd) = Moments(losses);
        return this with { LossMean = mean, LossSd = sd };
    }

    /// <summary>What does not vary is given a spread of 1.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static (double Mean, double Sd) Moments(IEnumerable<double> values)
    {
        double first = values.First();
        double sum = 0;
        double squares = 0;
        double count = 0;
        foreach (double value in values)
        {
            sum += value - first;
            squares += (value - first) * (value - first);
            count += 1;
        }

        double variance = (squares / count) - (sum * sum / count / count);
        return (first + (sum / count), variance > 0 ? Math.Sqrt(variance) : 1);
    }
}
