using Nestor.Api.Annuities;
using Nestor.Api.Text;

namespace Nestor.Api.Results.Validation;

/// <summary>
/// What a run's market, contracts and measures mean, for a reader who has not seen the docs. No switch here has an arm
/// for the rest: a kind that has no definition is an error, and is never described as another.
/// </summary>
public static class Definitions
{
    public static string Market(MarketSpec market) =>
        market.ModelCase switch
        {
            MarketSpec.ModelOneofCase.None when market.Indices.Count > 0 =>
                "Each index grows by exp(r + premium − σ²/2 + σ Z) in a period, "
                    + "where r is the short rate and the normal shocks Z have the given correlations. "
                    + "The risk-neutral measure has no premium.",
            MarketSpec.ModelOneofCase.Gbm =>
                "Prices follow geometric Brownian motion. The risk-neutral measure changes only the drift.",
            MarketSpec.ModelOneofCase.RegimeSwitching => RegimeSwitching(market.RegimeSwitching),
            MarketSpec.ModelOneofCase.Heston => "The variance follows Heston's (1993) square-root process, "
                + "which is simulated by Andersen's (2008) quadratic-exponential step. "
                + "The risk-neutral measure changes only the drift.",
            var other => throw Undefined(other),
        };

    /// <summary>Null at a flat rate.</summary>
    public static string? Rates(MarketSpec market)
    {
        string curve = market.Curve is null
            ? ""
            : "Today's zero rates are continuously compounded, linear in maturity between the points, "
                + "and flat outside them. ";
        if (market.HullWhite is not null)
        {
            return $"{curve}The short rate follows Hull and White's (1990) model, "
                + "fitted to today's curve and simulated exactly on the contract's dates. "
                + "It has the same law in the real world. Each cash flow is discounted along its own path.";
        }

        return market.Curve is null ? null : $"{curve}Rates follow today's forwards.";
    }

    /// <summary>Null where the spec asks for none.</summary>
    public static string? Greeks(GreeksSpec? greeks) =>
        greeks is null
            ? null
            : "The Greeks are pathwise derivatives, all from the same inner paths. "
                + "A delta is in the log of an index's next growth. "
                + "A rho is for a basis point on the zero rate at a key maturity, "
                + "falling linearly to nothing at its neighbours."
                + (greeks.Vega ? " A vega is for 0.01 on an index's yearly volatility." : "");

    public static string Measure(MeasureSpec.KindOneofCase kind) =>
        kind switch
        {
            MeasureSpec.KindOneofCase.Var => "The VaR at a level α is the ⌈αM⌉-th smallest of M losses.",
            MeasureSpec.KindOneofCase.Cvar =>
                "The CVaR, or CTE, at a level α is the mean of the worst 1 − α of the losses.",
            MeasureSpec.KindOneofCase.Exceedance => "P(loss ≥ u) is the share of the scenarios that lose u or more.",
            MeasureSpec.KindOneofCase.MeanExcess => "The mean excess over u is the mean of max(loss − u, 0).",
            MeasureSpec.KindOneofCase.TrackingError => "The tracking error about b is the mean of (loss − b)².",
            MeasureSpec.KindOneofCase.Mean => "The mean is over all the scenarios.",
            MeasureSpec.KindOneofCase.Sd => "The standard deviation is that of the scenarios' losses.",
            var other => throw Undefined(other),
        };

    /// <summary>A paragraph for each set of rules, which names the products that have it.</summary>
    /// <param name="book">Null for one contract.</param>
    public static IEnumerable<string> Contracts(ProductRange range, BookResult? book)
    {
        string earned = range.HasSeveralFactors
            ? "its funds' returns, less their managers' fees,"
            : "the index's return";
        yield return $"Each period the fund earns {earned} and pays the gross fee, "
            + "of which the insurer keeps the net fee.";
        if (book is { RowTerms: null })
        {
            yield return "Where the file gives a policy's own fee, roll-up, withdrawal rate or balance, that is used. "
                + "The version that made this run did not record which of them the file gave.";
        }

        IEnumerable<IGrouping<string, string>> groups = InForce(range, book)
            .GroupBy(each => Rules(each.Product, each.Place, book?.RowTerms), each => each.Product.Terms.Name);
        foreach (IGrouping<string, string> same in groups)
        {
            string names = string.Join(", ", same);
            yield return names.Length > 0 ? $"{names}: {same.Key}" : same.Key;
        }
    }

