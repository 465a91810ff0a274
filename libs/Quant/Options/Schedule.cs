namespace Nestor.Quant.Options;

/// <summary>A path's move from one date to a later one.</summary>
/// <param name="RealTime">The part of it under the real-world measure. The rest is risk-neutral.</param>
/// <param name="Due">The positions that mature at its end.</param>
public sealed record PathStep(double Start, double End, double RealTime, bool Fixing, int[] Due)
{
    public double Length => End - Start;

    /// <summary>False where someone else accounts for the barriers.</summary>
    public bool Watched { get; init; } = true;
}

/// <summary>The dates of a kind of path.</summary>
/// <param name="Origin">The date to which payments are discounted.</param>
/// <param name="Due">The positions that mature at the origin.</param>
public sealed record Schedule(double Origin, int[] Due, PathStep[] Steps)
{
    /// <summary>A rebate is discounted from the middle of its step, which errs by at most half of this.</summary>
    public const double MostInterest = 0.002;

    /// <summary>
    /// Of κ and of ξ²/θ in a step, as for annuities. A bridge holds the variance still, so barriers need a fifth of
    /// that.
    /// </summary>
    private const double MostReversion = 0.25;
    private const double MostShock = 0.5;

    /// <summary>
    /// The swings of two bridges are only roughly as correlated as their assets, so outer paths with several get at
    /// least this many steps.
    /// </summary>
    private const int JointSteps = 8;

    /// <summary>
    /// An outer path draws whether it hits a barrier. An inner path carries the chance that it has not, which has less
    /// variance.
    /// </summary>
    public bool DrawsHits { get; init; }

    /// <summary>Real-world, from time 0 to the horizon.</summary>
    public static Schedule Outer(Portfolio portfolio) =>
        Between(portfolio, 0, [portfolio.Horizon], _ => false, realWorld: true) with
        {
            DrawsHits = true,
        };

    /// <summary>Risk-neutral, from the horizon to the last maturity.</summary>
    public static Schedule Inner(Portfolio portfolio) => Between(portfolio, portfolio.Horizon, [], _ => true);

    /// <summary>Risk-neutral from time 0, for the positions that have no closed form.</summary>
    public static Schedule Initial(Portfolio portfolio) =>
        Between(portfolio, 0, [], position => !portfolio.HasClosedForm(position));

    /// <summary>
    /// Inner paths that always have a date one step after the horizon, where the likelihood ratio joins them to
    /// scenarios.
    /// </summary>
    public static Schedule Joined(Portfolio portfolio) =>
        Between(
            portfolio,
            portfolio.Horizon,
            [
                Math.Min(
                    (portfolio.FixingsBy(portfolio.Horizon) + 1) * portfolio.Step,
                    portfolio.Positions.Max(each => each.Maturity)
                ),
            ],
            _ => true
        );

    /// <summary>About the most steps that a path from time 0 can have, found without listing them.</summary>
    public static double MostSteps(Portfolio portfolio) =>
        portfolio.Positions.Max(each => each.Maturity)
        / Math.Min(NeedsEveryStep(portfolio) ? portfolio.Step : double.MaxValue, LongestStep(portfolio));

    /// <summary>Under GBM a European's price at maturity is drawn exactly in one move.</summary>
    private static bool NeedsEveryStep(Portfolio portfolio) =>
        portfolio.IsHeston || portfolio.Positions.Any(each => !each.IsEuropean);

    private static double LongestStep(Portfolio portfolio)
    {
        double longest = portfolio.Positions.Any(each => each.Rebate != 0)
            ? MostInterest / Math.Abs(portfolio.Rate)
            : double.MaxValue;
        foreach (VarianceProcess process in portfolio.Assets.Select(asset => asset.Heston).OfType<VarianceProcess>())
        {
            // As for annuities, a large shock cuts a step in up to four.
            double reverting = MostReversion / process.MeanReversion;
            double typical = Math.Max(process.LongRun, process.Initial);
            double shaken =
                typical > 0
                    ? Math.Max(
                        MostShock * typical / (process.Volatility * process.Volatility),
                        Math.Min(reverting, portfolio.Step) / 4
                    )
                    : double.MaxValue;
            longest = Math.Min(longest, Math.Min(reverting, shaken) / (portfolio.Watches.Length > 0 ? 5 : 1));
        }

        return longest;
    }

    private static Schedule Between(
        Portfolio portfolio,
        double origin,
        double[] wanted,
        Func<Position, bool> paid,
        bool realWorld = false
    )
    {
        bool joint =
            realWorld
            && portfolio
                .Watches.Where(watch => watch.Barrier.LiveFrom < portfolio.Horizon)
                .DistinctBy(watch => (watch.Asset, watch.Barrier.Up))
                .Skip(1)
                .Any();
        double tolerance = portfolio.Tolerance;
        double longest = Math.Min(LongestStep(portfolio), joint ? portfolio.Horizon / JointSteps : double.MaxValue);
        Queue<int> waiting = new(
            Enumerable
                .Range(0, portfolio.Positions.Length)
                .Where(i => paid(portfolio.Positions[i]))
                .OrderBy(i => portfolio.Positions[i].Maturity)
        );
        double[] ends = [.. wanted, .. waiting.Select(i => portfolio.Positions[i].Maturity)];
        double last = ends.DefaultIfEmpty(origin).Max();
        IEnumerable<double> fixings = Enumerable
            .Range(1, NeedsEveryStep(portfolio) ? portfolio.FixingsBy(last) : 0)
            .Select(k => k * portfolio.Step);
        int[] atOrigin = DueBy(origin);
        List<PathStep> steps = [];
        double now = origin;
        foreach (
            double date in ends.Concat(fixings)
                .Concat(portfolio.Watches.Select(watch => watch.Barrier.LiveFrom).Where(date => date < last))
                .Order()
        )
        {
            int parts = date - now <= tolerance ? 0 : (int)Math.Max(Math.Ceiling(((date - now) / longest) - 1e-6), 1);
            for (int left = parts; left > 0; left--)
            {
                double end = left == 1 ? date : now + ((date - now) / left);
                bool fixing = portfolio.FixingsBy(end) > portfolio.FixingsBy(now);
                steps.Add(new PathStep(now, end, realWorld ? end - now : 0, fixing, DueBy(end)));
                now = end;
            }
        }

        return new Schedule(origin, atOrigin, [.. steps]);

        int[] DueBy(double date)
        {
            List<int> due = [];
            while (waiting.TryPeek(out int next) && portfolio.Positions[next].Maturity - date <= tolerance)
            {
                due.Add(waiting.Dequeue());
            }

            return [.. due];
        }
    }
}
