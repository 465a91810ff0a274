using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Projection;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Computes one scenario of a run again, on the same draws, and shows each date.</summary>
internal sealed class ScenarioReplay(UnrecordedJobs jobs, IBlobStore blobs)
{
    public async Task<IEnumerable<ReplayedDate>> ReplayAsync(
        RunRecord record,
        int scenario,
        CancellationToken cancellation
    )
    {
        var run = new AnnuityRun(record.Run.Spec);
        Book book = run.OwnBook ?? await blobs.ReadBookAsync(record, cancellation);
        ScenarioSource source = await ScenarioSource.OpenAsync(run.Spec, record.Scenarios, blobs, cancellation);

        // A metamodel on returns has no deltas, so they are simulated, as a second stage's were.
        bool onSurface = run.Spec.Procedure.SingleStage is not null && record.Surface.Length > 0;
        Valuer valuer = onSurface ? new Valuer.Surface(record.Surface) : run.DirectValuer;
        var request = new LossRequest(run, book, valuer, source)
        {
            Scenarios = [scenario],
            Strategies = record.Strategies,
            NoiseOfOnePath = false,
        };
        ReplayJob job = await jobs.RunAsync(new ReplayJob(request), cancellation);
        return Dates(job, request);
    }

    private static List<ReplayedDate> Dates(ReplayJob job, LossRequest request)
    {
        CashFlowLedger ledger = job.Ledger;
        LossLedger losses = job.Cut.NewLosses();
        List<ReplayedDate> dates = [DateOf(ledger.ContractsAt(0), index: 1, loss: 0)];
        double turnover = 0;
        for (int t = 0; t < ledger.Shape.Periods; t++)
        {
            NoteHoldings(dates[^1], ledger, request.Strategies);
            ledger.PostPeriod(t, losses);
            double traded = losses.Trades is null ? 0 : Math.Abs(losses.Trades.At(estimate: 0, instrument: 0, t)[0]);
            turnover += request.Run.Market.Curve.Discount(t) * traded;
            double loss = losses.LossBeforeCosts(0) + (request.Run.HedgeCost * turnover);
            dates.Add(DateOf(ledger.ContractsAt(t + 1), dates[^1].Index * job.Growth[t], loss));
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
    private static void NoteHoldings(ReplayedDate date, CashFlowLedger ledger, Strategies? strategies)
    {
        double Held(int estimate) => ledger.HedgeAt(date.Period, estimate).Held[0];
        if (strategies is null)
        {
            date.DollarDelta = ledger.Shape.Estimates > 0 ? Held(0) : 0;
            return;
        }

        string[] names = strategies.Names();
        date.DollarDelta = Held(Array.IndexOf(names, Hedges.Delta));
        date.Holding = Held(Array.IndexOf(names, Hedges.Policy));
        if (strategies.Band is not null)
        {
            date.BandHolding = Held(Array.IndexOf(names, Hedges.Band));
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
            Ledger = Cut.NewLedger();
            Growth = new double[request.Book.Horizon];
        }

        public TraceCut Cut { get; }

        public CashFlowLedger Ledger { get; }

        /// <summary>The index's growth from each date to the next.</summary>
        public double[] Growth { get; }

        public override long Shards => Cut.Parts;

        public override double Work { get; }

        public override Shard Describe(long index) => Cut.Describe(scenario, (int)index);

        protected override void Merge(ShardAnswer answer)
        {
            foreach (var (_, due) in answers.Release(answer.Index, answer.Trace))
            {
                due.PostTo(Ledger);
                foreach (PeriodTrace period in due.Periods)
                {
                    Growth[period.Period] = period.Growth;
                }
            }
        }
    }
}
