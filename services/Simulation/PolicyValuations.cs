using Nestor.Api.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Exact;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Valuation;

namespace Nestor.Simulation;

/// <summary>The arithmetic of a valuation's shard: some blocks of inner samples for each of some policies.</summary>
internal static class PolicyValuations
{
    public static ValuationAnswer Of(AnnuityRun run, Shard shard, ShardValuers valuers)
    {
        var answer = new ValuationAnswer();
        ValuationShard range = shard.Valuation;
        var batches = new SampleBatches(Figures.Count(GreekSet.None));
        foreach (var (i, policy) in shard.Policies.Rows.Index())
        {
            valuers.Cancellation.ThrowIfCancellationRequested();
            var (model, point) = run.ValuedAt(policy);
            if (valuers.Valuer is not Valuer.MonteCarlo simulated)
            {
                Greeks greeks = valuers.WithoutPaths(model).At(point);
                answer.Blocks.Add(new BlockSums { Value = greeks.Value, Delta = greeks.DollarDelta });
                batches.Add(Figures.Value, sample: 0, greeks.Value);
                batches.Add(Figures.DollarDelta, sample: 0, greeks.DollarDelta);
                if (range.WithFees)
                {
                    batches.Add(batches.Fees, sample: 0, ExactEngine.FeesAt(model, point, valuers.Cancellation));
                }

                continue;
            }

            InnerKernel kernel = valuers.Kernel(model, shard.Policies.First + i, Purpose.Valuation, values: true);
            kernel.Batches = batches;
            ValuationNodes start = point.AsNodes(model);
            for (int block = range.FirstBlock; block < range.FirstBlock + range.Blocks; block++)
            {
                int first = block * range.SamplesPerBlock;
                int samples = Math.Min(range.SamplesPerBlock, simulated.Sampling.Samples - first);
                SampleSums sums = kernel.Simulate(start, first, samples, valuers.Cancellation);
                answer.Blocks.Add(
                    new BlockSums
                    {
                        Value = sums.Value,
                        ValueSquares = sums.ValueSquares,
                        Delta = sums.Delta,
                        DeltaSquares = sums.DeltaSquares,
                    }
                );
            }
        }

        answer.BatchSums.Add(batches.Sums);
        return answer;
    }
}
