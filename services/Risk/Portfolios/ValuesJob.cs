using System.Runtime.InteropServices;
using Nestor.Api;
using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Portfolios;

/// <summary>Finds a book's value in each of some scenarios.</summary>
internal sealed class ValuesJob : Job
{
    /// <summary>Keeps an answer, halves included, within 400 KB.</summary>
    private const int MostScenarios = 16_384;

    /// <summary>
    /// Each shard of the likelihood ratio draws all the paths again, so it needs this many scenarios for that to cost
    /// little.
    /// </summary>
    private const int WeightedScenarios = 2048;

    private readonly RunSpec spec;
    private readonly ValuesTask task;
    private readonly int count;
    private readonly int size;
    private readonly int parts;
    private double[]? values;
    private double[]? details;

    /// <param name="task">For all the scenarios at once.</param>
    public ValuesJob(string stage, RunSpec spec, Portfolio portfolio, ValuesTask task)
        : base(stage)
    {
        this.spec = spec;
        this.task = task;
        count = task.Count + task.Listed.Count;
        task.Halves &= InnerNoise.FirstHalf(task.Inner, task.Antithetic) > 0;
        parts =
            task.Halves ? 2
            : task.Method == ValueMethod.Weighted ? FitNoise.Groups
            : 0;
        WorkEach =
            PortfolioPaths.Work(portfolio, Schedule.Outer(portfolio))
            + 30
            + task.Method switch
            {
                ValueMethod.Exact => new ExactValuer(portfolio, portfolio.Horizon).Work,
                ValueMethod.Weighted => 0.5
                    * task.Inner
                    * (
                        portfolio.Assets.Length
                        + portfolio.Watches.Length
                        + (portfolio.Positions.Count(each => each.Asian) / 3.0)
                    ),
                _ => task.Inner
                    * PortfolioPaths.Work(
                        portfolio,
                        task.Method == ValueMethod.Initial ? Schedule.Initial(portfolio) : Schedule.Inner(portfolio)
                    ),
            };
        size =
            task.Method == ValueMethod.Weighted
                ? WeightedScenarios
                : (int)Math.Clamp(ShardWork(Work) / WorkEach, 1, MostScenarios);
    }

    public double WorkEach { get; }

    public InnerDraws Draws { get; init; }

    /// <summary>
    /// A network that is trained again may rank other scenarios for the audit, and their answers must not mix.
    /// </summary>
    public override string Name =>
        task.Listed.Count == 0 ? Stage : $"{Stage}-{Ids.Of("", MemoryMarshal.AsBytes(task.Listed.ToArray().AsSpan()))}";

    public override double Work => count * WorkEach;

    public override long Shards => ((count - 1) / size) + 1;

    /// <summary>Planning a run does not allocate them.</summary>
    public double[] Values => values ??= new double[count];

    private double[] Details =>
        details ??= new double[(task.Halves ? count : Math.Min(count, FitNoise.Scenarios)) * parts];

    public double[] Losses(double initialValue) =>
        LossReport.Checked([.. Values.Select(value => initialValue - value)]);

    /// <summary>Null unless there are halves.</summary>
    public InnerNoise? Noise(double initialValue) =>
        !task.Halves
            ? null
            : new InnerNoise(
                [.. Details.Where((_, i) => i % 2 == 0).Select(value => initialValue - value)],
                [.. Details.Where((_, i) => i % 2 == 1).Select(value => initialValue - value)],
                (double)InnerNoise.FirstHalf(task.Inner, task.Antithetic) / task.Inner
            );

    /// <summary>Of the likelihood ratio's groups of paths, on the first scenarios' values.</summary>
    public double[] Pulls => Details;

    public override Shard Describe(long index)
    {
        int first = (int)index * size;
        int length = Math.Min(size, count - first);
        var part = new ValuesTask
        {
            Method = task.Method,
            Inner = task.Inner,
            Antithetic = task.Antithetic,
            Halves = task.Halves,
            Listed = { task.Listed.Skip(first).Take(length) },
        };
        (part.First, part.Count) = task.Listed.Count > 0 ? (0, 0) : (task.First + first, length);
        return new Shard
        {
            Spec = spec,
            Draws = Draws,
            Portfolio = new PortfolioShard { Values = part },
        };
    }

    protected override void Merge(ShardAnswer answer)
    {
        answer.Portfolio.Values.CopyTo(Values, (int)answer.Index * size);
        answer.Portfolio.Parts.CopyTo(Details, Math.Min((int)answer.Index * size * parts, Details.Length));
    }
}
