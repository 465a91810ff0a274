using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Files.Books;

namespace Nestor.Risk.Books;

/// <summary>What a policy needs when its benefit depends on its holder's age.</summary>
internal static class LifetimePolicies
{
    private const int AdultAge = 18;

    /// <summary>
    /// Gives it its first withdrawal and any second life. Returns why it cannot be modelled, or null.
    /// </summary>
    public static string? Fill(InforceRow row, BookPolicy policy, AnnuityProduct product)
    {
        if (!product.Rider.LastsForLife)
        {
            return null;
        }

        if (row[InforceField.FirstWithdrawalAge] is { } firstAge)
        {
            policy.FirstWithdrawalAge = firstAge;
        }

        SecondLifeSpec? usual = product.Terms.SecondLife;

        // Extracts write an age of 0 for no second life.
        bool isSingle = row[InforceField.SecondIssueAge] == 0;
        if (!isSingle && (row[InforceField.SecondIssueAge] ?? usual?.Age) is { } secondAge)
        {
            policy.SecondAge = secondAge;
            policy.SecondSex = (Sex?)row.SecondSex ?? usual?.Sex ?? default;
        }

        bool areAges =
            policy.FirstWithdrawalAge is >= 0 and <= Limits.Age && policy.SecondAge is >= 0 and <= Limits.Age;
        return areAges
            ? null
            : $"its age at the first withdrawal, or its second life's age, is not from 0 to {Limits.Age}";
    }

    /// <summary>Of one policy, whose term is set.</summary>
    public static IEnumerable<string> Warnings(BookPolicy policy, AnnuityProduct product)
    {
        if (policy is { HasSecondAge: true, SecondAge: < AdultAge })
        {
            yield return $"its second life was under {AdultAge} at issue, and the income lasts for that life too";
        }

        if (policy is { HasFirstWithdrawalAge: true, FirstWithdrawalAge: 0 })
        {
            yield return "its first_withdrawal_age is 0, so it is taken to have been withdrawing since issue; "
                + "leave the cell blank to take the product's age";
        }

        if (!product.Rider.UsesAge || !policy.HasIssueAge)
        {
            yield break;
        }

        if (product.Rider.LastsForLife && policy.Elapsed + policy.Remaining < product.Lives.PeriodsToEnd(policy))
        {
            yield return "a term or a maturity date cuts its lifetime benefit short, "
                + "so its liability is likely to be too low; with none it runs for life";
        }

        if (product.Lives.ShortTableEnd(policy) is { } end)
        {
            yield return $"the mortality table ends at age {end}, and so does its income for life";
        }
    }

    /// <summary>Of what a whole file leaves out.</summary>
    /// <param name="products">Those that its policies have.</param>
    public static IEnumerable<string> Warnings(string name, InforceFile file, IEnumerable<AnnuityProduct> products)
    {
        AnnuitySpec[] forLife =
        [
            .. products.Where(product => product.Rider.LastsForLife).Select(product => product.Terms),
        ];
        bool givesFirstAge = file.Rows.Any(row => row[InforceField.FirstWithdrawalAge] is not null);
        if (!givesFirstAge && forLife.Any(product => !product.HasFirstWithdrawalAge))
        {
            yield return $"Neither {name} nor the product gives a first_withdrawal_age, "
                + "so every glwb is taken to have been withdrawing since issue, with no roll-up.";
        }

        if (!file.Has(InforceField.Balance) && forLife.Any(product => product.DeathBenefit))
        {
            yield return $"{name} has no balance, so each glwb's death benefit starts from its whole guarantee. "
                + "That is too high once it has rolled up, ratcheted or paid withdrawals.";
        }
    }
}
