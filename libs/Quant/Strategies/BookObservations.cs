using System.Numerics.Tensors;

namespace Nestor.Quant.Strategies;

/// <summary>
/// What a book's agent sees beyond <see cref="Observations"/>. One network decides on every instrument, so it is told
/// what kind this one is, and how far the others offset it. Stored strategies depend on every constant here.
/// </summary>
public static class BookObservations
{
    public const int Count = Observations.Count + 4;

    /// <summary>The whole hedge's departure from the delta, as far as it moves with this instrument.</summary>
    internal const int ExposureRow = Observations.Count;

    private const int BondRow = ExposureRow + 1;
    private const int VolatilityRow = ExposureRow + 2;
    private const int ScaleRow = ExposureRow + 3;

    [MethodImpl(AggressiveOptimization)]
    internal static void Write(BookProblem problem, in Situation now, in Position position, Span<float> rows)
    {
        int count = now.Count;
        double[] departures = new double[now.Lanes];
        double[] exposure = new double[count];
        TensorPrimitives.Subtract(position.Held, now.Delta, departures);
        ReadOnlySpan<double> invested = now.Invested;
        ReadOnlySpan<double> guarantee = now.Guarantee;
        double perHeld = Observations.HeldScale(problem);
        foreach (var (place, instrument) in problem.Instruments.Index())
        {
            Array.Clear(exposure);
            ReadOnlySpan<double> weights = problem.Exposures(place);
            for (int other = 0; other < weights.Length; other++)
            {
                TensorPrimitives.FusedMultiplyAdd(
                    departures.AsSpan(other * count, count),
                    weights[other],
                    exposure,
                    exposure
                );
            }

            Span<float> own = rows[(place * count)..];
            Span<float> ofExposure = own.Slice(ExposureRow * now.Lanes, count);
            for (int i = 0; i < count; i++)
            {
                double size = Observations.Size(invested[i], guarantee[i]);
                ofExposure[i] = Observations.Bounded(exposure[i] * perHeld / size);
            }

            float calm = Observations.Bounded(Math.Log(instrument.Volatility / problem.Volatility) / 2);
            own.Slice(BondRow * now.Lanes, count).Fill(instrument.IsBond ? 1 : -1);
            own.Slice(VolatilityRow * now.Lanes, count).Fill(calm);
            own.Slice(ScaleRow * now.Lanes, count).Fill(Observations.Bounded(Math.Log(instrument.Scale)));
        }
    }
}
