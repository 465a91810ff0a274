namespace Nestor.Quant.Measures;

/// <summary>
/// What the two halves of each inner sample say about its noise. Noise of variance c/N biases a measure by about
/// b/N, so a half has twice the bias of the whole, and the gap between them is the bias (Gordy and Juneja 2010).
/// </summary>
/// <param name="first">Each scenario's loss from the first half of its inner samples.</param>
/// <param name="firstShare">The share of the samples in that half.</param>
public sealed class InnerNoise(double[] first, double[] second, double firstShare)
{
    private readonly Lazy<LossSample> firstSample = new(() => new LossSample(first));
    private readonly Lazy<LossSample> secondSample = new(() => new LossSample(second));

    /// <summary>
    /// For each scenario, an unbiased but rough estimate of the variance that inner noise adds to its loss.
    /// </summary>
    public double[] Variances { get; } =
    [.. first.Zip(second, (a, b) => (a - b) * (a - b) * firstShare * (1 - firstShare))];

    /// <summary>The mean of <see cref="Variances"/>.</summary>
    public double Variance => Variances.Average();

    /// <summary>
    /// How many of so many paths are in the first half, with no pair split; 0 if there are too few for halves.
    /// </summary>
    public static int FirstHalf(int paths, bool antithetic) => antithetic ? paths / 4 * 2 : paths / 2;

    /// <summary>Of some of the scenarios, in this order and with any repeats.</summary>
    public InnerNoise Of(int[] places) =>
        new([.. places.Select(place => first[place])], [.. places.Select(place => second[place])], firstShare);

    /// <summary>
    /// Estimated minus true, to first order in 1/N. It understates a bias that is comparable to the loss's spread.
    /// </summary>
    public double Bias(RiskMeasure measure, double estimate) =>
        (firstShare * measure.Of(firstSample.Value).Value)
        + ((1 - firstShare) * measure.Of(secondSample.Value).Value)
        - estimate;
}
