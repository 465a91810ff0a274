using Nestor.Api.Annuities;
using Nestor.Api.Annuities.Riders;
using Nestor.Files.Books;
using static Nestor.Files.Books.InforceField;

namespace Nestor.Risk.Books;

/// <summary>
/// Finds the fields that an in-force file has no column for, and whose defaults bear on its products.
/// </summary>
internal static class StandingDefaults
{
    /// <param name="products">Those that the file's policies have.</param>
    public static IEnumerable<(InforceField Field, string Default)> Of(InforceFile file, AnnuitySpec[] products)
    {
        bool hasTimeLeft = file.Has(Remaining, MaturityDate);
        if (!hasTimeLeft && !file.Has(Term))
        {
            yield return (Term, "the term is the product's");
        }

        bool elapsedMatters = !hasTimeLeft || products.Any(CountsFromIssue);
        if (elapsedMatters && !file.Has(Elapsed, IssueDate) && !(hasTimeLeft && file.Has(Term)))
        {
            yield return (
                Elapsed,
                hasTimeLeft
                    ? "the time elapsed since issue is what the product's term leaves, or 0"
                    : "the time elapsed since issue is 0"
            );
        }

        if (!file.Has(Count))
        {
            yield return (Count, "the count of each row is 1");
        }

        if (!file.Has(InforceField.Product))
        {
            yield return (InforceField.Product, "every row has the one product");
        }

        if (!file.Has(Age, IssueAge, BirthDate) && products.Any(product => product.Mortality is not null))
        {
            yield return (Age, "the age is the product's");
        }

        if (
            !file.Has(InforceField.Sex)
            && products.Any(product => (product.Mortality?.Male ?? product.Mortality?.Female) is not null)
        )
        {
            yield return (InforceField.Sex, "the sex is the product's");
        }

        if (!file.Has(Balance) && products.Any(product => product.HasBalance()))
        {
            yield return (Balance, "the balance is the guarantee less the withdrawals so far");
        }

        bool someLastForLife = products.Any(product => RiderRules.Of(product.Rider).LastsForLife);
        if (!file.Has(FirstWithdrawalAge) && someLastForLife)
        {
            yield return (FirstWithdrawalAge, "the age at the first withdrawal is the product's");
        }

        if (!file.Has(SecondIssueAge) && someLastForLife)
        {
            yield return (SecondIssueAge, "a policy has a second life only if its product has");
        }

        if (!file.Has(GrossFee, BaseFee))
        {
            yield return (GrossFee, "the gross fee is the product's");
        }

        if (!file.Has(NetFee))
        {
            yield return (NetFee, "the net fee is the product's");
        }

        if (!file.Has(RollUp))
        {
            yield return (RollUp, "the roll-up is the product's");
        }

        if (!file.Has(WithdrawalRate) && products.Any(product => product.Withdraws()))
        {
            yield return (WithdrawalRate, "the withdrawal rate is the product's");
        }
    }

    /// <summary>Null unless policies that are in force are taken to be new, and that changes their figures.</summary>
    public static string? ElapsedWarning(string name, InforceFile file, AnnuitySpec[] products)
    {
        bool isTakenAsNew = file.Has(Remaining, MaturityDate) && !file.Has(Elapsed, IssueDate, Term);
        if (!isTakenAsNew || file.IsSetToNone(Elapsed))
        {
            return null;
        }

        // An attained age is right whenever the policy was issued.
        bool hasAgeNow = file.Has(Age, BirthDate);
        bool Matters(AnnuitySpec product) => HasSchedules(product) || (product.Mortality is not null && !hasAgeNow);
        if (!products.Any(product => !product.HasTerm && Matters(product)))
        {
            return null;
        }

        return $"No column of {name} gives the time since issue, so policies are taken to be issued today. "
            + "That affects their ages, lapses, charges and anniversaries. "
            + "Name the column in book.columns.elapsed or book.columns.issue_date, "
            + "or set book.columns.elapsed to none if the policies are new.";
    }

    private static bool CountsFromIssue(AnnuitySpec product) => product.Mortality is not null || HasSchedules(product);

    /// <summary>Whether any of its terms follows the time since issue.</summary>
    private static bool HasSchedules(AnnuitySpec product) =>
        product.HasRenewal
        || product.SurrenderCharges.Any(charge => charge.From > 0)
        || product.RatchetDates == RatchetDates.Anniversaries
        || product.Withdraws()
        || product.Lapse?.Base.Any(rate => rate.From > 0) == true;
}
