using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Risk.Accounts;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Finds a book's loss in each of some scenarios. Both ways of cutting it give the same bytes.</summary>
internal abstract class LossJob(string stage, LossRequest request) : Job(stage)
{
    /// <summary>The unhedged losses, and then those under each estimate.</summary>
    private readonly double[][] columns =
    [
        .. Enumerable.Range(0, 1 + request.Estimates).Select(_ => new double[request.Count]),
    ];

    public LossRequest Request => request;

    /// <summary>
    /// A model that is trained again on other hardware may rank other scenarios first, and their answers must not mix.
    /// </summary>
    public override string Name
    {
        get
        {
            string surface = request.Valuer is { Weights.Length: > 0 } fitted ? $"{fitted}" : "";
            if (request is { Scenarios: null, Strategies: null } && surface.Length == 0)
            {
                return Stage;
            }

            ReadOnlySpan<byte> scenarios = MemoryMarshal.AsBytes(request.Scenarios.AsSpan());
            return $"{Stage}-{Ids.Of($"{surface} {request.Strategies}", scenarios)}";
        }
    }

    public double[] Unhedged => columns[0];

    /// <summary>Under the best estimate of the delta, or with no hedge if there is none.</summary>
    public double[] Losses => columns[Math.Min(request.Estimates, 1)];

    /// <summary>The part of each of those that was paid for trading. Strategies leave it at 0.</summary>
    public double[] TradingCosts { get; } = new double[request.Count];

    /// <summary>From each half of the inner samples; null if there are no halves.</summary>
    public (double[] First, double[] Second)? Halves =>
        request.FirstHalfShare is null ? null : (LossesUnder(1), LossesUnder(2));

    /// <summary>Those of the even shards and those of the odd ones, if the request asks for them.</summary>
    public double[][] SurfaceSums { get; } =
    [
        [],
        [],
    ];

    /// <summary>They are empty unless the request asks for them.</summary>
    public AccountTotals Accounts { get; } = new(request);

    public long LiveSteps { get; private set; }

    /// <summary>For each of the request's strategies, its trading costs summed over the scenarios.</summary>
    public double[] Costs { get; } = new double[request.Strategies?.Names().Length ?? 0];

    /// <summary>For each of the request's strategies, the value of its trades summed over the scenarios.</summary>
    public double[] Turnover { get; } = new double[request.Strategies?.Names().Length ?? 0];

    public static LossJob For(string stage, LossRequest request)
    {
        double shardWork = ShardWork(request.Count * request.WorkEach);
        bool scenarioIsTooLong =
            request.Book.Count == 1 && request.Instruments.Count > 0 && request.WorkEach > 2 * shardWork;
        return scenarioIsTooLong && request is { SurfaceSums: false, Accounts: null }
            ? new ByPeriods(stage, request, shardWork)
            : new ByScenarios(stage, request);
    }

    public double[] LossesUnder(int estimate) => columns[1 + estimate];

    public InnerNoise? Noise() =>
        request.FirstHalfShare is { } share ? new InnerNoise(LossesUnder(1), LossesUnder(2), share) : null;

    /// <summary>Adds the cost of one estimate's net trades to the losses of some scenarios.</summary>
    private void Charge(int estimate, int first, ReadOnlySpan<double> costs)
    {
        for (int i = 0; i < costs.Length; i++)
        {
            LossesUnder(estimate)[first + i] += costs[i];
            if (estimate == 0)
            {
                TradingCosts[first + i] = costs[i];
            }
        }
    }

    private sealed class ByScenarios(string stage, LossRequest request) : LossJob(stage, request)
    {
        private readonly ScenarioCut cut = new(
            request,
            nets: request.Estimates > 0 && request.Costs.Any(cost => cost > 0)
        );
        private readonly InOrder<LossAnswer> answers = new();

        /// <summary>The trades of the scenarios whose policies are coming in.</summary>
        private NetTrades? netted;

        public override long Shards => cut.Shards;

        public override double Work => cut.Work;

        public override Shard Describe(long index) => cut.Describe(index);

        protected override void Merge(ShardAnswer answer)
        {
            foreach (var (index, due) in answers.Release(answer.Index, answer.Losses))
            {
                AddLosses(index, due);
                AddTrades(index, due);
                AddAccounts(index, due);
                AddSums(index, due);
            }
        }

