using Nestor.Quant.Draws;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MultiFactor;

/// <summary>
/// A policy's liability and Greeks from fresh inner paths at each node, on that node's own curve and shares of funds.
/// With two samples or more it also gives the estimate from each half of them, as <see cref="MonteCarloValuer"/> does.
/// </summary>
internal sealed class FactorValuer<V>(
    FactorKernel<V> kernel,
    PolicyPaths<V> policy,
    StreamKey key,
    CancellationToken cancellation
) : ILiabilityValuer
    where V : unmanaged, ILanes<V>
{
    private readonly int figures = Figures.Count(kernel.Greeks);
    private readonly double[] logPrices = new double[policy.LastMaturity + 1];
    private readonly double[] samples = new double[Figures.Count(kernel.Greeks) * V.Count];

    // The node that each lane holds, and the half of that node's samples that it is in.
    private readonly int[] laneNodes = new int[V.Count];
    private readonly int[] laneHalves = new int[V.Count];

    /// <summary>At [node][half][figure].</summary>
    private double[] sums = [];

    public int Estimates => MonteCarloValuer.EstimatesFor(kernel.Sampling);

    private int FirstHalf => kernel.Sampling.Samples / 2;

    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        if (sums.Length != 2 * nodes.Count * figures)
        {
            sums = new double[2 * nodes.Count * figures];
        }

        Array.Clear(sums);

        // An empty fund has no delta, but its withdrawals still have a value and a rho.
        bool skipsEmptyFunds = found.Liability.IsEmpty && kernel.Greeks.KeyRates.Length == 0;
        Simulate(nodes, skipsEmptyFunds);
        for (int estimate = 0; estimate < Estimates; estimate++)
        {
            for (int greek = 0; greek < kernel.Greeks.Factors.Count; greek++)
            {
                Average(Figures.FirstGreek + greek, estimate, found.Column(greek, estimate)[..nodes.Count]);
            }

            if (!found.Liability.IsEmpty)
            {
                Average(Figures.Value, estimate, found.LiabilityUnder(estimate)[..nodes.Count]);
            }
        }
    }

    /// <summary>Nodes share vectors, so that even one sample each fills the lanes.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Simulate(in ValuationNodes nodes, bool skipsEmptyFunds)
    {
        Span<double> curve = logPrices.AsSpan(0, policy.LastMaturity - nodes.Period + 1);
        if (nodes.Rates is null)
        {
            kernel.Market.LogPrices[..curve.Length].CopyTo(curve);
        }

        Array.Fill(laneNodes, -1);
        int lane = 0;
        for (int node = 0; node < nodes.Count; node++)
        {
            if (skipsEmptyFunds && nodes.Policies.Invested[node] == 0)
            {
                continue;
            }

            nodes.Rates?.LogPrices(nodes.Period, node, curve);
            for (int sample = 0; sample < kernel.Sampling.Samples; sample++)
            {
                if (laneNodes[lane] != node)
                {
                    laneNodes[lane] = node;
                    kernel.Paths.Place(lane, curve, nodes.Market[node]);
                    policy.Place(lane, nodes.Policies, node);
                    if (nodes.Account is { } account)
                    {
                        policy.Account.Place(lane, account, node);
                    }
                }

                laneHalves[lane] = sample < FirstHalf ? 0 : 1;
                kernel.Paths.Name(lane, nodes.Scenarios[node], sample);
                if (++lane == V.Count)
                {
                    RunLanes(nodes.Period, lane);
                    lane = 0;
                }
            }
        }

        if (lane > 0)
        {
            RunLanes(nodes.Period, lane);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void RunLanes(int period, int lanes)
    {
        cancellation.ThrowIfCancellationRequested();
        int steps = policy.Term - period;
        kernel.Paths.Draw(key, period, steps, policy.Account.PricedFunds);
        policy.Sample(kernel.Paths, period, kernel.Work, samples);
        kernel.PathSteps += (long)lanes * kernel.Paths.Sets.Length * steps;
        for (int lane = 0; lane < lanes; lane++)
        {
            Span<double> own = sums.AsSpan(((2 * laneNodes[lane]) + laneHalves[lane]) * figures, figures);
            for (int figure = 0; figure < own.Length; figure++)
            {
                own[figure] += samples[(figure * V.Count) + lane];
            }
        }
    }

    /// <param name="estimate">0 for all the samples, and 1 or 2 for a half of them.</param>
    private void Average(int figure, int estimate, Span<double> means)
    {
        int all = kernel.Sampling.Samples;
        for (int node = 0; node < means.Length; node++)
        {
            double first = sums[(2 * node * figures) + figure];
            double second = sums[(((2 * node) + 1) * figures) + figure];
            means[node] = estimate switch
            {
                0 => (first + second) / all,
                1 => first / FirstHalf,
                _ => second / (all - FirstHalf),
            };
        }
    }
}
