using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results.Validation;

/// <param name="Part">The path in the spec of the block that it belongs to.</param>
/// <param name="Meaning">Empty where the same field has been explained above.</param>
public sealed record Assumption(string Part, string Name, string Value, string Meaning);

/// <summary>
/// Every setting that a run used, each with its unit and meaning. Each product is listed whole, with what it inherits,
/// what it leaves to a default, and what its policies have of their own.
/// </summary>
public sealed class Assumptions
{
    /// <summary>A longer list is left to the spec at the report's end.</summary>
    private const int MostItems = 12;

    private const string FromFile = "each policy's own";

    private readonly RunSpec spec;
    private readonly BookResult? book;
    private readonly HashSet<FieldDescriptor> explained = [];
    private readonly List<Assumption> listed = [];

    /// <summary>The spec as it was written, if its market has been restated in another unit of time since.</summary>
    private readonly RunSpec? restated;

    private Assumptions(Run run, RunSpec? written)
    {
        spec = run.Spec;
        restated = written?.Market?.Per == spec.Market?.Per ? null : written;
        book = run.Book;
    }

    /// <param name="run">Not a study, since only a study's runs have resolved specs.</param>
    /// <param name="written">Its spec as the user wrote it, if there is a record of that.</param>
    public static IReadOnlyList<Assumption> Of(Run run, RunSpec? written = null)
    {
        var assumptions = new Assumptions(run, written);
        assumptions.AddMessage(run.Spec, "");
        return assumptions.listed;
    }

    /// <summary>What a field means when a resolved spec leaves it out; null if it then plays no part.</summary>
    private static string? DefaultOf(FieldDescriptor field) =>
        (field.ContainingType.Name, field.Name) switch
        {
            (nameof(RegimeSwitchingSpec), "initial_regime") => "drawn from the stationary distribution",
            (nameof(FundSpec), "fee") => "0",
            (nameof(LifeTableSpec), "nearest_birthday") => "no",
            _ => null,
        };

    private static string WithUnit(string value, string? unit)
    {
        string? shown = unit switch
        {
            "0 to 1" or "share" or "currency" => null,
            "years" or "months" or "paths" when value == "1" => unit[..^1],
            _ => unit,
        };
        return shown is null ? value : $"{value} {shown}";
    }

    private void AddMessage(IMessage message, string path)
    {
        Dictionary<string, object> given = MessageWriter
            .DeclaredFields(message)
            .ToDictionary(each => each.Name, each => each.Value);
        foreach (FieldDescriptor field in message.Descriptor.Fields.InDeclarationOrder())
        {
            if (field.FieldType == FieldType.Message && field.MessageType == AnnuitySpec.Descriptor)
            {
                // The shared annuity and the products are listed together, where the annuity stands.
                if (message is RunSpec { Annuity: not null })
                {
                    AddProducts();
                }
            }
            else if (given.TryGetValue(field.Name, out object? value))
            {
                AddValue(field, value, path);
            }
            else if (DefaultOf(field) is { } usual)
            {
                Add(field, usual, path);
            }
        }
    }

    private void AddValue(FieldDescriptor field, object value, string parent)
    {
        string path = parent.Length == 0 ? field.Name : $"{parent}.{field.Name}";
        bool isFreeForm =
            field.FieldType == FieldType.Message
            && (
                field.MessageType.File.Package != RunSpec.Descriptor.File.Package
                || field.MessageType == CorrelationRow.Descriptor
            );
        switch (value)
        {
            case Google.Protobuf.WellKnownTypes.Struct shares when field.IsMap:
                Add(field, Show(field, shares), parent);
                break;
            case IList<ZeroRateSpec> curve:
                Add(
                    field,
                    string.Join("; ", curve.Select(point => $"{point.Years:0.##} years {point.Rate:0.000%}")),
                    parent
                );
                break;
            case IList { Count: > MostItems } list when field.Name is not ("funds" or "indices"):
                Add(field, $"{list.Count:N0} items", parent);
                break;
            case var _ when isFreeForm:
                Add(field, "see the spec below", parent);
                break;
            case IMessage part when MessageWriter.DeclaredFields(part).Any():
                AddMessage(part, path);
                break;
            case IMessage:
                Add(field, "chosen", parent);
                break;
            case IList parts when field.FieldType == FieldType.Message:
                foreach (var (i, part) in parts.Cast<IMessage>().Index())
                {
                    AddMessage(part, $"{path}[{i}]");
                }

                break;
            default:
                Add(field, AsWritten(field, value, path) ?? Show(field, value), parent);
                break;
        }
    }

