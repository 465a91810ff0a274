using Nestor.Api.Annuities;

namespace Nestor.Risk.Annuities;

/// <summary>
/// Cuts one scenario into parts of about equal work: a book by its policies, and one policy by its periods.
/// </summary>
internal sealed class TraceCut
{
    private readonly LossRequest request;
    private readonly Range[] policies;
    private readonly int[] dates;

    public TraceCut(LossRequest request, double shardWork)
    {
        this.request = request;
        int horizon = request.Periods;
        if (request.NeedsWholeBook)
        {
            policies = [Range.All];
            dates = [0, horizon];
            return;
        }

        policies = PolicyRanges.Of(request.Book, term => request.WorkOf(term, scenarios: 1), shardWork);
        double heaviest = request.WorkOf(request.Book.Horizon, scenarios: 1);
        bool splitsPeriods = request.InnerValuer is not Valuer.Grid || request.Book.Count == 1;
        int parts = splitsPeriods ? (int)Math.Min(Math.Ceiling(heaviest / shardWork), 2 * horizon) : 1;

        // Inner paths shorten as the term nears, so the work still to come falls with the square of the time left.
        int StartOf(int part) => (int)(horizon * (1 - Math.Sqrt(1 - ((double)part / parts))));
        dates = [.. Enumerable.Range(0, parts + 1).Select(StartOf).Distinct()];
    }

    public int Parts => policies.Length * (dates.Length - 1);

    public Shard Describe(int scenario, int part)
    {
        var (span, range) = Math.DivRem(part, policies.Length);
        Shard shard = request.NewShard(policies[range]);
        shard.Trace = new TraceShard
        {
            Scenario = request.Source.Slice([scenario]),
            FirstPeriod = dates[span],
            Periods = dates[span + 1] - dates[span],
        };
        return shard;
    }
}
