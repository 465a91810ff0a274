using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Specs;

public static class SpecFields
{
    /// <summary>Whether a resolved spec trades at all.</summary>
    public static bool IsHedged(this RunSpec spec) => spec.Hedge is { Strategy: not HedgeStrategy.None };

    /// <summary>The place of a product in a spec's book, or -1.</summary>
    public static int PlaceOfProduct(this RunSpec spec, string name) =>
        spec
            .Book.Products.ToList()
            .FindIndex(each => each.Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>Makes a field of one message what it is in another. They then share any block that it holds.</summary>
    public static void CopyTo(this FieldDescriptor field, IMessage from, IMessage to)
    {
        object value = field.Accessor.GetValue(from);
        if (value is IDictionary<string, double> shares)
        {
            field.Accessor.Clear(to);
            ((MapField<string, double>)field.Accessor.GetValue(to)).Add(shares);
        }
        else if (value is IList items)
        {
            field.Accessor.Clear(to);
            items.Cast<object>().ToList().ForEach(item => ((IList)field.Accessor.GetValue(to)).Add(item));
        }
        else if (Findings.IsGiven(field, from))
        {
            field.Accessor.SetValue(to, value);
        }
        else if (Findings.IsGiven(field, to))
        {
            field.Accessor.Clear(to);
        }
    }
}
