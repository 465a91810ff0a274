using Google.Protobuf.Reflection;
using Nestor.Quant.Annuities;

namespace Nestor.Api.Specs;

/// <summary>A resolved book's products, and the contracts of its policies.</summary>
public sealed class BookProducts
{
    private readonly (AnnuitySpec Spec, Annuity Terms, LifeTable?[] BySex)[] products;
    private readonly PricingModel model;

    public BookProducts(RunSpec spec)
    {
        products =
        [
            .. spec
                .Book.Products.Select(own => Inheriting(own, spec.Annuity))
                .DefaultIfEmpty(spec.Annuity)
                .Select(product =>
                    (
                        product,
                        product.WithoutDeaths(),
                        Enum.GetValues<Sex>().Select(sex => product.Mortality?.TableFor(sex)?.ToLifeTable()).ToArray()
                    )
                ),
        ];
        model = spec.ToPricingModel(products[0].Terms);
    }

    /// <summary>Without products, the file's codes are only labels, and the annuity is every policy's.</summary>
    public AnnuitySpec SpecOf(BookPolicy policy) => Of(policy).Spec;

    /// <summary>Null where nobody dies, or there is none for its sex.</summary>
    public LifeTable? TableOf(BookPolicy policy) => Of(policy).BySex[(int)policy.Sex];

    /// <summary>From the valuation date, for the policy's whole count.</summary>
    public PricingModel ModelOf(BookPolicy policy)
    {
        var (spec, terms, _) = Of(policy);

        // Amounts are kept as shares of the guarantee, so it cannot be quite 0.
        double guarantee = Math.Max(policy.Guarantee, (1e-9 * policy.Fund) + 1e-30);
        double withdrawn = policy.HasWithdrawalRate ? policy.WithdrawalRate : terms.WithdrawalRate;
        return model with
        {
            Contract = terms with
            {
                Term = policy.Remaining,
                Elapsed = policy.Elapsed,
                Premium = policy.Count * policy.Fund,
                Guarantee = Math.Max(policy.Count * guarantee, 1e-100),
                BalanceShare = policy.HasBalance
                    ? policy.Balance / guarantee
                    : Math.Max(1 - (withdrawn * Math.Max(policy.Elapsed - 1, 0)), 0),
                GrossFee = policy.HasGrossFee ? policy.GrossFee : terms.GrossFee,
                NetFee = policy.HasNetFee ? policy.NetFee : terms.NetFee,
                RollUp = policy.HasRollUp ? policy.RollUp : terms.RollUp,
                WithdrawalRate = withdrawn,
                Deaths = TableOf(policy)
                    ?.Deaths(
                        policy.IssueAge,
                        policy.Elapsed,
                        policy.Remaining,
                        spec.Period.PerYear(),
                        spec.Mortality.Multiplier
                    )
                    ?? [],
            },
        };
    }

    /// <summary>
    /// A copy with each field that it leaves out from the shared annuity, but for those of another rider.
    /// </summary>
    internal static AnnuitySpec Inheriting(AnnuitySpec product, AnnuitySpec shared)
    {
        AnnuitySpec whole = product.Clone();
        AnnuitySpec from = shared.Clone();
        V1.Rider rider = product.Rider == default ? shared.Rider : product.Rider;
        foreach (
            FieldDescriptor field in AnnuitySpec
                .Descriptor.Fields.InDeclarationOrder()
                .Where(field => !Findings.IsGiven(field, product) && Findings.IsGiven(field, shared))
        )
        {
            if (
                rider.Takes(field.Name)
                && (field.Name != "ratchet_dates" || (product.HasRatchet ? product.Ratchet : shared.Ratchet))
            )
            {
                field.Accessor.SetValue(whole, field.Accessor.GetValue(from));
            }
        }

        if (whole.Mortality is { } own && !own.Tables().Any() && from.Mortality is { } tables)
        {
            own.Table = tables.Table;
            own.Male = tables.Male;
            own.Female = tables.Female;
        }

        return whole;
    }

    private (AnnuitySpec Spec, Annuity Terms, LifeTable?[] BySex) Of(BookPolicy policy) =>
        products[Math.Min(policy.Product, products.Length - 1)];
}
