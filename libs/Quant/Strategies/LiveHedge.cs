namespace Nestor.Quant.Strategies;

/// <summary>A date's situation and position in full, and the holdings chosen for it. Lists are by instrument.</summary>
public sealed record LiveDecision(Situation Now, double[] Held, double Loss, double[] Holdings);

/// <summary>
/// Follows a strategy through one scenario as its dates arrive. Over a whole scenario it trades as in a
/// <see cref="HedgingEnvironment"/>.
/// </summary>
/// <param name="issueValue">The liability to measure the loss from, until a date 0 gives another.</param>
public sealed class LiveHedge(HedgingProblem problem, Strategy strategy, double issueValue)
{
    private IHedger? hedger;

    public LiveDecision? Last { get; private set; }

    /// <summary>
    /// Whether a date comes straight after the last one, or is the issue. Only then is there no need for the holdings
    /// and the loss.
    /// </summary>
    public bool Follows(int period) => period == 0 || Before(period) is not null;

    /// <summary>The decision of the date before this one; null if that was not the last.</summary>
    internal LiveDecision? Before(int period) => period - 1 == Last?.Now.Period ? Last : null;

    /// <param name="given">The money in each instrument before the trade; null where it is the last holding, grown.</param>
    /// <param name="loss">So far; null to add it up.</param>
    internal LiveDecision Decide(Situation now, IReadOnlyList<double?> given, double? loss)
    {
        LiveDecision? before = Before(now.Period);
        double[] held = [.. given.Select((own, place) => own ?? (before?.Holdings[place] * now.Growth[place]) ?? 0)];
        loss ??= before is null ? 0 : LossSince(before, now, held);
        if (before is null)
        {
            hedger = strategy.Start(problem, count: 1);
        }

        if (now.Period == 0)
        {
            issueValue = problem.IssueValue(now.Liability[0]);
        }

        double[] holdings = new double[held.Length];
        hedger!.Decide(now, new Position(held, [loss.Value], [issueValue]), holdings);
        Last = new LiveDecision(now, held, loss.Value, holdings);
        return Last;
    }

    private double LossSince(LiveDecision before, Situation now, double[] held)
    {
        double early = before.Now.Discount[0];
        double late = now.Discount[0];
        double loss = before.Loss + (late * now.Paid[0]);
        foreach (var (place, instrument) in problem.Instruments.Index())
        {
            // What was really held after the last trade may not be what was advised.
            double bought = held[place] / now.Growth[place];
            double cost = instrument.Cost * Math.Abs(bought - before.Held[place]);
            loss += (early * (bought + cost)) - (late * held[place]);
        }

        return loss;
    }
}