    /// <summary>The products that have policies, each with its place among the spec's.</summary>
    internal static IEnumerable<(int Place, AnnuityProduct Product)> InForce(ProductRange range, BookResult? book)
    {
        bool HasPolicies(AnnuitySpec terms) =>
            book is not { Products.Count: > 0 }
            || !terms.HasName
            || book.Products.Any(part => part.Name == terms.Name.Trim() && part.Policies > 0);
        return range.Products.Index().Where(each => HasPolicies(each.Item.Terms));
    }

    internal static ArgumentOutOfRangeException Undefined(Enum kind) =>
        new(nameof(kind), kind, "The report has no definition for it.");

    private static string RegimeSwitching(RegimeSwitchingSpec market)
    {
        string start = market.HasInitialRegime
            ? $"At period 0 the chain is in regime {market.InitialRegime}."
            : "Where no regime is given, the first is drawn from the chain's stationary distribution.";
        return "Log returns are normal, with the mean and volatility of one of two regimes, "
            + $"which follow a Markov chain. {start} The risk-neutral measure has the same chain and "
            + "volatilities, and grows at the market's rate.";
    }

    /// <param name="own">What the file gives in place of the products' terms; null if that is not known.</param>
    private static string Rules(AnnuityProduct product, int place, RowTerms? own)
    {
        AnnuitySpec terms = product.Terms;
        bool hasBalance = terms.HasBalance();
        List<string> rules = [product.Rider.Describe(terms)];
        if (hasBalance)
        {
            rules.Add(
                own?.Columns.Contains("balance") == true
                    ? "The balance is read from the file, and each withdrawal lowers it."
                    : "The balance starts at the guarantee, and each withdrawal "
                        + $"{(product.Rider.LastsForLife ? "from then on" : "since issue")} lowers it."
            );
        }

        if (terms.DeathBenefit && !product.Rider.PaysOnDeath)
        {
            rules.Add($"A death benefit pays the fund's shortfall from the {(hasBalance ? "balance" : "guarantee")}.");
        }

        string balanceToo = hasBalance && !product.Rider.LastsForLife ? " So does the balance." : "";
        if (terms.Ratchet)
        {
            string dates = terms.RatchetDates == RatchetDates.Anniversaries ? "On each anniversary" : "At every date";
            rules.Add($"{dates} the guarantee rises to the fund, if that is higher.{balanceToo}");
        }

        RowRate? ownRollUp = own?.Rates.FirstOrDefault(rate => rate.Product == place && rate.Field == "roll_up");
        bool productRollsUp = terms.RollUp > 0 && (ownRollUp is null || ownRollUp.Rows < ownRollUp.ProductRows);
        if (productRollsUp || ownRollUp?.High > 0)
        {
            string period = terms.Period.ShortName();
            string until = product.Rider.LastsForLife ? "until the first withdrawal" : "to the end of the term";
            rules.Add($"The guarantee grows by its roll-up every {period}, {until}.{balanceToo}");
        }

        if (
            terms.RiderFee > 0
            || own?.Rates.Any(rate => rate.Product == place && rate is { Field: "rider_fee", High: > 0 }) == true
        )
        {
            rules.Add(
                "The insurer earns a rider fee on the guarantee, which leaves the fund for as long as that lasts."
            );
        }

        if (terms.Rebalance)
        {
            rules.Add("Each period the funds go back to their shares at the valuation date.");
        }

        rules.Add(Lapses(terms.Lapse.Model));
        rules.Add(terms.Mortality is null ? "Nobody dies." : "Deaths follow the mortality table, by age and duration.");
        if (terms.Mortality?.Improvement is { } improvement)
        {
            rules.Add($"Its rates improve each year from {improvement.BaseYear}.");
        }

        return string.Join(' ', rules);
    }

    private static string Lapses(LapseModel model) =>
        model switch
        {
            LapseModel.None => "Nobody lapses.",
            LapseModel.Static => "Policies lapse at the base rate for their duration.",
            LapseModel.Table => "Policies lapse at the table's rate for their duration, "
                + "linear in guarantee / fund between its columns.",
            LapseModel.Dynamic => "Dynamic lapse multiplies the base rate by 1 − slope × (guarantee / fund − trigger), "
                + "held between the floor and the cap.",
            var other => throw Undefined(other),
        };
}
