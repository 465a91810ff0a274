using Nestor.Quant.Valuation;

namespace Nestor.Quant.MultiFactor;

/// <summary>The order of the figures that a valuation gives.</summary>
public static class Figures
{
    public const int Value = 0;

    /// <summary>The sum of the deltas.</summary>
    public const int DollarDelta = 1;

    /// <summary>From here they follow <see cref="GreekSet.Factors"/>.</summary>
    public const int FirstGreek = 2;

    public static int Count(GreekSet greeks) => FirstGreek + greeks.Factors.Count;
}

/// <summary>Each figure's sum and sum of squares over some samples, formed in their order.</summary>
public sealed class FigureSums(int figures)
{
    public double[] Sums { get; } = new double[figures];

    public double[] Squares { get; } = new double[figures];

    /// <param name="samples">At [figure × width + lane].</param>
    /// <param name="lanes">How many of the lanes hold samples.</param>
    [MethodImpl(AggressiveOptimization)]
    internal void Add(ReadOnlySpan<double> samples, int width, int lanes)
    {
        for (int figure = 0; figure < Sums.Length; figure++)
        {
            double sum = Sums[figure];
            double squares = Squares[figure];
            foreach (double sample in samples.Slice(figure * width, lanes))
            {
                sum += sample;
                squares += sample * sample;
            }

            Sums[figure] = sum;
            Squares[figure] = squares;
        }
    }
}
