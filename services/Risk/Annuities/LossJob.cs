using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Measures;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Finds the loss of each of some scenarios. Both ways of cutting it give the same bytes.</summary>
internal abstract class LossJob(string stage, LossRequest request) : Job(stage)
{
    private double[][]? columns;

    public LossRequest Request => request;

    /// <summary>
    /// A model that is trained again on other hardware may rank other scenarios first, and their answers must not mix.
    /// </summary>
    public override string Name =>
        request is { Scenarios: null, Surface: "", Strategies: null } ? Stage : $"{Stage}-{RequestId}";

    private string RequestId =>
        Ids.Of($"{request.Surface} {request.Strategies}", MemoryMarshal.AsBytes(request.Scenarios.AsSpan()));

    public override double Work => request.Count * request.WorkEach;

    public double[] Unhedged => Column(0);

    /// <summary>Under the best estimate of the delta, or with no hedge if there is none.</summary>
    public double[] Losses => Column(Math.Min(request.Estimates, 1));

    /// <summary>From each half of the inner samples; null unless there are two or more.</summary>
    public (double[] First, double[] Second)? Halves =>
        request is { Inner: > 0, Estimates: 3 } ? (Column(2), Column(3)) : null;

    /// <summary>Of the even shards and of the odd ones, if the request asks for them.</summary>
    public double[][] SurfaceSums { get; } =
    [
        [],
        [],
    ];

    public long LiveSteps { get; private set; }

    /// <summary>With <see cref="Turnover"/>, for each of the request's strategies, summed over the scenarios.</summary>
    public double[] Costs { get; } = new double[request.Strategies?.Names().Length ?? 0];

    public double[] Turnover { get; } = new double[request.Strategies?.Names().Length ?? 0];

    public static LossJob For(string stage, LossRequest request)
    {
        double shardWork = ShardWork(request.Count * request.WorkEach);
        if (request.SurfaceSums)
        {
            // Each answer is large, so there should be few, but at least one for each half.
            shardWork = Math.Min(
                Math.Max(shardWork, Math.Min(512 * request.WorkEach, 2.5e10)),
                request.Count / 2 * request.WorkEach
            );
        }

        return request.WorkEach > 2 * shardWork && !request.SurfaceSums
            ? new ByPeriods(stage, request, shardWork)
            : new ByScenarios(stage, request, shardWork);
    }

    public double[] LossesUnder(int estimate) => Column(1 + estimate);

    public InnerNoise? Noise() =>
        Halves is var (first, second)
            ? new InnerNoise(first, second, request.Procedure!.Standard.ToSampling().FirstHalfShare)
            : null;

    /// <summary>The unhedged losses, then those under each estimate. Planning a run does not allocate them.</summary>
    private double[] Column(int index) =>
        (columns ??= [.. Enumerable.Range(0, 1 + request.Estimates).Select(_ => new double[request.Count])])[index];

    private sealed class ByScenarios(string stage, LossRequest request, double shardWork) : LossJob(stage, request)
    {
        /// <summary>Keeps an answer within 160 KB.</summary>
        private const int MostScenarios = 4096;

        // Whole chunks where possible, so that no two shards fetch the same one.
        private readonly int size =
            (int)Math.Clamp(shardWork / request.WorkEach, 1, MostScenarios) is var n && n > ScenarioSets.ChunkScenarios
                ? n - (n % ScenarioSets.ChunkScenarios)
                : n;

        private readonly InOrder<LossAnswer> answers = new();

        public override long Shards => ((Request.Count - 1) / size) + 1;

        public override Shard Describe(long index)
        {
            int first = (int)index * size;
            Shard shard = Request.NewShard();
            shard.Losses = new LossShard
            {
                Scenarios = Request.Source.Slice(
                    Enumerable.Range(first, Math.Min(size, Request.Count - first)).Select(Request.IndexOf)
                ),
                SurfaceSums = Request.SurfaceSums,
                CountLiveSteps = Request.CountLiveSteps,
            };
            return shard;
        }

        protected override void Merge(ShardAnswer answer)
        {
            int first = (int)answer.Index * size;
            int count = answer.Losses.Unhedged.Count;
            double[] hedged = [.. answer.Losses.Hedged];
            answer.Losses.Unhedged.CopyTo(Unhedged, first);
            for (int estimate = 0; estimate < Request.Estimates; estimate++)
            {
                Array.Copy(hedged, estimate * count, Column(1 + estimate), first, count);
            }

            LiveSteps += answer.Losses.LiveSteps;
            foreach (var (index, next) in answers.Release(answer.Index, answer.Losses))
            {
                double[] sums = [.. next.SurfaceSums];
                TensorPrimitives.Add<double>(
                    sums,
                    index < 2 ? new double[sums.Length] : SurfaceSums[index % 2],
                    SurfaceSums[index % 2] = sums
                );
                TensorPrimitives.Add<double>(Costs, [.. next.Costs], Costs);
                TensorPrimitives.Add<double>(Turnover, [.. next.Turnover], Turnover);
            }
        }
    }

    /// <summary>For so many inner paths that one scenario is too much for a shard.</summary>
    private sealed class ByPeriods(string stage, LossRequest request, double shardWork) : LossJob(stage, request)
    {
        private readonly TraceCut cut = new(request, shardWork);
        private readonly Dictionary<int, List<PeriodTrace>> unfinished = [];

        public override long Shards => (long)Request.Count * cut.Parts;

        public override Shard Describe(long index) =>
            cut.Describe(Request.IndexOf((int)(index / cut.Parts)), (int)(index % cut.Parts));

        protected override void Merge(ShardAnswer answer)
        {
            int place = (int)(answer.Index / cut.Parts);
            List<PeriodTrace> periods = unfinished[place] = [
                .. unfinished.GetValueOrDefault(place, []),
                .. answer.Trace.Periods,
            ];
            if (periods.Count == Request.Term)
            {
                unfinished.Remove(place);
                var ledger = cut.Post(periods).Last().Ledger;
                Unhedged[place] = ledger.Unhedged(0);
                for (int estimate = 0; estimate < Request.Estimates; estimate++)
                {
                    Column(1 + estimate)[place] = ledger.Loss(0, estimate);
                }
            }
        }
    }
}
