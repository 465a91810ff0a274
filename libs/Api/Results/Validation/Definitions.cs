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
            MarketSpec.ModelOneofCase.Gbm =>
                "Prices follow geometric Brownian motion. The risk-neutral measure changes only the drift.",
            MarketSpec.ModelOneofCase.RegimeSwitching => RegimeSwitching(market.RegimeSwitching),
            MarketSpec.ModelOneofCase.Heston => "The variance follows Heston's (1993) square-root process, "
                + "which is simulated by Andersen's (2008) quadratic-exponential step. "
                + "The risk-neutral measure changes only the drift.",
            var other => throw Undefined(other),
        };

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
        yield return "Each period the fund earns the index's return and pays the gross fee, "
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
                    : "The balance starts at the guarantee, and each withdrawal since issue lowers it."
            );
        }

        if (terms.DeathBenefit && !product.Rider.PaysOnDeath)
        {
            rules.Add($"A death benefit pays the fund's shortfall from the {(hasBalance ? "balance" : "guarantee")}.");
        }

        string balanceToo = hasBalance ? " So does the balance." : "";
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
            rules.Add($"The guarantee grows by its roll-up every {period}, to the end of the term.{balanceToo}");
        }

        rules.Add(Lapses(terms.Lapse.Model));
        rules.Add(terms.Mortality is null ? "Nobody dies." : "Deaths follow the mortality table, by age and duration.");
        return string.Join(' ', rules);
    }

    private static string Lapses(LapseModel model) =>
        model switch
        {
            LapseModel.None => "Nobody lapses.",
            LapseModel.Static => "Policies lapse at the base rate for their duration.",
            LapseModel.Dynamic => "Dynamic lapse multiplies the base rate by 1 − slope × (guarantee / fund − trigger), "
                + "held between the floor and the cap.",
            var other => throw Undefined(other),
        };
}
