using Nestor.Api.Specs;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>
/// Finds the value and delta at the spec's one state. Sums form in fixed blocks, which merge in order.
/// </summary>
internal sealed class ValuationJob : Job
{
    private const int SamplesPerBlock = 8192;

    private readonly RunSpec spec;
    private readonly ProcedureSpec procedure;
    private readonly BlockSums[] blocks;
    private readonly int samples;
    private readonly int blocksPerShard;

    public ValuationJob(string stage, RunSpec spec, ProcedureSpec procedure)
        : base(stage)
    {
        this.spec = spec;
        this.procedure = procedure;
        samples = procedure.Standard?.ToSampling().Samples ?? 1;
        blocks = new BlockSums[((samples - 1) / SamplesPerBlock) + 1];
        PlannedPathSteps = (double)(procedure.Standard?.Inner ?? 0) * (spec.Annuity.Term - spec.Valuation.Period);
        blocksPerShard = (int)Math.Clamp(ShardWork(Work) / Work * blocks.Length, 1, 1024);
    }

    public double PlannedPathSteps { get; }

    public override long Shards => ((blocks.Length - 1) / blocksPerShard) + 1;

    public override double Work => PlannedPathSteps + 1;

    public override Shard Describe(long index)
    {
        int first = (int)index * blocksPerShard;
        var range = new ValuationShard
        {
            FirstBlock = first,
            Blocks = Math.Min(blocksPerShard, blocks.Length - first),
            SamplesPerBlock = SamplesPerBlock,
        };
        return new Shard
        {
            Spec = spec,
            Procedure = procedure,
            Valuation = range,
        };
    }

    public ValuationResult Result()
    {
        var result = new ValuationResult
        {
            Value = Mean(block => block.Value),
            DollarDelta = Mean(block => block.Delta),
        };
        if (procedure.Standard is null || samples > 1)
        {
            result.ValueStandardError = StandardError(result.Value, Mean(block => block.ValueSquares));
            result.DollarDeltaStandardError = StandardError(result.DollarDelta, Mean(block => block.DeltaSquares));
        }

        return result;

        double Mean(Func<BlockSums, double> sum) => blocks.Sum(sum) / samples;
        double StandardError(double mean, double meanSquare) =>
            samples > 1 ? Math.Sqrt(Math.Max(meanSquare - (mean * mean), 0) / (samples - 1)) : 0;
    }

    protected override void Merge(ShardAnswer answer) =>
        answer.Valuation.Blocks.CopyTo(blocks, (int)answer.Index * blocksPerShard);
}
