using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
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
        RunSpec spec = record.Run.Spec;
        ScenarioSource source = await ScenarioSource.OpenAsync(spec, record.Scenarios, blobs, cancellation);

        // A metamodel on returns has no deltas, so they are simulated, as a second stage's were.
        LossRequest request =
            spec.Procedure.SingleStage is not null && record.Surface.Length > 0
                ? new LossRequest(spec, null, source) { Surface = record.Surface }
                : new LossRequest(
                    spec,
                    spec.Procedure.Staged() is null ? spec.Procedure : spec.Procedure.FullSimulation(),
                    source
                );
        ReplayJob job = await jobs.RunAsync(
            new ReplayJob(request with { Strategies = record.Strategies }, scenario),
            cancellation
        );
        List<ReplayedDate> dates =
        [
            new()
            {
                Index = 1,
                Fund = spec.Annuity.Premium,
                Guarantee = spec.Annuity.Guarantee,
            },
        ];
        foreach (var (t, ledger) in job.Cut.Post(job.Periods))
        {
            NoteHoldings(dates[^1], [.. t.Deltas], record.Strategies);
            dates.Add(
                new ReplayedDate
                {
                    Period = t.Period + 1,
                    Index = dates[^1].Index * t.Growth,
                    Fund = t.Fund,
                    Guarantee = t.Guarantee,
                    CashFlow = t.Paid,
                    CumulativeLoss = ledger.Loss(0),
                }
            );
        }

        return dates;
    }

    private static void NoteHoldings(ReplayedDate date, double[] holdings, Strategies? strategies)
    {
        double Of(string name) => holdings[Array.IndexOf(strategies!.Names(), name)];
        date.DollarDelta = strategies is null ? holdings.FirstOrDefault() : Of(Hedges.Delta);
        if (strategies is not null)
        {
            date.Holding = Of(Hedges.Policy);
        }

        if (strategies?.Band is not null)
        {
            date.BandHolding = Of(Hedges.Band);
        }
    }

    private sealed class ReplayJob(LossRequest request, int scenario) : Job("replay")
    {
        public TraceCut Cut { get; } = new(request, ShardWork(request.WorkEach));

        public List<PeriodTrace> Periods { get; } = [];

        public override long Shards => Cut.Parts;

        public override double Work => request.WorkEach;

        public override Shard Describe(long index) => Cut.Describe(scenario, (int)index);

        protected override void Merge(ShardAnswer answer) => Periods.AddRange(answer.Trace.Periods);
    }
}
