using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Google.Protobuf.Reflection;
using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Collects what the rules find in a spec. Each check returns whether it passed.</summary>
internal sealed class Findings
{
    /// <summary>Starts the message of a field that lacks one of several keys.</summary>
    public const string Needs = "needs ";

    public const string NameRule = "must have 1 to 64 letters, digits, dashes and underscores";

    public List<Fault> Faults { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>A model's id, or the name of a scenario set or of a study's source.</summary>
    public static bool IsName(string text) =>
        text.Length is > 0 and <= 64 && text.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_');

    public static bool IsGiven(FieldDescriptor field, IMessage message) =>
        field.HasPresence ? field.Accessor.HasValue(message) : !IsEmpty(field.Accessor.GetValue(message));

    public bool Check(string path, bool holds, string otherwise)
    {
        if (!holds)
        {
            Faults.Add(new Fault(path, otherwise));
        }

        return holds;
    }

    public bool Required(string path, bool given) => Check(path, given, "is required");

    public bool OneOf(string path, bool given, params string[] keys) =>
        Check(path, given, Needs + Wording.Alternatives(keys));

    public bool Choice<T>(string path, T value)
        where T : struct, Enum =>
        Check(
            path,
            Enum.IsDefined(value) && !value.Equals(default(T)),
            $"must be given as {Wording.Alternatives(Enum.GetValues<T>().Skip(1).Select(v => v.ShortName()))}"
        );

    /// <summary>Refuses each field that is given and is not among those allowed.</summary>
    public void Only(string path, IMessage message, string[] allowed, string reason)
    {
        foreach (
            FieldDescriptor field in message
                .Descriptor.Fields.InDeclarationOrder()
                .Where(field => !allowed.Contains(field.Name))
        )
        {
            Check($"{path}.{field.Name}".TrimStart('.'), !IsGiven(field, message), reason);
        }
    }

    /// <summary>Refuses each of some fields that is given.</summary>
    public void Without(string path, IMessage? message, string[] refused, string reason)
    {
        if (message is not null)
        {
            Only(
                path,
                message,
                [.. message.Descriptor.Fields.InDeclarationOrder().Select(field => field.Name).Except(refused)],
                reason
            );
        }
    }

    /// <summary>The name of a user's file, and its hash if that is given.</summary>
    public void File(string path, string? name, string? sha256)
    {
        if (name is not null)
        {
            Check(
                $"{path}.file",
                name.Length is > 0 and <= 1000 && !name.Any(char.IsControl),
                "must name a file, in one line of at most 1,000 characters"
            );
        }

        if (sha256 is not null && Check($"{path}.sha256", name is not null, "applies only with a file"))
        {
            Check(
                $"{path}.sha256",
                sha256.Length == 64 && sha256.All(char.IsAsciiHexDigit),
                "must be 64 hexadecimal digits"
            );
        }
    }

    /// <summary>The sizes of a network's layers, which it fills in if there are none.</summary>
    public bool Units(string path, RepeatedField<int> units, int[] usual, int mostLayers, int mostUnits)
    {
        if (units.Count == 0)
        {
            units.AddRange(usual);
        }

        return Check(path, units.Count <= mostLayers, $"may list at most {mostLayers} layers")
            && units.Index().All(layer => Count($"{path}[{layer.Index}]", layer.Item, 1, mostUnits));
    }

    public bool ModelName(string path, string text) =>
        Check(path, IsName(text), "must be a model's id, as in 'nestor models list'");

    public bool Count(string path, long value, long least, long most)
    {
        // A number too large for its field arrives as the field's limit, which the user did not write.
        bool isClamped = value is int.MaxValue or int.MinValue or long.MaxValue or long.MinValue;
        string given = isClamped ? "" : $", not {value:N0}";
        return Check(path, value >= least && value <= most, $"must be from {least:N0} to {most:N0}{given}");
    }

    public bool Between(string path, double value, double least, double most) =>
        Check(path, value >= least && value <= most, $"must be from {least:G3} to {most:G3}, not {value}");

    /// <summary>As <see cref="Between"/>, for a figure that people also write as a percentage.</summary>
    public bool Fraction(string path, double value, double least = 0, double most = 1) =>
        Check(
            path,
            value >= least && value <= most,
            $"must be from {least} to {most}, not {value}{PercentHint(value)}"
        );

    /// <summary>As <see cref="Fraction"/>, for a rate per period, with a warning if it looks yearly.</summary>
    public bool Rate(string path, double value, TimeUnit period, double most, double usualYearly)
    {
        bool isSound = Fraction(path, value, 0, most);
        WarnOfUnit(path, isSound ? value : 0, period, usualYearly);
        return isSound;
    }

    public bool AtMost(string path, int items, int most) => Check(path, items <= most, $"may list at most {most}");

    /// <summary>That each item of a list has a name of its own.</summary>
    public bool Names(string path, string[] names)
    {
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        int before = Faults.Count;
        foreach (var (i, name) in names.Index())
        {
            if (Check($"{path}[{i}].name", IsName(name), NameRule))
            {
                Check($"{path}[{i}].name", seen.Add(name), "is already used by an earlier one");
            }
        }

        return Faults.Count == before;
    }

    /// <summary>That a name is among those that the spec has defined.</summary>
    public bool Known(string path, string name, string[] known, string noun)
    {
        if (known.Contains(name))
        {
            return true;
        }

        string advice = Wording.Nearest(name, known) is { } nearest
            ? $"did you mean {nearest}?"
            : $"use {Wording.Alternatives(known.Take(20))}";
        return Check(path, false, $"there is no {noun} '{Wording.Clip(name)}'; {advice}");
    }

    public bool Level(string path, double value) =>
        Check(path, value is > 0 and < 1, $"must be a level above 0 and below 1, not {value}{PercentHint(value)}");

    /// <summary>
    /// Warns of a figure per month or quarter that would be plausible per year, and is not as it stands.
    /// </summary>
    /// <param name="usualYearly">The largest yearly figure that raises no doubt.</param>
    /// <param name="power">How the figure grows with time: 1 for a rate, ½ for a volatility.</param>
    public void WarnOfUnit(string path, double value, TimeUnit unit, double usualYearly, double power = 1)
    {
        double yearly = value * Math.Pow(unit.PerYear(), power);
        if (unit.PerYear() > 1 && Math.Abs(yearly) > usualYearly)
        {
            Warnings.Add(
                $"{path} is {value} a {unit.ShortName()}, which is {yearly * 100:0}% a year. "
                    + "Is it a yearly figure? It is used as given."
            );
        }
    }

    private static bool IsEmpty(object value) =>
        value is ICollection { Count: 0 } || (value is Enum name && Convert.ToInt32(name) == 0);

    private static string PercentHint(double value) =>
        value is > 1 and < 100 ? $"; for {value}% write {(decimal)value / 100}" : "";
}
