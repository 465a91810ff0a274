using System.Numerics;
using Nestor.Quant.Draws;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// Inner noise is normally measured by comparing two halves of the inner paths. With one path that is impossible. But
/// its noise is new at each date and far larger than the delta's true change, so the change over √2 is a draw of the
/// same noise. Adding and subtracting that, with a random sign, gives what two halves would.
/// </summary>
/// <param name="onePath">Is asked for every date in turn, from date 0.</param>
/// <param name="policy">The policy's place in its book, which names the stream of the signs.</param>
public sealed class NoiseOfOnePath(ILiabilityValuer onePath, int policy) : ILiabilityValuer
{
    private double[] previous = [];

    public int Estimates => MonteCarloValuer.WithHalves;

    [MethodImpl(AggressiveOptimization)]
    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        onePath.Value(nodes, found);
        if (nodes.Period == 0)
        {
            previous = [.. found.AllFactors(estimate: 0)];
        }

        bool positive = new KeyedRandom((ulong)policy, Purpose.NoiseSigns, nodes.Period).Below(2) == 0;
        double scale = positive ? Math.Sqrt(0.5) : -Math.Sqrt(0.5);
        Span<Vector<double>> now = Columns.Vectors(found.AllFactors(estimate: 0));
        Span<Vector<double>> before = Columns.Vectors(previous);
        Span<Vector<double>> up = Columns.Vectors(found.AllFactors(estimate: 1));
        Span<Vector<double>> down = Columns.Vectors(found.AllFactors(estimate: 2));
        for (int i = 0; i < now.Length; i++)
        {
            Vector<double> noise = scale * (now[i] - before[i]);
            up[i] = now[i] + noise;
            down[i] = now[i] - noise;
            before[i] = now[i];
        }
    }
}
