using Nestor.Api.Annuities;
using Nestor.Quant.Contracts;
using Nestor.Quant.Valuation;

namespace Nestor.Risk.Annuities;

/// <summary>Warns when much of a GMWB's value is lost to lapses that come after its fund has run out.</summary>
internal static class LapseWarnings
{
    /// <summary>The share of the claims from which a warning is given.</summary>
    private const double MuchOfClaims = 0.05;

    /// <summary>
    /// A policy that still has a fund counts only if it loses this share of its guarantee. Less is too little to act
    /// on.
    /// </summary>
    private const double LeastOfGuarantee = 0.025;

    /// <summary>A larger book is judged by its largest policies and an even sample of the rest.</summary>
    private const int MostPolicies = 100;

    public static string? OfContract(PricingModel model, ValuationPoint start) =>
        Warning(Material(model, start.Period, start.Policy));

    public static string? OfBook(ProductRange products, IEnumerable<BookPolicy> policies)
    {
        BookPolicy[] bySize =
        [
            .. policies
                .Where(policy =>
                    products.ProductOf(policy) is { Rider.LastsForLife: false } product && product.Terms.Withdraws()
                )
                .OrderByDescending(policy => policy.Count * policy.Guarantee),
        ];
        int step = Math.Max((bySize.Length - MostPolicies) / MostPolicies, 1);
        double paid = 0;
        double lapsed = 0;
        for (int i = 0, standsFor = 1; i < bySize.Length; i += standsFor)
        {
            standsFor = i < MostPolicies ? 1 : step;
            PricingModel model = products.OnOneFactor(products.ModelOf(bySize[i]));
            EmptyFundLapses own = Material(model, 0, model.Contract.AtStart);
            paid += standsFor * own.Paid;
            lapsed += standsFor * own.Lapsed;
        }

        return Warning(new EmptyFundLapses(paid, lapsed));
    }

    private static EmptyFundLapses Material(PricingModel model, int period, PolicyState state)
    {
        EmptyFundLapses found = EmptyFundLapses.Of(model, period, state);
        return state.Fund == 0 || found.Lapsed >= LeastOfGuarantee * state.Guarantee
            ? found
            : found with
            {
                Lapsed = 0,
            };
    }

    private static string? Warning(EmptyFundLapses found)
    {
        if (found.Share < MuchOfClaims)
        {
            return null;
        }

        return $"About {100 * found.Share:0}% of the value of the GMWB's claims is lost to lapses after the fund "
            + "has run out, so the liability is likely to be too low. "
            + "Policyholders seldom give up an income that costs them nothing. To stop those lapses, "
            + "use lapse.model: dynamic with floor: 0.";
    }
}
