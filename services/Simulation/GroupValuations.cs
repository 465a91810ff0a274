using Nestor.Api.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Valuation;

namespace Nestor.Simulation;

/// <summary>The arithmetic of a valuation's shard in which each group of policies shares its inner paths.</summary>
internal static class GroupValuations
{
    public static ValuationAnswer Of(AnnuityRun run, Shard shard, ShardValuers valuers)
    {
        var answer = new ValuationAnswer();
        ValuationShard range = shard.Valuation;
        FactorKernel kernel = valuers.Factors(run.ValuationGreeks);
        var batches = new SampleBatches(Figures.Count(run.ValuationGreeks));
        foreach (var (i, policies) in shard.Policies.Rows.Chunk(range.GroupSize).Index())
        {
            // A group's paths are named by its first policy's place in the book.
            var key = new StreamKey(shard.Spec.Seed, Purpose.Valuation, shard.Policies.First + (i * range.GroupSize));
            int[] products = [.. policies.Select(policy => policy.Product).Distinct()];
            GroupMember[] members = Array.ConvertAll(policies, policy =>
            {
                var (model, point) = run.ValuedAt(policy);
                return new GroupMember(
                    model,
                    point,
                    Array.IndexOf(products, policy.Product),
                    valuers.ControlOnFactors(model)
                );
            });
            GroupSums found = kernel.ValueTogether(
                members,
                key,
                range.FirstSample,
                range.Samples,
                valuers.Cancellation
            );
            batches.Add(found.Batches.Sums);
            foreach (FigureSums part in found.Members.Concat(found.Parts).Append(found.Whole))
            {
                answer.FigureSums.Add(part.Sums);
                answer.FigureSums.Add(part.Squares);
            }
        }

        answer.BatchSums.Add(batches.Sums);
        return answer;
    }
}