        private void AddLosses(long shard, LossAnswer answer)
        {
            var (first, count) = cut.Scenarios(shard);
            double[] losses = [.. answer.Unhedged, .. answer.Hedged];
            for (int column = 0; column < columns.Length; column++)
            {
                Span<double> sums = columns[column].AsSpan(first, count);
                TensorPrimitives.Add(sums, losses.AsSpan(column * count, count), sums);
            }

            foreach (var (estimate, costs) in answer.TradingCosts.Chunk(count).Index())
            {
                Charge(estimate, first, costs);
            }
        }

        /// <summary>A split book's trades are netted here, and charged for once its last policies have come.</summary>
        private void AddTrades(long shard, LossAnswer answer)
        {
            if (answer.Trades.Count == 0)
            {
                return;
            }

            var (first, count) = cut.Scenarios(shard);
            netted ??= new NetTrades(Request.ShapeOf(count));
            for (int i = 0; i < answer.Trades.Count; i++)
            {
                netted.Amounts[i] += answer.Trades[i];
            }

            if (EndsBook(shard))
            {
                Discounts discounts = DiscountsOf(answer, count);
                for (int estimate = 0; estimate < Request.Estimates; estimate++)
                {
                    Charge(estimate, first, netted.Costs(estimate, discounts, Request.Costs));
                }

                if (Request.Accounts is { } wanted)
                {
                    double[] weights = Request.WeightsOf(first, count);
                    var trading = new ProductAccounts(Request.Run, wanted, Request.ShapeOf(count), discounts, weights);
                    trading.PostCosts(netted, Request.Costs);
                    Accounts.Add(trading.ToPart(ProductAccounts.Trading), first, count);
                }

                netted = null;
            }
        }

        private void AddAccounts(long shard, LossAnswer answer)
        {
            var (first, count) = cut.Scenarios(shard);
            foreach (AccountPart part in answer.Accounts)
            {
                Accounts.Add(part, first, count);
            }

            if (EndsBook(shard))
            {
                Accounts.Close(first);
            }
        }

        private bool EndsBook(long shard)
        {
            var (first, count) = cut.Policies(shard);
            return first + count == Request.Book.Count;
        }

        private Discounts DiscountsOf(LossAnswer answer, int scenarios)
        {
            if (answer.Discounts.Count == 0)
            {
                return Discounts.Flat(Request.Run.Market.Curve, Request.Periods);
            }

            var discounts = Discounts.ByScenario(Request.Periods, scenarios);
            answer.Discounts.ToArray().CopyTo(discounts.All);
            return discounts;
        }

        private void AddSums(long shard, LossAnswer answer)
        {
            LiveSteps += answer.LiveSteps;
            TensorPrimitives.Add<double>(Costs, [.. answer.Costs], Costs);
            TensorPrimitives.Add<double>(Turnover, [.. answer.Turnover], Turnover);
            double[] sums = [.. answer.SurfaceSums];
            if (SurfaceSums[shard % 2].Length > 0)
            {
                TensorPrimitives.Add<double>(sums, SurfaceSums[shard % 2], sums);
            }

            SurfaceSums[shard % 2] = sums;
        }
    }

    /// <summary>For so many inner paths that one scenario is too much for a shard.</summary>
    private sealed class ByPeriods(string stage, LossRequest request, double shardWork) : LossJob(stage, request)
    {
        private readonly TraceCut cut = new(request, shardWork);
        private readonly InOrder<TraceAnswer> answers = new();

        /// <summary>The scenario whose parts are coming in.</summary>
        private ScenarioTrace? trace;

        public override long Shards => (long)Request.Count * cut.Parts;

        public override double Work { get; } = request.Count * request.WorkEach;

        public override Shard Describe(long index) =>
            cut.Describe(Request.IndexOf((int)(index / cut.Parts)), (int)(index % cut.Parts));

        protected override void Merge(ShardAnswer answer)
        {
            foreach (var (index, due) in answers.Release(answer.Index, answer.Trace))
            {
                trace ??= new ScenarioTrace(Request.ShapeOf(1));
                trace.Add(due);
                if ((index + 1) % cut.Parts == 0)
                {
                    Reduce(trace, place: (int)(index / cut.Parts));
                    trace = null;
                }
            }
        }

        private void Reduce(ScenarioTrace whole, int place)
        {
            var losses = new LossLedger(whole.Ledger.Shape, whole.Discounts, Request.Costs);
            for (int t = 0; t < Request.Periods; t++)
            {
                whole.Ledger.PostPeriod(t, losses);
            }

            Unhedged[place] = losses.Unhedged[0];
            for (int estimate = 0; estimate < Request.Estimates; estimate++)
            {
                LossesUnder(estimate)[place] = losses.LossBeforeCosts(0, estimate);
                Charge(estimate, place, losses.TradingCosts(estimate));
            }
        }
    }
}
