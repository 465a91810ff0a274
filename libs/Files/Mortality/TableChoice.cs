using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <summary>Chooses among the tables, or the years, of a file that has several.</summary>
internal static class TableChoice
{
    /// <summary>The place of the table that is wanted.</summary>
    /// <param name="cause">What shows that there are several, where the file does not plainly list them.</param>
    public static int Table(string[] names, string? wanted, FileFaults faults, string cause = "it holds several tables")
    {
        if (wanted is null && names.Length == 1)
        {
            return 0;
        }

        int[] found = wanted is null ? [] : Matching(names, wanted);
        if (found is [var only])
        {
            return only;
        }

        string fault = wanted is null ? cause : $"no single table is named {FileFaults.Quote(wanted)}";
        IEnumerable<string> listed = WithoutSharedStart(names)
            .Take(25)
            .Select((name, i) => $"{i + 1} {FileFaults.Quote(name)}");
        throw faults.Fatal($"{fault}; set table_name to the name or the number of one of {string.Join(", ", listed)}");
    }

    /// <param name="cause">What shows that there are several.</param>
    public static int Year(IEnumerable<int> years, int? wanted, FileFaults faults, string cause)
    {
        int[] all = [.. years.Distinct().Order()];
        if (wanted is { } year ? all.Contains(year) : all.Length == 1)
        {
            return wanted ?? all[0];
        }

        if (all.Length == 0)
        {
            throw faults.Fatal("year is set, but the rates are not by calendar year");
        }

        string choices = all.Length <= 6 ? $"of {string.Join(", ", all)}" : $"from {all[0]} to {all[^1]}";
        throw faults.Fatal($"{(wanted is null ? cause : $"it has no rates for {wanted}")}; set year to one {choices}");
    }

    /// <summary>
    /// By the whole name, or else the number, or else whole words of the name, so that Male is not Female.
    /// </summary>
    private static int[] Matching(string[] names, string wanted)
    {
        int[] places = [.. Enumerable.Range(0, names.Length)];
        int[] exact = [.. places.Where(place => Headings.Key(names[place]) == Headings.Key(wanted))];
        if (exact.Length > 0)
        {
            return exact;
        }

        if (int.TryParse(wanted, out int number) && number >= 1 && number <= names.Length)
        {
            return [number - 1];
        }

        return
        [
            .. places.Where(place => Spaced(names[place]).Contains(Spaced(wanted), StringComparison.OrdinalIgnoreCase)),
        ];

        static string Spaced(string name)
        {
            string unpunctuated = string.Concat(name.Select(c => char.IsLetterOrDigit(c) ? c : ' '));
            string[] words = unpunctuated.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            return $" {string.Join(' ', words)} ";
        }
    }

    /// <summary>A message shows only the start of a name, and long names often differ only after that.</summary>
    private static string[] WithoutSharedStart(string[] names)
    {
        int shared = names.Min(name => name.AsSpan().CommonPrefixLength(names[0]));
        int cut = names[0].AsSpan(0, shared).LastIndexOfAny(" -–,") + 1;
        return cut > 12 && names.Length > 1 ? [.. names.Select(name => $"…{name[cut..]}")] : names;
    }
}
