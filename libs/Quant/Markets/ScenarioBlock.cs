using System.Buffers;
using System.Numerics;
using Nestor.Quant.Draws;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// Some outer scenarios, stored date by date, with the market state that a hedger knows at each date.
/// </summary>
public sealed class ScenarioBlock : IDisposable
{
    private readonly int stride;
    private readonly int stateSize;
    private double[] growth;
    private double[] states;

    internal ScenarioBlock(Market market, int[] indices, int periods, int indexCount = 1)
    {
        stateSize = market.StateSize;
        Indices = indices;
        Periods = periods;
        IndexCount = indexCount;
        stride = Columns.Stride(Count);
        growth = ArrayPool<double>.Shared.Rent(indexCount * periods * stride);
        states = ArrayPool<double>.Shared.Rent((periods + 1) * stateSize * stride);
        for (int row = 0; row < indexCount * periods; row++)
        {
            growth.AsSpan((row * stride) + Count, stride - Count).Fill(1);
        }
    }

    /// <summary>Each scenario's place in its set, from 0. It names the scenario's random streams.</summary>
    public int[] Indices { get; }

    public int Count => Indices.Length;

    public int Periods { get; }

    /// <summary>How many market indices it has the growth of.</summary>
    public int IndexCount { get; }

    /// <summary>Null at a flat rate.</summary>
    public RatePaths? Rates { get; internal set; }

    /// <summary>Null where every account holds the one index.</summary>
    public FundPaths? Funds { get; internal set; }

    /// <summary>Real-world scenarios. A seed and an index give the same path in any block, for any horizon.</summary>
    public static ScenarioBlock Generate(Market market, ulong seed, int[] indices, int periods, VectorWidth width) =>
        Generate(market, new StreamKey(seed, Purpose.OuterScenarios), indices, periods, width);

    /// <summary>Those of another purpose are independent of a run's own, whatever the seeds.</summary>
    public static ScenarioBlock Generate(Market market, StreamKey family, int[] indices, int periods, VectorWidth width)
    {
        var block = new ScenarioBlock(market, indices, periods);
        Action<Market, StreamKey> draw = width switch
        {
            VectorWidth.Bits512 => block.Draw<Lanes512>,
            VectorWidth.Bits256 => block.Draw<Lanes256>,
            _ => block.Draw<Lanes128>,
        };
        draw(market, family);
        return block;
    }

    /// <summary>
    /// Scenarios from elsewhere. Where a regime is not given, the hedger filters it from past returns.
    /// </summary>
    public static ScenarioBlock Observe(
        Market market,
        int[] indices,
        int periods,
        Func<int, ObservedScenario> scenarioAt,
        int indexCount = 1
    )
    {
        var block = new ScenarioBlock(market, indices, periods, indexCount);
        bool hasRegimes = market is LognormalMarket { Regimes.Count: > 1 };
        for (int i = 0; i < block.Count; i++)
        {
            ObservedScenario scenario = scenarioAt(indices[i]);
            ReadOnlySpan<byte> regimes = hasRegimes ? scenario.Regimes.Span : [];
            MarketState state = market.PriorState(0);
            for (int t = 0; t <= periods; t++)
            {
                for (int index = 0; t > 0 && index < indexCount; index++)
                {
                    ReadOnlyMemory<double> series = index == 0 ? scenario.Growth : scenario.OtherGrowth[index - 1];
                    block.GrowthAt(t, index)[i] = series.Span[t - 1];
                }

                if (t < regimes.Length && regimes[t] > 0)
                {
                    state = regimes[t] - 1;
                }
                else if (t > 0)
                {
                    state = market.Filter(state, scenario.Growth.Span[t - 1]);
                }

                state.CopyTo(block.StatesAt(t), i, block.stateSize);
            }
        }

        return block;
    }

    /// <summary>S(t) / S(t − 1) of every scenario, for t from 1, then padding.</summary>
    public ReadOnlySpan<double> Growth(int period, int index = 0) => GrowthAt(period, index);

    /// <param name="flat">The curve to use if the scenarios have no rates of their own.</param>
    public Discounts Discounts(DiscountCurve flat) => Rates?.Discounts ?? Quant.Rates.Discounts.Flat(flat, Periods);

    /// <summary>The market state of every scenario at date t, for t from 0.</summary>
    public MarketStates States(int period) => new(StatesAt(period), stateSize);

