using Nestor.Api.Annuities;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>
/// A valuation on one index, in which each policy has its own grid or its own paths. A book is cut by its policies, and
/// one policy by fixed blocks of its samples. Sums merge in order.
/// </summary>
internal sealed class OwnPathsValuation : ValuationJob
{
    private const int SamplesPerBlock = 8192;
    private const int MostBlocks = 1024;

    private readonly AnnuityRun run;
    private readonly Book book;
    private readonly Valuer valuer;
    private readonly InOrder<ValuationAnswer> answers = new();
    private readonly Range[] policies;
    private readonly Sums[] sums;
    private readonly int samples;
    private readonly int samplesPerBlock;
    private readonly int blocks;
    private readonly int blocksPerShard;

    public OwnPathsValuation(string stage, AnnuityRun run, Book book, Valuer valuer)
        : base(stage, run, valuer)
    {
        this.run = run;
        this.book = book;
        this.valuer = valuer;
        sums = new Sums[book.Count];
        Work = Estimate(run, book, valuer).Work;
        policies = PolicyRanges.Of(book, term => WorkOf(run, book, valuer, term), ShardWork(Work));
        samples = SamplesOf(valuer);
        samplesPerBlock = book.Count == 1 ? SamplesPerBlock : samples;
        blocks = ((samples - 1) / samplesPerBlock) + 1;
        blocksPerShard = (int)Math.Clamp(ShardWork(Work) / Work * blocks, 1, MostBlocks);
    }

    public override long Shards => (long)policies.Length * (((blocks - 1) / blocksPerShard) + 1);

    public override double Work { get; }

    public static Effort Estimate(AnnuityRun run, Book book, Valuer valuer)
    {
        long threads = book.Count == 1 ? ((SamplesOf(valuer) - 1) / SamplesPerBlock) + 1 : book.Count;
        return new Effort(book.Sum(term => WorkOf(run, book, valuer, term)), threads);
    }

    public override Shard Describe(long index)
    {
        int firstBlock = (int)(index / policies.Length) * blocksPerShard;
        var shard = new Shard
        {
            Spec = run.Spec,
            Policies = book.Slice(policies[index % policies.Length]),
            Valuation = new ValuationShard
            {
                FirstBlock = firstBlock,
                Blocks = Math.Min(blocksPerShard, blocks - firstBlock),
                SamplesPerBlock = samplesPerBlock,
                WithFees = FindsFees,
            },
        };
        valuer.WriteTo(shard);
        return shard;
    }

    public override ValuationResult Of(int policy)
    {
        Sums own = sums[policy];
        var result = new ValuationResult { Value = own.Value / samples, DollarDelta = own.Delta / samples };
        if (valuer.Inner != 1)
        {
            result.ValueStandardError = StandardError(result.Value, own.ValueSquares);
            result.DollarDeltaStandardError = StandardError(result.DollarDelta, own.DeltaSquares);
        }

        return result;
    }

    /// <summary>The figures of the book. Policies have their own paths, so their errors add in squares.</summary>
    public override ValuationResult Total()
    {
        ValuationResult total = Of(0);
        for (int policy = 1; policy < sums.Length; policy++)
        {
            ValuationResult own = Of(policy);
            total.Value += own.Value;
            total.DollarDelta += own.DollarDelta;
            total.ValueStandardError = double.Hypot(total.ValueStandardError, own.ValueStandardError);
            total.DollarDeltaStandardError = double.Hypot(total.DollarDeltaStandardError, own.DollarDeltaStandardError);
        }

        return total;
    }

    protected override void Merge(ShardAnswer answer)
    {
        foreach (var (index, due) in answers.Release(answer.Index, answer.Valuation))
        {
            var (first, count) = policies[index % policies.Length].GetOffsetAndLength(sums.Length);
            Batches.Add([.. due.BatchSums]);
            int blocksEach = due.Blocks.Count / count;
            foreach (var (i, block) in due.Blocks.Index())
            {
                ref Sums own = ref sums[first + (i / blocksEach)];
                own.Value += block.Value;
                own.ValueSquares += block.ValueSquares;
                own.Delta += block.Delta;
                own.DeltaSquares += block.DeltaSquares;
            }
        }
    }

    private static int SamplesOf(Valuer valuer) =>
        valuer is Valuer.MonteCarlo simulated ? simulated.Sampling.Samples : 1;

    /// <summary>It is never quite 0, since progress is a share of it.</summary>
    private static double WorkOf(AnnuityRun run, Book book, Valuer valuer, int term) =>
        PathStepsOf(run, valuer, term) + GridWork.Of(valuer, book, term) + 1;

    private double StandardError(double mean, double squares) => Math.Sqrt(VarianceOfMean(mean, squares, samples));

    private record struct Sums(double Value, double ValueSquares, double Delta, double DeltaSquares);
}
