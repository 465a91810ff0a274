using Nestor.Api.Specs;
using Nestor.Quant.Contracts;
using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities.Riders;

/// <summary>The guaranteed minimum income benefit.</summary>
internal sealed class Gmib : RiderRules
{
    public override Rider Rider => Rider.Gmib;

    public override IReadOnlyList<string> OwnFields => ["income_rate", "utilisation"];

    public override bool UsesAge => true;

    public override LivingBenefit ToBenefit(AnnuityProduct product, BookPolicy policy)
    {
        int toEndOfTable = product.Lives.PeriodsToEnd(policy, oldest: int.MaxValue) - policy.Elapsed;
        double[] deaths = product.Lives.Deaths(policy, Math.Max(toEndOfTable, policy.Remaining));
        var income = LifeAnnuity.Of(deaths.AsSpan(policy.Remaining), product.Capital.LogPrices[policy.Remaining..]);
        AnnuitySpec terms = product.Terms;
        return new IncomeBenefit(terms.IncomeRate, terms.HasUtilisation ? terms.Utilisation : 1, income);
    }

    public override string Describe(AnnuitySpec product) =>
        "A GMIB's holder may exchange the fund at the term for a life income of the income rate times the guarantee. "
        + "The insurer pays the utilisation times the fund's shortfall from that income's price, "
        + "which comes from the mortality table and that date's curve.";

    public override IEnumerable<(string Field, string Value)> Defaults() => [("utilisation", "1")];

    internal override void Check(AnnuitySpec annuity, string at, bool alone, Findings findings)
    {
        if (findings.Check($"{at}.income_rate", annuity.HasIncomeRate, "is required for a gmib"))
        {
            findings.Rate($"{at}.income_rate", annuity.IncomeRate, annuity.Period, most: 1, usualYearly: 0.21);
        }

        findings.Fraction($"{at}.utilisation", annuity.Utilisation);
        findings.Check(
            $"{at}.mortality",
            annuity.Mortality is not null,
            "is required to price a gmib's income, such as {table: gompertz_makeham}"
        );
    }
}