    /// <summary>
    /// The simple returns, at [scenario][period][channel]. There is a channel for each index, and where scenarios have
    /// rates of their own, one more for a zero-coupon bond.
    /// </summary>
    /// <param name="bondMaturity">In periods.</param>
    [MethodImpl(AggressiveOptimization)]
    public float[] Returns(int bondMaturity = 1)
    {
        int channels = IndexCount + (Rates is null ? 0 : 1);
        int rowLength = Periods * channels;
        float[] returns = new float[Count * rowLength];
        for (int place = 0; place < rowLength; place++)
        {
            var (t, channel) = Math.DivRem(place, channels);
            ReadOnlySpan<double> column =
                channel < IndexCount ? Growth(t + 1, channel) : Rates!.BondGrowth(t, bondMaturity);
            for (int i = 0; i < Count; i++)
            {
                returns[(i * rowLength) + place] = (float)(column[i] - 1);
            }
        }

        return returns;
    }

    /// <summary>
    /// Returns the block's memory for the next one: fresh pages would cost more than drawing the scenarios.
    /// </summary>
    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(Interlocked.Exchange(ref growth, []));
        ArrayPool<double>.Shared.Return(Interlocked.Exchange(ref states, []));
        Funds?.Dispose();
    }

    /// <summary>Gives a weighted sum of the indices' growth, from <see cref="GrowthFrom"/>.</summary>
    internal ColumnMix MixOf(IEnumerable<double> weights) => new(weights, Periods * stride);

    internal ReadOnlySpan<double> GrowthFrom(int period) => growth.AsSpan((period - 1) * stride);

    internal Span<double> GrowthAt(int period, int index) =>
        growth.AsSpan(((index * Periods) + period - 1) * stride, stride);

    /// <summary>Writes some lanes of floats as the growth of the scenarios from the first.</summary>
    internal unsafe void WriteGrowth(int period, int index, int first, int lanes, void* drawn) =>
        Widen(drawn, GrowthAt(period, index).Slice(first, lanes));

    /// <param name="spacing">The vectors from one number of the state to the next.</param>
    internal unsafe void WriteStates<V>(int period, int first, int lanes, V* drawn, int spacing)
        where V : unmanaged
    {
        for (int number = 0; number < stateSize; number++)
        {
            Widen(drawn + (number * spacing), StatesAt(period).Slice((number * stride) + first, lanes));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static unsafe void Widen(void* source, Span<double> target)
    {
        int i = 0;
        for (; i + Vector<float>.Count <= target.Length; i += Vector<float>.Count)
        {
            Vector.Widen(Vector.Load((float*)source + i), out Vector<double> low, out Vector<double> high);
            low.CopyTo(target[i..]);
            high.CopyTo(target[(i + Vector<double>.Count)..]);
        }

        for (; i < target.Length; i++)
        {
            target[i] = ((float*)source)[i];
        }
    }

    private Span<double> StatesAt(int period) => states.AsSpan(period * stateSize * stride, stateSize * stride);

    private unsafe void Draw<V>(Market market, StreamKey family)
        where V : unmanaged, ILanes<V>
    {
        var streams = new PathStreams<V>();
        GrowthSampler<V> sampler = market.Sampler<V>(ProbabilityMeasure.RealWorld);
        LaneBuffer<V> drawn = new(Batch.Block);
        LaneBuffer<V> visited = new(stateSize * Batch.Block);
        for (int first = 0; first < Count; first += PathStreams<V>.Capacity)
        {
            int lanes = Math.Min(PathStreams<V>.Capacity, Count - first);
            int ways = (lanes + V.Count - 1) / V.Count;
            for (int lane = 0; lane < lanes; lane++)
            {
                PathStreams<V>.Name(streams.Names + lane, Indices[first + lane], 0);
            }

            streams.Start(family, 0, ways);
            sampler.DrawInitialStates(streams, visited.Start, ways);
            sampler.Start(visited.Start, ways);
            WriteStates(0, first, lanes, visited.Start, Batch.Ways);
            for (int t = 0; t < Periods; t++)
            {
                int step = t % Batch.Steps;
                if (step == 0)
                {
                    sampler.Sample(streams, drawn.Start, null, visited.Start, null, Batch.Steps, ways);
                }

                WriteGrowth(t + 1, index: 0, first, lanes, drawn.Start + (step * ways));
                WriteStates(t + 1, first, lanes, visited.Start + (step * ways), Batch.Block);
            }
        }

        drawn.KeepAlive();
        visited.KeepAlive();
        GC.KeepAlive(streams);
        GC.KeepAlive(sampler);
    }
}

/// <param name="Growth">S(t) / S(t − 1), from t = 1.</param>
/// <param name="Regimes">The regime of the period ending at t, from t = 0, or 0 where unknown. May be empty.</param>
public readonly record struct ObservedScenario(ReadOnlyMemory<double> Growth, ReadOnlyMemory<byte> Regimes)
{
    /// <summary>The growth of each index after the first.</summary>
    public IReadOnlyList<ReadOnlyMemory<double>> OtherGrowth { get; init; } = [];

    /// <summary>Every tenor's yield at each date from 0 in turn. Empty if it has none.</summary>
    public ReadOnlyMemory<double> Yields { get; init; }
}
