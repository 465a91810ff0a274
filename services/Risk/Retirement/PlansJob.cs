using System.Runtime.InteropServices;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Quant.Retirement;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Retirement;

/// <summary>Each is independent of the others.</summary>
internal enum ScenarioSetName
{
    Own = 0,
    Audit = 1,
    Confirmation = 2,
}

/// <summary>Finds the chance that each of some plans lasts, all on the same scenarios.</summary>
internal class PlansJob : Job
{
    /// <summary>In a shard, which draws its scenarios once for them all.</summary>
    private const int MostPlans = 2048;

    /// <summary>A year of the economy, and of one plan, in path steps.</summary>
    private const double EconomyWork = 80;
    private const double PlanWork = 0.4;

    private readonly RunSpec spec;
    private readonly ScenarioSetName set;
    private readonly int scenarios;
    private readonly int size;
    private readonly int groups;
    private readonly int[] lasting;

    public PlansJob(string stage, RunSpec spec, Plan[] plans, ScenarioSetName set, int scenarios)
        : base(stage)
    {
        this.spec = spec;
        this.set = set;
        this.scenarios = scenarios;
        Plans = plans;
        lasting = new int[plans.Length];
        groups = ((plans.Length - 1) / MostPlans) + 1;
        Work = WorkOf(spec, plans.Length, scenarios);
        size = (int)Math.Max(ShardWork(Work) / (Work / scenarios / groups) / 128, 1) * 128;
        double[] numbers = [.. plans.SelectMany(plan => plan.Numbers)];
        Name = $"{stage}-{Ids.Of($"{set} {scenarios}", MemoryMarshal.AsBytes(numbers.AsSpan()))}";
    }

    public Plan[] Plans { get; }

    /// <summary>A network that is trained again may propose other plans, and their answers must not mix.</summary>
    public override string Name { get; }

    public override double Work { get; }

    public override long Shards => (long)groups * (((scenarios - 1) / size) + 1);

    public Estimate[] Chances => [.. lasting.Select(count => AssetsByYear.Chance(count, scenarios))];

    public static double WorkOf(RunSpec spec, int plans, int scenarios) =>
        (double)scenarios
        * spec.Retirement.ToClient().Years
        * ((EconomyWork * (((plans - 1) / MostPlans) + 1)) + (PlanWork * plans));

    public override Shard Describe(long index)
    {
        int first = (int)(index / groups) * size;
        var task = new RetirementShard
        {
            Set = (int)set,
            First = first,
            Count = Math.Min(size, scenarios - first),
        };
        task.Plans.Add(Plans.Skip((int)(index % groups) * MostPlans).Take(MostPlans).SelectMany(plan => plan.Numbers));
        return new Shard { Spec = spec, Retirement = task };
    }

    protected override void Merge(ShardAnswer answer)
    {
        foreach (var (i, count) in answer.Retirement.Lasting.Index())
        {
            lasting[(answer.Index % groups * MostPlans) + i] += count;
        }
    }
}
