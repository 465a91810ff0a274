using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Quant.Options.Multilevel;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Portfolios;

/// <summary>Runs the multilevel estimator's rounds on the workers, and reports its measures.</summary>
internal sealed class MultilevelProcedure(RunSpec spec, Portfolio portfolio)
{
    /// <summary>
    /// A shard stops short by up to one scenario's paths, so it is given at least this many scenarios' worth.
    /// </summary>
    private const int LeastScenarios = 20;

    private readonly RiskMeasure[] measures = [.. spec.Measures.Select(QuantMapping.ToRiskMeasure)];
    private readonly double pathWork = PortfolioPaths.Work(portfolio, Schedule.Inner(portfolio));
    private readonly List<Job> rounds = [];

    public Effort Effort =>
        new(spec.Procedure.Multilevel.Budget * pathWork, TaskJob.PartsFor(spec.Procedure.Multilevel.Budget * pathWork));

    /// <summary>Returns what it spent.</summary>
    public async Task<IReadOnlyList<Job>> EstimateAsync(RunContext context)
    {
        Run run = context.Run;
        PortfolioResult result = context.Run.Portfolio;
        var estimator = new MultilevelEstimator(measures, spec.Procedure.Multilevel.Budget, orders =>
            SampleAsync(context, orders)
        );
        await estimator.RunAsync();
        result.Levels.Add(
            estimator.Levels.Select(
                (level, i) =>
                    new LevelResult
                    {
                        Level = estimator.FirstLevel + i,
                        Scenarios = level.Scenarios,
                        InnerPaths = level.Paths,
                        Mean = level.Mean(0),
                        Variance = level.Variance(0),
                    }
            )
        );
        result.Scenarios = result.Levels.Sum(level => level.Scenarios);
        result.InnerPaths = estimator.Spent;
        result.Seconds.Simulation = rounds.Sum(round => round.WorkerSeconds);
        foreach (var (i, measure) in spec.Measures.Index())
        {
            MeasureResult found = LossReport.Describe(measure, estimator.Estimate(i), result.Scenarios);
            found.Bias = estimator.Bias(i);
            run.Measures.Add(found);
            if (estimator.StandardError(i) == 0)
            {
                run.Warnings.Add(
                    $"Every scenario gave the same {found.Label()}, "
                        + "so its interval says nothing of what rarer scenarios would give."
                );
            }
            else if (LossReport.IsBiased(found, run))
            {
                run.Warnings.Add(
                    $"The finest level leaves a bias of about {found.Show(found.Bias)} in the "
                        + $"{found.Label()}, which takes it outside its interval. "
                        + (
                            i == 0
                                ? "Raise the budget."
                                : "The first measure chooses the levels, so give this one a run of its own."
                        )
                );
            }
        }

        run.IntervalsCover =
            "They cover the sampling of scenarios and of inner paths, "
            + "but not the bias of the finest level, "
            + $"{(result.HasInitialValueStandardError ? "the error in the book's value now, " : "")}nor error "
            + "in the model.";
        return rounds;
    }

    private async Task<LevelSums[]> SampleAsync(RunContext context, LevelOrder[] orders)
    {
        bool adaptive = measures.Any(measure => LevelSampler.ThresholdOf(measure) is not null);
        int Parts(LevelOrder order) =>
            (int)
                Math.Max(
                    Math.Min(
                        TaskJob.PartsFor(order.Paths * pathWork),
                        order.Paths / LeastScenarios / LevelSampler.MostPaths(order.Level, adaptive)
                    ),
                    1
                );
        (int Order, int Parts)[] shards =
        [
            .. orders
                .Index()
                .SelectMany(order => Enumerable.Repeat((order.Index, Parts(order.Item)), Parts(order.Item))),
        ];
        int earlier = (int)rounds.Sum(round => round.Shards);
        PortfolioShard[] tasks =
        [
            .. shards.Select(
                (shard, i) =>
                    new PortfolioShard
                    {
                        InitialValue = context.Run.Portfolio.InitialValue,
                        Level = new LevelTask
                        {
                            Level = orders[shard.Order].Level,
                            Alone = orders[shard.Order].Alone,
                            Paths = orders[shard.Order].Paths / shard.Parts,
                            Serial = earlier + i,
                        },
                    }
            ),
        ];
        TaskJob job = await context.RunAsync(
            new TaskJob("levels", $"levels{rounds.Count}", spec, tasks, orders.Sum(order => order.Paths) * pathWork)
        );
        rounds.Add(job);
        LevelSums[] sums = [.. orders.Select(_ => new LevelSums(measures.Length))];
        foreach (var (shard, answer) in shards.Zip(job.Answers))
        {
            sums[shard.Order]
                .Add(
                    new LevelSums([.. answer.Values])
                    {
                        Scenarios = answer.Scenarios,
                        Paths = answer.Paths,
                        FinePaths = answer.FinePaths,
                    }
                );
        }

        return sums;
    }
}
