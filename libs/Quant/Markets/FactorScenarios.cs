using System.Numerics.Tensors;
using Nestor.Quant.Draws;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>Makes outer scenarios of a <see cref="CapitalMarket"/>.</summary>
/// <param name="firstIndex">The law of the first index, whose state is the one that a hedger knows.</param>
public sealed class FactorScenarios(CapitalMarket market, Market firstIndex)
{
    private int IndexCount => market.Indices.Names.Count;

    /// <summary>Real-world scenarios. A seed and an index give the same path in any block, for any horizon.</summary>
    public ScenarioBlock Generate(ulong seed, int[] indices, int periods, VectorWidth width) =>
        Generate(new StreamKey(seed, Purpose.OuterScenarios), indices, periods, width, MarketStress.None);

    /// <param name="stress">Its volatility is of the rate's shocks too. Bonds are still priced by the model.</param>
    public ScenarioBlock Generate(StreamKey family, int[] indices, int periods, VectorWidth width, MarketStress stress)
    {
        var block = new ScenarioBlock(firstIndex, indices, periods, IndexCount);
        double[] shifts = width switch
        {
            VectorWidth.Bits512 => Draw<Lanes512>(block, family, stress),
            VectorWidth.Bits256 => Draw<Lanes256>(block, family, stress),
            _ => Draw<Lanes128>(block, family, stress),
        };
        block.Rates = new ModelRates(market, market.Rates, shifts, block.Count, periods);
        if (market.Indices.DriftsWithRate)
        {
            AddInterest(block, block.Rates);
        }

        block.Funds = new FundPaths(market.Funds, block);
        return block;
    }

    /// <summary>Scenarios from elsewhere, with a series for each index.</summary>
    /// <param name="quotes">Of their yields; null if they have none, and rates follow today's forwards.</param>
    public ScenarioBlock Observe(
        int[] indices,
        int periods,
        Func<int, ObservedScenario> scenarioAt,
        YieldQuotes? quotes
    )
    {
        var block = ScenarioBlock.Observe(firstIndex, indices, periods, scenarioAt, IndexCount);
        if (quotes is null)
        {
            block.Rates = ModelRates.Forwards(market, block.Count, periods);
        }
        else
        {
            ReadOnlyMemory<double>[] yields = [.. indices.Select(index => scenarioAt(index).Yields)];
            block.Rates = new ObservedRates(quotes, yields, periods, market.PeriodsInYear);
        }

        block.Funds = new FundPaths(market.Funds, block);
        return block;
    }

    /// <summary>
    /// Writes what the sampler draws into the block, and returns Hull-White's x at [t × count + scenario].
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private unsafe double[] Draw<V>(ScenarioBlock block, StreamKey family, MarketStress stress)
        where V : unmanaged, ILanes<V>
    {
        const int Steps = IndexSampler<V>.Steps;
        double rateShock = stress.Volatility * market.Rates.Shock;
        IndexSampler<V> sampler = market
            .Indices.Under(stress)
            .Sampler<V>(ProbabilityMeasure.RealWorld, market.Rates.IsRandom);
        int count = block.Count;
        double[] shifts = new double[(block.Periods + 1) * count];
        for (int first = 0; first < count; first += V.Count)
        {
            int lanes = Math.Min(V.Count, count - first);
            for (int lane = 0; lane < lanes; lane++)
            {
                PathStreams<V>.Name(sampler.Streams.Names + lane, block.Indices[first + lane], 0);
            }

            sampler.Streams.Start(family, 0, ways: 1);
            sampler.DrawInitialStates();
            sampler.Start();
            block.WriteStates(0, first, lanes, sampler.States, Batch.Ways);
            for (int t = 0; t < block.Periods; t++)
            {
                int step = t % Steps;
                if (step == 0)
                {
                    sampler.Sample();
                }

                block.WriteStates(t + 1, first, lanes, sampler.States + step, Batch.Block);
                for (int index = 0; index < IndexCount; index++)
                {
                    block.WriteGrowth(t + 1, index, first, lanes, sampler.Growth + (index * Steps) + step);
                }

                float* shocks = (float*)(sampler.RateShocks + step);
                for (int lane = 0, at = (t * count) + first; lane < lanes; lane++, at++)
                {
                    shifts[at + count] = (market.Rates.Persistence * shifts[at]) + (rateShock * shocks[lane]);
                }
            }
        }

        GC.KeepAlive(sampler);
        return shifts;
    }

    private void AddInterest(ScenarioBlock block, RatePaths rates)
    {
        double[] interest = new double[block.Count];
        for (int t = 1; t <= block.Periods; t++)
        {
            ReadOnlySpan<double> before = rates.Discounts.Column(t - 1)[..block.Count];
            ReadOnlySpan<double> after = rates.Discounts.Column(t)[..block.Count];
            TensorPrimitives.Divide(before, after, interest);
            for (int index = 0; index < IndexCount; index++)
            {
                Span<double> growth = block.GrowthAt(t, index)[..block.Count];
                TensorPrimitives.Multiply(growth, interest, growth);
            }
        }
    }
}
