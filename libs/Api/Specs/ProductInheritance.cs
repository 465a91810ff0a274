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
            if (isMissing && applies)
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
}
