using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>
/// Draws a vector of inner paths, and their antithetic paths. Each lane has its own curve, to which Hull-White is
/// fitted afresh with x = 0.
/// </summary>
internal sealed unsafe class MarketPaths<V>
    where V : unmanaged, ILanes<V>
{
    private readonly IndexSampler<V> sampler;
    private readonly LaneRows<V> forwards;

    public MarketPaths(CapitalMarket market, int mostSteps, bool hasVega, bool antithetic)
    {
        sampler = market.Indices.Sampler<V>(ProbabilityMeasure.RiskNeutral, market.Rates.IsRandom);
        forwards = new LaneRows<V>(1, mostSteps + LifeAnnuity.MostPayments);
        Sets = [.. Enumerable.Range(0, antithetic ? 2 : 1).Select(_ => new PathSet<V>(market, mostSteps, hasVega))];
    }

    /// <summary>The paths, and then any antithetic ones.</summary>
    public PathSet<V>[] Sets { get; }

    /// <summary>ln P(0, n) − ln P(0, n + 1), for n from 0.</summary>
    public V* Forwards => forwards[0];

    /// <summary>Gives a lane its curve and its market's state. They stay until it is given others.</summary>
    /// <param name="logPrices">ln P(0, n), for n from 0.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Place(int lane, ReadOnlySpan<double> logPrices, in MarketState state)
    {
        float* forward = (float*)Forwards + lane;
        for (int n = 0; n + 1 < logPrices.Length; n++, forward += V.Count)
        {
            *forward = (float)(logPrices[n] - logPrices[n + 1]);
        }

        for (int number = 0; number < MarketState.Capacity; number++)
        {
            ((float*)(sampler.States + (number * Batch.Ways)))[lane] = (float)state[number];
        }
    }

    /// <summary>Names a lane's stream for the next draw.</summary>
    public void Name(int lane, int scenario, int sample) =>
        PathStreams<V>.Name(sampler.Streams.Names + lane, scenario, sample);

    /// <param name="period">The date being valued, which is part of each stream's name.</param>
    /// <param name="funds">Those whose prices are needed.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Draw(StreamKey key, int period, int steps, ReadOnlySpan<int> funds)
    {
        sampler.Streams.Start(key, period, ways: 1);
        sampler.Start();
        for (int from = 0; from < steps; from += IndexSampler<V>.Steps)
        {
            sampler.Sample();
            for (int set = 0; set < Sets.Length; set++)
            {
                Sets[set].Take(sampler, from, Forwards, mirrored: set > 0);
            }
        }

        foreach (PathSet<V> set in Sets)
        {
            foreach (int fund in funds)
            {
                set.Compound(fund, steps);
            }
        }
    }
}
