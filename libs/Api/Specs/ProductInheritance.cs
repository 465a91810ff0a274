using Google.Protobuf.Reflection;
using Nestor.Api.Annuities.Riders;

namespace Nestor.Api.Specs;

/// <summary>A book's product takes what it leaves out from the spec's annuity.</summary>
internal static class ProductInheritance
{
    /// <summary>A copy with each missing field from the shared annuity, except those of another rider.</summary>
    public static AnnuitySpec Inheriting(this AnnuitySpec product, AnnuitySpec shared)
    {
        AnnuitySpec whole = product.Clone();
        AnnuitySpec from = shared.Clone();
        RiderRules? rider = RiderRules.Find(product.Rider == default ? shared.Rider : product.Rider);
        bool ratchets = product.HasRatchet ? product.Ratchet : shared.Ratchet;
        foreach (FieldDescriptor field in AnnuitySpec.Descriptor.Fields.InDeclarationOrder())
        {
            bool isMissing = !Findings.IsGiven(field, product) && Findings.IsGiven(field, shared);
            bool applies = rider?.Takes(field.Name) != false && (field.Name != "ratchet_dates" || ratchets);

            // A product's own rate of withdrawal, of either form, replaces both.
            bool isReplaced =
                field.Name is "withdrawal_rate" or "withdrawal_rates"
                && (product.HasWithdrawalRate || product.WithdrawalRates.Count > 0);
            if (isMissing && applies && !isReplaced)
            {
                field.CopyTo(from, whole);
            }
        }

        if (whole.Mortality is { } own && !own.Tables().Any() && from.Mortality is { } tables)
        {
            own.Table = tables.Table;
            own.Male = tables.Male;
            own.Female = tables.Female;
            own.Improvement ??= tables.Improvement;
        }

        return whole;
    }
}
