using System.Numerics;
using System.Numerics.Tensors;
using Nestor.Quant.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Books;

/// <summary>One policy of a book, with where its deltas come from.</summary>
/// <param name="number">Its place in the book.</param>
/// <param name="hedge">Null for no hedge.</param>
public sealed class PolicyInBook(int number, PricingModel model, IDeltaSource? hedge)
{
    /// <summary>A book always has two noisier estimates beside a simulated one, even from one inner path.</summary>
    public const int SimulatedEstimates = 3;

    /// <param name="first">The place among the sums' scenarios of the block's first.</param>
    public void AddTo(BookSums sums, ScenarioBlock block, int first)
    {
        IDeltaSource? estimates = hedge is SimulatedDeltas { Estimates: 1 } ? new WithNoise(hedge, number) : hedge;
        sums.Add(
            OuterProjection.Losses(
                model,
                block,
                sums.Trades.Length > 0 ? new Trading(estimates!, block, sums, first) : estimates,
                cost: 0
            ),
            first,
            block.Count
        );
    }

    /// <summary>
    /// Its loss before trading costs in each scenario, and the sum over the dates of its dollar deltas.
    /// </summary>
    public (double[] Losses, double[] Held) Project(ScenarioBlock block)
    {
        double[] held = new double[Columns.Stride(block.Count)];
        HedgeLedger ledger = OuterProjection.Losses(
            model,
            block,
            hedge is null ? null : new Holding(hedge, held),
            cost: 0
        );
        return ([.. Enumerable.Range(0, block.Count).Select(i => ledger.Loss(i))], held);
    }

    /// <summary>
    /// One path has no halves. But its noise is new at each date and far larger than the delta's true change, so the
    /// change over √2 is a draw of the same noise. With a random sign, adding and taking it away gives what two halves
    /// would.
    /// </summary>
    private sealed class WithNoise(IDeltaSource single, int policy) : IDeltaSource
    {
        private double[] before = [];

        public int Estimates => SimulatedEstimates;

        [MethodImpl(AggressiveOptimization)]
        public void Fill(ValuationNodes nodes, double[][] deltas)
        {
            single.Fill(nodes, deltas);
            before = nodes.Period == 0 ? [.. deltas[0]] : before;
            double scale =
                new KeyedRandom((ulong)policy, Purpose.NoiseSigns, nodes.Period).Below(2) == 0
                    ? Math.Sqrt(0.5)
                    : -Math.Sqrt(0.5);
            Span<Vector<double>> now = Columns.Vectors(deltas[0]);
            Span<Vector<double>> last = Columns.Vectors(before);
            Span<Vector<double>> up = Columns.Vectors(deltas[1]);
            Span<Vector<double>> down = Columns.Vectors(deltas[2]);
            for (int i = 0; i < now.Length; i++)
            {
                Vector<double> noise = scale * (now[i] - last[i]);
                (up[i], down[i], last[i]) = (now[i] + noise, now[i] - noise, now[i]);
            }
        }
    }

    /// <summary>
    /// Adds its trades to the book's. Closing its hedge at its term is not one, as for a contract alone.
    /// </summary>
    private sealed class Trading(IDeltaSource source, ScenarioBlock block, BookSums sums, int first) : IDeltaSource
    {
        private readonly double[] held = new double[source.Estimates * block.Count];

        public int Estimates => source.Estimates;

        [MethodImpl(AggressiveOptimization)]
        public void Fill(ValuationNodes nodes, double[][] deltas)
        {
            source.Fill(nodes, deltas);
            ReadOnlySpan<double> growth = block.Growth(nodes.Period + 1)[..block.Count];
            for (int estimate = 0; estimate < deltas.Length; estimate++)
            {
                Span<double> trades = sums.TradesAt(estimate, nodes.Period).Slice(first, growth.Length);
                Span<double> carried = held.AsSpan(estimate * growth.Length, growth.Length);
                Span<double> wanted = deltas[estimate];
                for (int i = 0; i < growth.Length; i++)
                {
                    trades[i] += wanted[i] - carried[i];
                    carried[i] = wanted[i] * growth[i];
                }
            }
        }
    }

    private sealed class Holding(IDeltaSource source, double[] held) : IDeltaSource
    {
        public int Estimates => source.Estimates;

        public void Fill(ValuationNodes nodes, double[][] deltas)
        {
            source.Fill(nodes, deltas);
            TensorPrimitives.Add<double>(held, deltas[0], held);
        }
    }
}
