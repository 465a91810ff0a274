using Nestor.Quant.Annuities;
using Nestor.Quant.Hedging;

namespace Nestor.Risk.Annuities;

/// <summary>Cuts one scenario's periods into parts of about equal work, and puts their traces together again.</summary>
internal sealed class TraceCut
{
    private readonly LossRequest request;
    private readonly int[] edges;

    public TraceCut(LossRequest request, double shardWork)
    {
        // Inner paths shorten as the term nears, so the work still to come falls with the square of the time left.
        this.request = request;
        int parts = (int)Math.Min(Math.Ceiling(request.WorkEach / shardWork), 2 * request.Term);
        edges =
        [
            .. Enumerable
                .Range(0, parts + 1)
                .Select(part => (int)(request.Term * (1 - Math.Sqrt(1 - ((double)part / parts)))))
                .Distinct(),
        ];
    }

    public int Parts => edges.Length - 1;

    public Shard Describe(int scenario, int part)
    {
        Shard shard = request.NewShard();
        shard.Trace = new TraceShard
        {
            Scenario = request.Source.Slice([scenario]),
            FirstPeriod = edges[part],
            Periods = edges[part + 1] - edges[part],
        };
        return shard;
    }

    /// <summary>Posts a whole scenario's periods in order, and gives the ledger as it stands after each.</summary>
    public IEnumerable<(PeriodTrace Period, HedgeLedger Ledger)> Post(IEnumerable<PeriodTrace> periods)
    {
        var ledger = new HedgeLedger(1, request.Estimates, request.Spec.Market.Rate, request.Spec.Hedge.Cost);
        foreach (PeriodTrace t in periods.OrderBy(t => t.Period))
        {
            ledger.Post(
                new TracedPeriod(t.Period, [.. t.Deltas], t.Growth, t.Paid, new PolicyState(t.Fund, t.Guarantee))
            );
            yield return (t, ledger);
        }
    }
}
