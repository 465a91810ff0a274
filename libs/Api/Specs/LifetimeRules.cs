using Nestor.Api.Annuities;
using Nestor.Api.Annuities.Riders;
using Nestor.Quant.Markets;

namespace Nestor.Api.Specs;

/// <summary>
/// Checks one contract whose benefit depends on its holder's age, and gives a lifetime benefit its term.
/// </summary>
internal static class LifetimeRules
{
    /// <summary>The rest of the contract is sound.</summary>
    public static void Resolve(AnnuitySpec annuity, RiderRules rider, string at, Findings findings)
    {
        bool needsTerm = rider.LastsForLife && !annuity.HasTerm;
        if (
            !findings.Check(
                $"{at}.age",
                annuity.HasAge || !needsTerm,
                "is required for a benefit that runs for life, unless it has a term"
            )
        )
        {
            return;
        }

        // A file's rates are listed before a run, and the contract is then checked again with them.
        var listed = new AnnuitySpec(annuity);
        if (
            annuity.Mortality.Tables().Any(each => each.Table.HasFile)
            || (annuity.Mortality?.Improvement).Scales().Any(each => each.Scale.HasFile)
        )
        {
            listed.Mortality = null;
        }

        var product = new AnnuityProduct(listed, funds: [], new Lazy<CapitalMarket>());
        BookPolicy policy = Book.OfOne(listed).Policies[0];
        int forLife = product.Lives.PeriodsToEnd(policy);
        if (
            needsTerm
            && findings.Check(
                $"{at}.age",
                forLife is >= 1 and <= Limits.Periods,
                $"leaves {forLife:N0} periods of life, and a term must be from 1 to {Limits.Periods:N0}"
            )
        )
        {
            annuity.Term = forLife;
            policy.Remaining = forLife;
            MortalityRules.CheckLife(annuity, at, findings);
        }

        if ((rider.Obstacle(product, policy) ?? product.Lives.SecondLifeObstacle(policy)) is { } obstacle)
        {
            findings.Check(at, false, obstacle);
        }

        if (rider.LastsForLife && annuity.HasAge && annuity.Term < forLife)
        {
            int lastAge = product.Lives.WholeAge(policy) + (annuity.Term / annuity.Period.PerYear());
            findings.Warnings.Add(
                $"{at}.term cuts a lifetime benefit short at age {lastAge}, "
                    + "so its liability is likely to be too low. Without a term it runs for life."
            );
        }

        if (product.Lives.ShortTableEnd(policy) is { } end)
        {
            findings.Warnings.Add($"The mortality table ends at age {end}, and so does the income for life.");
        }
    }
}
