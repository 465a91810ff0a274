using Nestor.Api.Specs;
using Nestor.Quant.Retirement;
using Nestor.Quant.Simd;

namespace Nestor.Simulation;

internal static class RetirementShards
{
    /// <summary>A path step is one year of one plan in one scenario.</summary>
    public static ShardAnswer Compute(Shard shard, VectorWidth width, CancellationToken cancellation)
    {
        RetirementShard task = shard.Retirement;
        PlanKernel kernel = shard.Spec.ToPlanKernel(task.Set, width);
        Plan[] plans = [.. task.Plans.Chunk(Plan.Inputs).Select(numbers => Plan.Of(numbers))];
        return new ShardAnswer
        {
            PathSteps = (long)plans.Length * task.Count * shard.Spec.Retirement.ToClient().Years,
            Retirement =
                task.ByYear && kernel.Follow(plans[0], task.First, task.Count, cancellation) is var found
                    ? new RetirementAnswer
                    {
                        Counts = { found.Counts },
                        Least = { found.Least },
                        Most = { found.Most },
                    }
                    : new RetirementAnswer
                    {
                        Lasting = { kernel.Lasting(plans, task.First, task.Count, cancellation) },
                    },
        };
    }
}
