namespace Nestor.Dashboard.Reports;

/// <summary>What a spec's market, contract and measures mean, for a reader who has not seen the docs.</summary>
internal static class Definitions
{
    public static string? Market(MarketSpec? market) =>
        market?.ModelCase switch
        {
            null => null,
            MarketSpec.ModelOneofCase.RegimeSwitching =>
                "Log returns are normal, with the mean and volatility of one of two regimes, "
                    + "which follow a Markov chain. The risk-neutral measure has the same chain and "
                    + "volatilities, and grows at the market's rate.",
            MarketSpec.ModelOneofCase.Heston => "The variance follows Heston's (1993) square-root process, "
                + "which is simulated by Andersen's (2008) quadratic-exponential step. "
                + "The risk-neutral measure changes only the drift.",
            _ => "Prices follow geometric Brownian motion. The risk-neutral measure changes only the drift.",
        };

    public static string? Contract(RunSpec spec) =>
        spec.Annuity is null
            ? null
            : string.Join(
                ' ',
                [
                    "Each period the fund earns the index's return and pays the gross fee, "
                        + "of which the insurer keeps the net fee. Lapses and deaths, if any, "
                        + "take a share of the policies.",
                    .. (spec.Book is { Products.Count: > 0 } book ? book.Products.ToArray() : [spec.Annuity])
                        .SelectMany(Rules)
                        .Distinct(),
                ]
            );

    public static string? Measures(Run run) =>
        string.Join(
            ' ',
            run.Measures.Select(measure =>
                    measure.Kind switch
                    {
                        "var" => "The VaR at a level α is the ⌈αM⌉-th smallest of M losses.",
                        "cvar" => "The CVaR, or CTE, at a level α is the mean of the worst 1 − α of the losses.",
                        "mean_excess" => "The mean excess over u is the mean of max(loss − u, 0).",
                        "tracking_error" => "The tracking error about b is the mean of (loss − b)².",
                        _ => null,
                    }
                )
                .OfType<string>()
                .Distinct()
        );

    private static IEnumerable<string> Rules(AnnuitySpec annuity) =>
        new[]
        {
            annuity.Rider switch
            {
                Rider.Gmmb => "A GMMB pays the fund's shortfall from the guarantee at the term.",
                Rider.Gmwb => "A GMWB's holder withdraws a share of the guarantee each period, "
                    + "and the insurer pays what the fund cannot.",
                Rider.Gmdb => "A GMDB pays the fund's shortfall from the guarantee at death.",
                Rider.Gmab => "A GMAB pays the fund's shortfall from the guarantee at each renewal and at the term, "
                    + "and starts again from the larger of the two.",
                _ => null,
            },
            annuity is { DeathBenefit: true, Rider: not Rider.Gmdb }
                ? "A death benefit pays the fund's shortfall at death."
                : null,
            annuity.Ratchet ? "On a ratchet's dates the guarantee rises to the fund, if that is higher." : null,
            annuity.Lapse?.Model == LapseModel.Dynamic
                ? "Dynamic lapse multiplies the base rate by 1 − slope × (guarantee / fund − trigger), "
                    + "held between the floor and the cap."
                : null,
        }.OfType<string>();
}
