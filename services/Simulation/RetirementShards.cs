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
        var answer = new RetirementAnswer();
        if (task.ByYear)
        {
            var found = kernel.Follow(plans[0], task.First, task.Count, cancellation);
            answer.Counts.Add(found.Counts);
            answer.Least.Add(found.Least);
            answer.Most.Add(found.Most);
        }
        else
        {
            answer.Lasting.Add(kernel.Lasting(plans, task.First, task.Count, cancellation));
        }

        long steps = (long)plans.Length * task.Count * shard.Spec.Retirement.ToClient().Years;
        return new ShardAnswer { PathSteps = steps, Retirement = answer };
    }
}
