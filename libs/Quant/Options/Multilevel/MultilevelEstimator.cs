using Nestor.Quant.Measures;

namespace Nestor.Quant.Options.Multilevel;

/// <summary>Paths to spend on a level.</summary>
/// <param name="Alone">Whether on the level itself, and not on its difference from the one below.</param>
public readonly record struct LevelOrder(int Level, bool Alone, long Paths);

/// <summary>Spends a budget over the levels, steered by the first measure, and adds them up.</summary>
/// <param name="sample">Carries out some orders, and returns the sums of each.</param>
public sealed class MultilevelEstimator(
    RiskMeasure[] measures,
    long budget,
    Func<LevelOrder[], Task<LevelSums[]>> sample
)
{
    /// <summary>
    /// The share of the budget that a new level is tried with, and the fewest scenarios that this must pay for.
    /// </summary>
    private const double PilotShare = 0.015;
    private const int PilotScenarios = 8;
    private const int MostLevel = 10;

    private readonly bool adaptive = measures.Any(measure => LevelSampler.ThresholdOf(measure) is not null);

    /// <summary>Level 0, and then each level's difference from the one below.</summary>
    private readonly List<LevelSums> terms = [];
    private LevelSums? coarsest;

    /// <summary>
    /// Coarse levels cost more than they save when inner noise swamps the losses, so the sum may start above 0.
    /// </summary>
    public int FirstLevel { get; private set; }

    /// <summary>The terms of the estimate, from <see cref="FirstLevel"/>.</summary>
    public LevelSums[] Levels => [coarsest ?? terms[0], .. terms.Skip(FirstLevel + 1)];

    public long Spent { get; private set; }

    public async Task RunAsync()
    {
        await AddLevelsAsync(3);
        await AddLevelsWhileBiasedAsync();
        FirstLevel = BestStart();
        if (FirstLevel > 0)
        {
            coarsest = (
                await SpendAsync([new LevelOrder(FirstLevel, true, Math.Min(PilotPaths(FirstLevel), budget - Spent))])
            )[0];
        }

        // Half first, since the bias and the variances are then known far better.
        await ShareOutAsync((budget - Spent) / 2);
        await AddLevelsWhileBiasedAsync();
        await ShareOutAsync(budget - Spent);
    }

    public Estimate Estimate(int measure)
    {
        double value = Levels.Sum(level => level.Mean(measure));
        double half = Intervals.Z * StandardError(measure);
        var estimate = new Estimate(value, value - half, value + half);
        return measures[measure] is MeanLoss
            ? estimate
            : estimate.Map(each => Math.Clamp(each, 0, measures[measure] is Exceedance ? 1 : double.MaxValue));
    }

    public double StandardError(int measure) =>
        Math.Sqrt(Levels.Sum(level => level.Variance(measure) / level.Scenarios));

    /// <summary>
    /// What the finest level still has, estimated minus true. It falls fourfold with a level at a threshold, and
    /// twofold elsewhere.
    /// </summary>
    public double Bias(int measure)
    {
        double fall = LevelSampler.ThresholdOf(measures[measure]) is null ? 2 : 4;
        double last = terms[^1].Mean(measure);
        double before = terms[^2].Mean(measure) / fall;
        return -(Math.Abs(last) > Math.Abs(before) ? last : before) / (fall - 1);
    }

    /// <summary>
    /// The root of variance times cost. With paths in proportion to these, the standard error is their sum over the
    /// root of the paths.
    /// </summary>
    private static double Weight(LevelSums level, bool fine = false) =>
        Math.Sqrt(level.Variance(0, fine) * (fine ? level.FinePaths : level.Paths) / level.Scenarios);

    private double WeightFrom(int start) =>
        Weight(terms[start], fine: true) + terms.Skip(start + 1).Sum(level => Weight(level));

    private int BestStart() => Enumerable.Range(0, terms.Count).MinBy(WeightFrom);

    private long PilotPaths(int level) =>
        Math.Max((long)(PilotShare * budget), PilotScenarios * LevelSampler.MostPaths(level, adaptive));

    private async Task AddLevelsWhileBiasedAsync()
    {
        while (
            terms.Count <= (adaptive ? MostLevel : 2 * MostLevel)
            && PilotPaths(terms.Count) <= (budget - Spent) / 3
            && Math.Abs(Bias(0)) > WeightFrom(coarsest is null ? BestStart() : FirstLevel) / Math.Sqrt(budget)
        )
        {
            await AddLevelsAsync(1);
        }
    }

    private async Task AddLevelsAsync(int count) =>
        terms.AddRange(
            await SpendAsync([
                .. Enumerable
                    .Range(terms.Count, count)
                    .Select(level => new LevelOrder(level, level == 0, PilotPaths(level))),
            ])
        );

    private async Task ShareOutAsync(long paths)
    {
        // A level whose few scenarios all gave 0 still gets a part.
        LevelSums[] levels = Levels;
        double floor = (levels.Max(level => Weight(level)) / 10) + double.Epsilon;
        double all = paths + levels.Sum(level => level.Paths);
        double[] weights = [.. levels.Select(level => Math.Max(Weight(level), floor))];
        double[] wanted =
        [
            .. levels.Zip(weights, (level, weight) => Math.Max((all * (weight / weights.Sum())) - level.Paths, 0)),
        ];
        LevelSums[] more = await SpendAsync([
            .. wanted.Select(
                (want, i) => new LevelOrder(FirstLevel + i, i == 0, (long)(paths * want / Math.Max(wanted.Sum(), 1)))
            ),
        ]);
        foreach (var (level, extra) in levels.Zip(more))
        {
            level.Add(extra);
        }
    }

    private async Task<LevelSums[]> SpendAsync(LevelOrder[] orders)
    {
        LevelSums[] sums = await sample(orders);
        Spent += sums.Sum(level => level.Paths);
        return sums;
    }
}
