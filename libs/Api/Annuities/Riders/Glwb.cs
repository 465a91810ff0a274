using Nestor.Api.Specs;
using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities.Riders;

/// <summary>The guaranteed lifetime withdrawal benefit.</summary>
internal sealed class Glwb : RiderRules
{
    /// <summary>The default floor of dynamic lapse, which suits a GMWB.</summary>
    private const double HighLapseFloor = 0.5;

    public override Rider Rider => Rider.Glwb;

    public override IReadOnlyList<string> OwnFields =>
        ["withdrawal_rate", "withdrawal_rates", "first_withdrawal_age", "second_life"];

    public override bool LastsForLife => true;

    public override bool UsesAge => true;

    public override LivingBenefit ToBenefit(AnnuityProduct product, BookPolicy policy) =>
        new LifetimeWithdrawalBenefit(RateOf(product, policy)!.Value, FirstWithdrawal(product, policy));

    public override string? Obstacle(AnnuityProduct product, BookPolicy policy)
    {
        AnnuitySpec terms = product.Terms;
        bool needsAge = terms.WithdrawalRates.Count > 0 || terms.HasFirstWithdrawalAge || policy.HasFirstWithdrawalAge;
        if (needsAge && !policy.HasIssueAge)
        {
            return "it has no age, which its first withdrawal and its rate need";
        }

        if (RateOf(product, policy) is not null)
        {
            return null;
        }

        return terms.WithdrawalRates.Count > 0
            ? $"its age at the first withdrawal is below {terms.WithdrawalRates[0].FromAge}, "
                + "where withdrawal_rates start"
            : "neither it nor its product has a withdrawal rate";
    }

    public override string Describe(AnnuitySpec product)
    {
        string lives = product.SecondLife is null
            ? "Where a policy has a second life, it lasts until the second death."
            : "It lasts until the second of two independent deaths, and its ages are those of the younger life.";
        return "A GLWB's holder withdraws a share of the guarantee each period, from the first withdrawal on, "
            + "and the insurer pays what the fund cannot. Lapses fade out over the last withdrawal that the fund "
            + $"can pay, so nobody lapses from an empty fund. {lives}";
    }

    public override bool HasBalance(AnnuitySpec product) => product.DeathBenefit;

    public override IEnumerable<(string Field, string Value)> Defaults() =>
        [
            ("withdrawal_rates", "none: the one withdrawal rate applies"),
            ("first_withdrawal_age", "none: withdrawals start at the first date"),
            ("second_life", "none"),
        ];

    internal override void Check(AnnuitySpec annuity, string at, bool alone, Findings findings)
    {
        bool hasTable = annuity.WithdrawalRates.Count > 0;
        findings.Check(
            $"{at}.withdrawal_rate",
            !(annuity.HasWithdrawalRate && hasTable),
            "cannot be given together with withdrawal_rates"
        );
        findings.Check(
            $"{at}.withdrawal_rate",
            !alone || annuity.HasWithdrawalRate || hasTable,
            "or withdrawal_rates is required for a glwb"
        );
        if (
            findings.Check(
                $"{at}.withdrawal_rates",
                annuity.WithdrawalRates.Count <= Limits.Age,
                $"may list at most {Limits.Age}"
            )
        )
        {
            CheckRates(annuity, at, findings);
        }

        if (annuity.HasFirstWithdrawalAge)
        {
            findings.Between($"{at}.first_withdrawal_age", annuity.FirstWithdrawalAge, 0, Limits.Age);
        }

        if (annuity.SecondLife is { } second && findings.Required($"{at}.second_life.age", second.HasAge))
        {
            findings.Between($"{at}.second_life.age", second.Age, 0, Limits.Age);
            findings.Check($"{at}.second_life", annuity.Mortality is not null, "applies only with mortality");
        }

        if (annuity.Mortality is null)
        {
            findings.Warnings.Add(
                $"{at} is a glwb with no mortality, so nobody dies and every income runs to its term."
            );
        }

        if (annuity.Lapse is { Model: LapseModel.Dynamic, HasFloor: false })
        {
            findings.Warnings.Add(
                $"{at}.lapse.floor is left at its default of {HighLapseFloor}, which is high for a glwb: "
                    + "its holders seldom lapse once the guarantee is deep in the money. Give a floor, such as 0.1."
            );
        }
    }

    /// <summary>In periods since issue.</summary>
    private static int FirstWithdrawal(AnnuityProduct product, BookPolicy policy)
    {
        if (!policy.HasFirstWithdrawalAge && !product.Terms.HasFirstWithdrawalAge)
        {
            return 1;
        }

        double age = policy.HasFirstWithdrawalAge ? policy.FirstWithdrawalAge : product.Terms.FirstWithdrawalAge;
        double periods = (age - product.Lives.WholeAge(policy)) * product.Terms.Period.PerYear();
        return Math.Max((int)Math.Round(periods, MidpointRounding.AwayFromZero), 1);
    }

    /// <summary>Null if nothing gives one.</summary>
    private static double? RateOf(AnnuityProduct product, BookPolicy policy)
    {
        AnnuitySpec terms = product.Terms;
        if (policy.HasWithdrawalRate || terms.HasWithdrawalRate)
        {
            return policy.HasWithdrawalRate ? policy.WithdrawalRate : terms.WithdrawalRate;
        }

        int age = product.Lives.WholeAge(policy) + (FirstWithdrawal(product, policy) / terms.Period.PerYear());
        return terms.WithdrawalRates.LastOrDefault(row => row.FromAge <= age)?.Rate;
    }

    private static void CheckRates(AnnuitySpec annuity, string at, Findings findings)
    {
        foreach (var (i, row) in annuity.WithdrawalRates.Index())
        {
            string path = $"{at}.withdrawal_rates[{i}]";
            if (findings.Between($"{path}.from_age", row.FromAge, 0, Limits.Age))
            {
                bool rises = i == 0 || row.FromAge > annuity.WithdrawalRates[i - 1].FromAge;
                findings.Check($"{path}.from_age", rises, "must be greater than in the row before");
            }

            if (findings.Required($"{path}.rate", row.HasRate))
            {
                findings.Rate($"{path}.rate", row.Rate, annuity.Period, most: 1, usualYearly: 0.21);
            }
        }
    }
}
