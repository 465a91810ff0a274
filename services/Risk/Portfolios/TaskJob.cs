using Nestor.Risk.Jobs;

namespace Nestor.Risk.Portfolios;

/// <summary>Some tasks for a book of options, a shard each, whose answers are small and are kept as they are.</summary>
internal sealed class TaskJob(string stage, string name, RunSpec spec, IReadOnlyList<PortfolioShard> tasks, double work)
    : Job(stage)
{
    public PortfolioAnswer[] Answers { get; } = new PortfolioAnswer[tasks.Count];

    public override string Name => name;

    public override long Shards => tasks.Count;

    public override double Work => work;

    /// <summary>How many shards so much work should be cut into.</summary>
    public static int PartsFor(double work) => (int)Math.Ceiling(work / ShardWork(work));

    public override Shard Describe(long index) => new() { Spec = spec, Portfolio = tasks[(int)index] };

    protected override void Merge(ShardAnswer answer) => Answers[answer.Index] = answer.Portfolio;
}
