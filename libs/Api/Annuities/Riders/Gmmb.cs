using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities.Riders;

/// <summary>The guaranteed minimum maturity benefit.</summary>
internal sealed class Gmmb : RiderRules
{
    public override Rider Rider => Rider.Gmmb;

    public override LivingBenefit ToBenefit(AnnuityProduct product, BookPolicy policy) => new MaturityBenefit();

    public override string Describe(AnnuitySpec product) =>
        "A GMMB pays the fund's shortfall from the guarantee at the term.";
}
