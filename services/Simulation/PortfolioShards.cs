using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using Nestor.Quant.Options.Multilevel;
using Nestor.Quant.Simd;

namespace Nestor.Simulation;

/// <summary>The arithmetic of each kind of shard for a book of options.</summary>
internal sealed class PortfolioShards
{
    /// <summary>Scenarios whose states are held at a time.</summary>
    private const int Block = 2048;

    private readonly Shard shard;
    private readonly Portfolio portfolio;
    private readonly PortfolioPaths paths;
    private readonly VectorWidth width;
    private readonly CancellationToken cancellation;
    private readonly PortfolioAnswer answer = new();
    private long otherSteps;

    private PortfolioShards(Shard shard, VectorWidth width, CancellationToken cancellation)
    {
        this.shard = shard;
        this.width = width;
        this.cancellation = cancellation;
        portfolio = shard.Spec.ToPortfolio();
        paths = new PortfolioPaths(portfolio, width);
    }

    private RiskMeasure[] Measures => [.. shard.Spec.Measures.Select(QuantMapping.ToRiskMeasure)];

    public static ShardAnswer Compute(Shard shard, VectorWidth width, CancellationToken cancellation)
    {
        var work = new PortfolioShards(shard, width, cancellation);
        Action task = shard.Portfolio switch
        {
            { Values: { Method: ValueMethod.Weighted } values } => () => work.Weigh(values),
            { Values: { Method: ValueMethod.Exact } values } => () =>
                work.answer.Values.Add(work.ValueExactly(work.Key(Purpose.OuterScenarios), Scenarios(values))),
            { Values: { } values } => () => work.Simulate(values),
            { Split: { } split } => () => work.Split(split),
            { Level: { } level } => () => work.Sample(level),
            { Reference: { } reference } => () => work.Measure(reference),
            _ => throw new NotSupportedException("This worker does not know this kind of shard."),
        };
        task();
        return new ShardAnswer { Portfolio = work.answer, PathSteps = work.paths.PathSteps + work.otherSteps };
    }

    private static int[] Scenarios(ValuesTask task) => [.. task.Listed, .. Enumerable.Range(task.First, task.Count)];

    private StreamKey Key(Purpose purpose, int serial = 0) => new(shard.Spec.Seed, purpose, serial);

    private double[] ValueExactly(StreamKey key, int[] scenarios)
    {
        var valuer = new ExactValuer(portfolio, portfolio.Horizon);
        return
        [
            .. scenarios
                .Chunk(Block)
                .SelectMany(block =>
                    cancellation.IsCancellationRequested
                        ? throw new OperationCanceledException(cancellation)
                        : valuer.Values(paths.States(key, block))
                ),
        ];
    }

    private void Simulate(ValuesTask task)
    {
        bool initial = task.Method == ValueMethod.Initial;
        OptionKernel kernel = initial
            ? OptionKernel.Create(portfolio, Schedule.Initial(portfolio), width)
            : paths.Inner;
        StreamKey key = Key(
            initial ? Purpose.Valuation
            : shard.Draws == InnerDraws.Audit ? Purpose.Audit
            : Purpose.InnerPaths
        );
        int parts = task.Halves ? 2 : 1;
        int first = task.Halves ? InnerNoise.FirstHalf(task.Inner, task.Antithetic) : task.Inner;
        foreach (int[] block in Scenarios(task).Chunk(Block))
        {
            var ranges = new PathRange[block.Length * parts];
            for (int i = 0; i < ranges.Length; i++)
            {
                ranges[i] = new PathRange(
                    initial ? 0 : i / parts,
                    block[i / parts],
                    i % parts * first,
                    i % parts == 0 ? first : task.Inner - first
                );
            }

            PayoffSums[] sums = kernel.Simulate(
                key,
                initial ? portfolio.InitialState() : paths.States(Key(Purpose.OuterScenarios), block),
                ranges,
                task.Antithetic,
                cancellation
            );
            for (int i = 0; i < sums.Length; i += parts)
            {
                answer.Values.Add((sums[i].Sum + (task.Halves ? sums[i + 1].Sum : 0)) / task.Inner);
            }

            if (task.Halves)
            {
                answer.Parts.Add(sums.Zip(ranges, (sum, range) => sum.Sum / range.Count));
            }
        }

        otherSteps = initial ? kernel.PathSteps : 0;
    }

    private void Weigh(ValuesTask task)
    {
        var ratio = LikelihoodRatio.Create(portfolio, shard.Spec.Procedure.LikelihoodRatio.Normalise, width);
        var (values, pulls) = ratio.Value(
            Key(Purpose.InnerPaths),
            paths.States(Key(Purpose.OuterScenarios), Scenarios(task)),
            task.Inner,
            cancellation
        );
        answer.Values.Add(values);
        answer.Parts.Add(pulls.Take(Math.Clamp(FitNoise.Scenarios - task.First, 0, values.Length) * FitNoise.Groups));

        // Every shard draws the same paths, and they count once.
        otherSteps = task.First == 0 ? ratio.PathSteps : 0;
    }

    private void Split(SplitTask task)
    {
        int size = task.Inner / BudgetSplit.Batches;
        PathRange[] ranges =
        [
            .. Enumerable
                .Range(0, task.Scenarios * BudgetSplit.Batches)
                .Select(i => new PathRange(
                    i / BudgetSplit.Batches,
                    i / BudgetSplit.Batches,
                    i % BudgetSplit.Batches * size,
                    size
                )),
        ];
        PayoffSums[] sums = paths.Inner.Simulate(
            Key(Purpose.Pilot),
            paths.States(Key(Purpose.Pilot), 0, task.Scenarios),
            ranges,
            shard.Spec.Procedure.Standard.Sampling == Sampling.Antithetic,
            cancellation
        );
        double[] losses = [.. sums.Select(sum => shard.Portfolio.InitialValue - (sum.Sum / size))];
        foreach (
            BudgetSplit split in Measures.Select(measure =>
                BudgetSplit.Bootstrap(measure, losses, task.Inner, shard.Spec.Seed)
            )
        )
        {
            answer.Values.Add(split.Bias);
            answer.Parts.Add(split.Variance);
        }
    }

    private void Sample(LevelTask task)
    {
        LevelSums sums = new LevelSampler(paths, shard.Portfolio.InitialValue, Measures, shard.Spec.Seed).Sample(
            task.Level,
            task.Alone,
            task.Paths,
            task.Serial,
            cancellation
        );
        answer.Values.Add(sums.Numbers);
        answer.Scenarios = sums.Scenarios;
        answer.Paths = sums.Paths;
        answer.FinePaths = sums.FinePaths;
    }

    private void Measure(ReferenceTask task)
    {
        var losses = new LossSample([
            .. ValueExactly(Key(Purpose.Reference, task.Batch), [.. Enumerable.Range(0, task.Scenarios)])
                .Select(value => shard.Portfolio.InitialValue - value),
        ]);
        answer.Values.Add(Measures.Select(measure => measure.Of(losses).Value));
    }
}
