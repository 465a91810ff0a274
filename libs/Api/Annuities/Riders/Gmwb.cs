using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities.Riders;

/// <summary>The guaranteed minimum withdrawal benefit.</summary>
internal sealed class Gmwb : RiderRules
{
    public override Rider Rider => Rider.Gmwb;

    public override IReadOnlyList<string> OwnFields => ["withdrawal_rate", "withdrawal_limit"];

    public override LivingBenefit ToBenefit(AnnuityProduct product, BookPolicy policy) =>
        new WithdrawalBenefit(
            policy.HasWithdrawalRate ? policy.WithdrawalRate : product.Terms.WithdrawalRate,
            WithinBalance: product.Terms.WithdrawalLimit == WithdrawalLimit.Balance
        );

    public override string? Obstacle(AnnuityProduct product, BookPolicy policy) =>
        policy.HasWithdrawalRate || product.Terms.HasWithdrawalRate
            ? null
            : "neither it nor its product has a withdrawal rate";

    public override string Describe(AnnuitySpec product)
    {
        string limit =
            product.WithdrawalLimit == WithdrawalLimit.Balance
                ? "Withdrawals stop once they have used up the balance."
                : "Withdrawals go on to the term, even once they add up to more than the guarantee.";
        return "A GMWB's holder withdraws a share of the guarantee each period, "
            + $"and the insurer pays what the fund cannot. {limit}";
    }

    public override bool HasBalance(AnnuitySpec product) =>
        product.DeathBenefit || product.WithdrawalLimit == WithdrawalLimit.Balance;

    public override IEnumerable<(string Field, string Value)> Defaults() =>
        [("withdrawal_limit", WithdrawalLimit.Term.ShortName())];

    internal override void Check(AnnuitySpec annuity, string at, bool alone, Findings findings)
    {
        findings.Check($"{at}.withdrawal_rate", !alone || annuity.HasWithdrawalRate, "is required for a gmwb");
        bool withdraws = annuity.WithdrawalRate > 0 || !annuity.HasWithdrawalRate;
        if (annuity.RollUp > 0 && withdraws)
        {
            findings.Warnings.Add(
                $"{at}.roll_up goes on during withdrawals, so each withdrawal is larger than the last, "
                    + "to the end of the term. "
                    + "Most contracts stop the roll-up at the first withdrawal. For one that is in payment, "
                    + "remove roll_up and give the guarantee as it now stands."
            );
        }
    }
}
