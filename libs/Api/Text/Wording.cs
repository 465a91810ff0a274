using System.Text.Json;
using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>How names and users' text appear in specs, results and messages.</summary>
public static class Wording
{
    public const string KnockIn =
        "knock-ins are not supported; with no rebate, a knock-in equals a european less the knock-out";

    public static string Capitalised(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary><c>RIDER_GMWB</c> is written <c>gmwb</c>.</summary>
    public static string ShortName(this EnumValueDescriptor value) =>
        value
            .Name[(JsonNamingPolicy.SnakeCaseUpper.ConvertName(value.EnumDescriptor.Name).Length + 1)..]
            .ToLowerInvariant();

    public static string ShortName(this Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>A user's text with nothing that a terminal would act on.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? '\uFFFD' : c));

    /// <summary>A message without the user and password of any address in it.</summary>
    public static string WithoutPasswords(string text) => Regex.Replace(text, @"//\S*@", "//");

    /// <summary>For messages. The end of a long path is what tells it apart.</summary>
    public static string FileName(string name) => Printable(name.Length > 200 ? $"…{name[^200..]}" : name);

    public static string Clip(string text) => ClipTo(text, 60);

    public static string ClipTo(string text, int most) => Printable(text.Length > most ? text[..most] + "…" : text);

    public static string Alternatives(IEnumerable<string> names) =>
        names.ToArray() is { Length: > 1 } all ? $"{string.Join(", ", all[..^1])} or {all[^1]}" : string.Concat(names);

    /// <summary>The name that the text is most likely a slip for, if any is close.</summary>
    public static string? Nearest(string text, IEnumerable<string> names)
    {
        text = Clip(text).ToLowerInvariant();
        return names
            .Select(name =>
                (
                    Name: name,
                    Distance: text.Length > 2 && (name.Contains(text) || text.Contains(name)) ? 2 : Distance(text, name)
                )
            )
            .Where(candidate => candidate.Distance <= Math.Max(2, text.Length / 3))
            .OrderBy(candidate => candidate.Distance)
            .ThenBy(candidate => Distance(text, candidate.Name))
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
    }

    /// <summary>Levenshtein's distance.</summary>
    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char c in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (
                    row[j],
                    Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (c == b[j - 1] ? 0 : 1))
                );
            }
        }

        return row[^1];
    }
}
