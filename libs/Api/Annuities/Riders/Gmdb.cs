using Nestor.Api.Specs;
using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities.Riders;

/// <summary>The guaranteed minimum death benefit, with no other.</summary>
internal sealed class Gmdb : RiderRules
{
    public override Rider Rider => Rider.Gmdb;

    public override bool PaysOnDeath => true;

    public override LivingBenefit ToBenefit(AnnuityProduct product, BookPolicy policy) => new NoLivingBenefit();

    public override string Describe(AnnuitySpec product) =>
        "A GMDB pays the fund's shortfall from the guarantee at death.";

    internal override void Check(AnnuitySpec annuity, string at, bool alone, Findings findings) =>
        findings.Check(
            $"{at}.death_benefit",
            annuity is not { HasDeathBenefit: true, DeathBenefit: false },
            "cannot be false for a gmdb"
        );
}
