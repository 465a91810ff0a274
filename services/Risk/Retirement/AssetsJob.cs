using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Quant.Retirement;

namespace Nestor.Risk.Retirement;

/// <summary>Follows one plan's assets year by year.</summary>
internal sealed class AssetsJob(string stage, RunSpec spec, Plan plan, ScenarioSetName set, int scenarios)
    : PlansJob(stage, spec, [plan], set, scenarios)
{
    private static readonly double[] Levels = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95];

    private readonly Client client = spec.Retirement.ToClient();
    private AssetsByYear? assets;

    public override string Name => $"{base.Name}-assets";

    /// <summary>Planning a run does not allocate them.</summary>
    private AssetsByYear Assets => assets ??= new AssetsByYear(client);

    public static AssetsJob Of(RunSpec spec) =>
        new("scenarios", spec, spec.Retirement.ToPlan(), ScenarioSetName.Own, spec.Scenarios.Count);

    public override Shard Describe(long index)
    {
        Shard shard = base.Describe(index);
        shard.Retirement.ByYear = true;
        return shard;
    }

    public RetirementResult Result()
    {
        int[] years = [.. Enumerable.Range(0, client.Years + 1)];
        int[] runOut = [.. years.Select(year => Assets.RunOutBy(year) - Assets.RunOutBy(year - 1))];
        Estimate chance = Assets.Probability;
        int count = Assets.Scenarios;
        int failed = runOut.Sum();
        int AgeAt(double level) =>
            client.Age + years.First(year => Assets.RunOutBy(year) >= LossSample.Rank(level, failed));
        return new RetirementResult
        {
            Probability = chance.Value,
            Low = chance.Low,
            High = chance.High,
            Scenarios = count,
            Ages = { years.Select(year => client.Age + year) },
            Assets =
            {
                Levels.Select(level => new Percentile
                {
                    Level = level,
                    Values = { years.Select(year => Assets.Quantile(year, level)) },
                }),
            },
            RunOut = { runOut.Select(each => (double)each / count) },
            RunOutAge =
                failed == 0
                    ? null
                    : new RunOutAges
                    {
                        Earliest = AgeAt(0),
                        LowerQuartile = AgeAt(0.25),
                        Median = AgeAt(0.5),
                        UpperQuartile = AgeAt(0.75),
                        Mean = client.Age + (years.Sum(year => (double)year * runOut[year]) / failed),
                    },
        };
    }

    protected override void Merge(ShardAnswer answer) =>
        Assets.Add(answer.Retirement.Counts, answer.Retirement.Least, answer.Retirement.Most);
}