    /// <summary>A market's figure in the user's unit of time, and then as it was used. Null if they are the same.</summary>
    private string? AsWritten(FieldDescriptor field, object used, string path)
    {
        if (restated is null || !path.StartsWith("market.", StringComparison.Ordinal))
        {
            return null;
        }

        object? given = MessageWriter.Leaves(restated).FirstOrDefault(leaf => leaf.Path == path).Value;
        if (given is null || given.Equals(used))
        {
            return null;
        }

        return $"{WithUnit($"{given}", field.Unit(restated))}, restated as {WithUnit($"{used:G6}", field.Unit(spec))}";
    }

    private string Show(FieldDescriptor field, object value) =>
        value switch
        {
            IList list => WithUnit(string.Join(", ", list.Cast<object>()), field.Unit(spec)),
            Google.Protobuf.WellKnownTypes.Struct shares => string.Join(
                ", ",
                shares.Fields.Select(share => $"{share.Key} {share.Value.NumberValue}")
            ),
            bool on => on ? "yes" : "no",
            _ => WithUnit($"{value}", field.Unit(spec)),
        };

    private void AddProducts()
    {
        foreach (var (place, product) in Definitions.InForce(new ProductRange(spec), book))
        {
            string path = product.Terms.HasName ? $"book.products[{place}]" : "annuity";
            Dictionary<string, object> given = MessageWriter
                .DeclaredFields(product.Terms)
                .ToDictionary(each => each.Name, each => each.Value);
            foreach (FieldDescriptor field in AnnuitySpec.Descriptor.Fields.InDeclarationOrder())
            {
                if (!product.Rider.Takes(field.Name))
                {
                    continue;
                }

                object? value = given.GetValueOrDefault(field.Name);
                if (value is IMessage or IList && !field.IsMap)
                {
                    AddValue(field, value, path);
                    continue;
                }

                string? own = value is null ? DefaultOf(field, product) : Show(field, value);
                if ((spec.Book is null ? own : InBook(field, own, place, product)) is { } stated)
                {
                    Add(field, stated, path);
                }
            }
        }
    }

    /// <summary>
    /// Null for a field that plays no part. A new field must be added here, or to its rider's defaults.
    /// </summary>
    private string? DefaultOf(FieldDescriptor field, AnnuityProduct product)
    {
        if (product.Rider.Defaults().FirstOrDefault(each => each.Field == field.Name).Value is { } usual)
        {
            return usual;
        }

        return field.Name switch
        {
            "name" or "term" or "premium" or "guarantee" or "withdrawal_rate" or "age" or "sex" => null,
            "allocation" => spec.Funds.Count > 1 ? null : "all in the one fund",
            "surrender_charges" => "none",
            "ratchet_dates" => product.Terms.Ratchet ? RatchetDates.All.ShortName() : null,
            "roll_up" or "rider_fee" => Show(field, 0),
            "death_benefit" or "rebalance" => "no",
            "mortality" => "none",
            _ => throw new ArgumentOutOfRangeException(
                nameof(field),
                field.Name,
                "The report knows no default for it."
            ),
        };
    }

    /// <summary>A product's value, with what the file puts in its place.</summary>
    private string? InBook(FieldDescriptor field, string? value, int place, AnnuityProduct product)
    {
        if (field.Name is "premium" or "guarantee")
        {
            return field.Name == "guarantee" ? FromFile : null;
        }

        if (field.Name is "age" or "sex" && product.Terms.Mortality is null && !product.Rider.UsesAge)
        {
            return null;
        }

        // Without a record of the file's columns, any of these may have been among them.
        bool mayBeInFile = book?.RowTerms?.Columns.Contains(field.Name)
            ?? field.Name is "term" or "age" or "sex" or "gross_fee" or "net_fee" or "roll_up" or "withdrawal_rate";
        if (mayBeInFile)
        {
            return value is null ? FromFile : $"{value}, unless the file gives a policy's own";
        }

        if (
            book?.RowTerms?.Rates.FirstOrDefault(rate => rate.Product == place && rate.Field == field.Name)
            is not { } own
        )
        {
            return value;
        }

        string range = own.Low == own.High ? $"{own.Low:G6}" : $"from {own.Low:G6} to {own.High:G6}";
        string rates = WithUnit(range, field.Unit(spec));
        return own.Rows == own.ProductRows
            ? $"{FromFile}, {rates}"
            : $"{value}, but {own.Rows:N0} of its {own.ProductRows:N0} policies have their own, {rates}";
    }

    private void Add(FieldDescriptor field, string value, string part) =>
        listed.Add(new Assumption(part, FieldHelp.Label(field.Name), value, explained.Add(field) ? field.Help() : ""));
}
