using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Projection;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;
using Nestor.Risk.Surfaces;

namespace Nestor.Risk.Annuities;

/// <summary>Computes one scenario of a run again, on the same draws, and shows each date.</summary>
internal sealed class ScenarioReplay(UnrecordedJobs jobs, IBlobStore blobs)
{
    /// <summary>The inner paths of the whole book that a Greek surface is set beside, at its first date.</summary>
    private const int CheckPaths = 8000;

    public async Task<IEnumerable<ReplayedDate>> ReplayAsync(
        RunRecord record,
        int scenario,
        CancellationToken cancellation
    )
    {
        var run = new AnnuityRun(record.Run.Spec);
        Book book = run.OwnBook ?? await blobs.ReadBookAsync(record, cancellation);
        ScenarioSource source = await ScenarioSource.OpenAsync(run.Spec, record.Scenarios, blobs, cancellation);

        var request = new LossRequest(run, book, ValuerOf(run, record.Surface), source)
        {
            Scenarios = [scenario],
            Strategies = record.Strategies,
            StoredBook = record.Strategies is not null && book.Count > PolicyRanges.MostPolicies ? record.Policies : "",
            NoiseOfOnePath = false,
        };
        ReplayJob job = await jobs.RunAsync(new ReplayJob(request), cancellation);
        List<ReplayedDate> dates = Dates(job.Trace, request);
        if (request is { Valuer: Valuer.Learnt, Strategies: null })
        {
            LossRequest check = SurfaceChecks.Request(request, record.Surface, CheckPaths, spacing: 1);
            ReplayJob errors = await jobs.RunAsync(new ReplayJob(check), cancellation);
            AddSimulated(dates, Dates(errors.Trace, check), request);
        }

        return dates;
    }

    /// <summary>A metamodel on returns has no deltas, so they are simulated, as a second stage's were.</summary>
    private static Valuer ValuerOf(AnnuityRun run, string weights)
    {
        if (weights.Length == 0)
        {
            return run.DirectValuer;
        }

        if (run.Spec.UsesGreekSurface())
        {
            return new Valuer.Learnt(weights);
        }

        return run.Spec.Procedure.SingleStage is null ? run.DirectValuer : new Valuer.Surface(weights);
    }

    private static void AddSimulated(List<ReplayedDate> dates, List<ReplayedDate> errors, LossRequest request)
    {
        foreach (var (date, error) in dates.Zip(errors).SkipLast(1).Where(_ => request.Instruments.Count > 0))
        {
            date.SimulatedDollarDelta = date.DollarDelta + error.DollarDelta;
            foreach (var (holding, gap) in date.Holdings.Zip(error.Holdings))
            {
                holding.Simulated = holding.Amount + gap.Amount;
            }
        }

        if (dates[^1].HasLiability)
        {
            dates[^1].SimulatedLiability = dates[^1].Liability + errors[^1].Liability;
        }
    }

    private static List<ReplayedDate> Dates(ScenarioTrace trace, LossRequest request)
    {
        CashFlowLedger ledger = trace.Ledger;
        var losses = new LossLedger(ledger.Shape, trace.Discounts, request.Costs);
        List<ReplayedDate> dates = [DateOf(ledger.ContractsAt(0), index: 1, loss: 0)];
        double[] turnover = new double[request.Instruments.Count];
        for (int t = 0; t < ledger.Shape.Periods; t++)
        {
            NoteHoldings(dates[^1], ledger, request);
            ledger.PostPeriod(t, losses);
            for (int instrument = 0; losses.Trades is not null && instrument < turnover.Length; instrument++)
            {
                turnover[instrument] +=
                    trace.Discounts[t, 0] * Math.Abs(losses.Trades.At(estimate: 0, instrument, t)[0]);
            }

            double costs = turnover.Zip(request.Costs, (traded, cost) => traded * cost).Sum();
            dates.Add(
                DateOf(ledger.ContractsAt(t + 1), dates[^1].Index * trace.Growth[t], losses.LossBeforeCosts(0) + costs)
            );
        }

        if (request.Run.Horizon is not null)
        {
            dates[^1].Liability = ledger.Left.Liability[0];
        }

        if (request.Run.HasSeveralFactors)
        {
            dates.ForEach(date => date.Discount = trace.Discounts[date.Period, 0]);
        }

        return dates;
    }

    private static ReplayedDate DateOf(ContractEntry contracts, double index, double loss) =>
        new()
        {
            Period = contracts.Period,
            Index = index,
            Fund = contracts.Fund[0],
            Guarantee = contracts.Guarantee[0],
            CashFlow = contracts.CashFlow[0],
            CumulativeLoss = loss,
        };

    /// <summary>Each strategy's holding stands where an estimate of the delta would.</summary>
    private static void NoteHoldings(ReplayedDate date, CashFlowLedger ledger, LossRequest request)
    {
        double Held(int estimate, int instrument) => ledger.HedgeAt(date.Period, estimate, instrument).Held[0];
        double InIndices(int estimate) =>
            request
                .Instruments.Select((instrument, place) => instrument is EquityIndex ? Held(estimate, place) : 0)
                .Sum();

        string[] names = request.Strategies?.Names() ?? [Hedges.Delta];
        int ofDelta = Array.IndexOf(names, Hedges.Delta);
        date.DollarDelta = InIndices(ofDelta);
        if (names.Contains(Hedges.Policy))
        {
            date.Holding = InIndices(Array.IndexOf(names, Hedges.Policy));
        }

        if (names.Contains(Hedges.Band))
        {
            date.BandHolding = InIndices(Array.IndexOf(names, Hedges.Band));
        }

        for (int place = 0; request.Run.HasSeveralFactors && place < request.Instruments.Count; place++)
        {
            var holding = new Holding
            {
                Instrument = request.Instruments[place].Factor.Name,
                Amount = Held(estimate: 0, place),
            };
            if (request.Strategies is not null)
            {
                holding.DeltaAmount = Held(ofDelta, place);
            }

            date.Holdings.Add(holding);
        }
    }

    private sealed class ReplayJob : Job
    {
        private readonly InOrder<TraceAnswer> answers = new();
        private readonly int scenario;

        public ReplayJob(LossRequest request)
            : base("replay")
        {
            scenario = request.IndexOf(0);
            Work = request.WorkEach;
            Cut = new TraceCut(request, ShardWork(Work));
            Trace = new ScenarioTrace(request.ShapeOf(1));
        }

        public TraceCut Cut { get; }

        public ScenarioTrace Trace { get; }

        public override long Shards => Cut.Parts;

        public override double Work { get; }

        public override Shard Describe(long index) => Cut.Describe(scenario, (int)index);

        protected override void Merge(ShardAnswer answer)
        {
            foreach (var (_, due) in answers.Release(answer.Index, answer.Trace))
            {
                Trace.Add(due);
            }
        }
    }
}
