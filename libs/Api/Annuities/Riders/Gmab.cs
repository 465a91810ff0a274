using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities.Riders;

/// <summary>The guaranteed minimum accumulation benefit.</summary>
internal sealed class Gmab : RiderRules
{
    public override Rider Rider => Rider.Gmab;

    public override IReadOnlyList<string> OwnFields => ["renewal"];

    public override LivingBenefit ToBenefit(AnnuityProduct product, BookPolicy policy) =>
        product.Terms.HasRenewal ? new AccumulationBenefit(product.Terms.Renewal) : new AccumulationBenefit();

    public override string Describe(AnnuitySpec product)
    {
        if (!product.HasRenewal)
        {
            return "A GMAB with no renewal pays the fund's shortfall from the guarantee at the term.";
        }

        string renewal = Outlines.Count(product.Renewal, product.Period.ShortName());
        return $"A GMAB pays the fund's shortfall from the guarantee every {renewal} from issue and at the term, "
            + "and starts again from the larger of the two.";
    }

    public override IEnumerable<(string Field, string Value)> Defaults() => [("renewal", "none before the term")];

    internal override void Check(AnnuitySpec annuity, string at, bool alone, Findings findings)
    {
        if (annuity.HasRenewal)
        {
            findings.Count($"{at}.renewal", annuity.Renewal, 1, Limits.Periods);
        }
    }
}
