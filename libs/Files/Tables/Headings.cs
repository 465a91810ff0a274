using System.Text.RegularExpressions;

namespace Nestor.Files.Tables;

/// <summary>A table's header. Names match whatever their case, spaces and punctuation.</summary>
internal sealed partial class Headings
{
    private readonly string[] names;
    private readonly string[] keys;
    private readonly string[] fullKeys;
    private readonly string[][] parts;
    private readonly FileFaults faults;

    public Headings(Row row, FileFaults faults)
        : this(row.Line, row.Cells, [.. row.Cells.Select(cell => new[] { cell })], faults) { }

    /// <param name="names">Each column's name in the main row of the header.</param>
    /// <param name="parts">Each column's cells in all the rows of the header, from the top down.</param>
    public Headings(int line, string[] names, string[][] parts, FileFaults faults)
    {
        Line = line;
        this.names = names;
        this.parts = parts;
        this.faults = faults;
        keys = [.. names.Select(Key)];
        fullKeys = [.. parts.Select(cells => Key(string.Concat(cells)))];
    }

    public int Line { get; }

    public int Count => keys.Length;

    /// <summary>The columns that have a name.</summary>
    public IEnumerable<int> Named => Enumerable.Range(0, Count).Where(column => keys[column].Length > 0);

    public string this[int column] => column < Count ? names[column] : "";

    public static string Key(string name) =>
        string.Concat(name.Where(c => char.IsLetterOrDigit(c) || c == '%').Select(char.ToLowerInvariant));

    /// <summary>With a space for each underscore, and between the words of a name such as adjClose.</summary>
    public static string Spaced(string name) => WordBreak().Replace(name, " ");

    /// <summary>In lower case, without digits.</summary>
    public static string[] Words(string name) =>
        [.. Word().Matches(Spaced(name)).Select(word => word.Value.ToLowerInvariant())];

    public string KeyOf(int column) => column < Count ? keys[column] : "";

    /// <summary>With the words above and below it, where the header has several rows.</summary>
    public string FullName(int column) => column < Count ? string.Join(' ', parts[column]) : "";

    /// <summary>Whether a cell of any of the header's rows has this name in this column.</summary>
    public bool HasPart(int column, string name) => column < Count && parts[column].Any(part => Key(part) == Key(name));

    /// <summary>The name, or the full name where that alone tells the column from another.</summary>
    public string Label(int column) => keys.Count(key => key == KeyOf(column)) > 1 ? FullName(column) : this[column];

    /// <summary>The columns that have any of these as their name or full name.</summary>
    public int[] Matching(params string[] wanted)
    {
        HashSet<string> wantedKeys = [.. wanted.Select(Key)];
        return [.. Named.Where(column => wantedKeys.Contains(keys[column]) || wantedKeys.Contains(fullKeys[column]))];
    }

    /// <summary>The column that a setting names or, without it, the one with a common name; −1 for none.</summary>
    /// <exception cref="BadFileException">The setting names no column, or two could be meant.</exception>
    public int Find(string setting, string? given, params string[] common)
    {
        int[] found = Matching(given is null ? common : [given]);
        if (found.Length == 0 && given is not null)
        {
            throw faults.Fatal(
                Line,
                $"there is no column {FileFaults.Quote(given)}; set {setting} to one of {List(Named)}"
            );
        }

        // Two headings may differ only in their punctuation, and the very text then tells which is meant.
        int[] exact = [.. found.Where(column => names[column] == given)];
        return found.Length == 0 ? -1 : Only(exact.Length == 1 ? exact : found, setting);
    }

    /// <exception cref="BadFileException">There are several, so it asks.</exception>
    public int Only(int[] columns, string setting)
    {
        if (columns is [var only])
        {
            return only;
        }

        if (columns.DistinctBy(column => fullKeys[column]).Count() == 1)
        {
            string name = FileFaults.Quote(this[columns[0]]);
            throw faults.Fatal(Line, $"columns {columns[0] + 1} and {columns[1] + 1} are both named {name}");
        }

        throw faults.Fatal(Line, $"{List(columns)} could each be meant; set {setting} to one of them");
    }

    public string List(IEnumerable<int> columns) => FileFaults.List([.. columns.Select(Label)]);

    /// <summary>For a fault in a cell.</summary>
    public string Place(int column) =>
        KeyOf(column).Length > 0 ? $"column {column + 1} ({FileFaults.Quote(Label(column))})" : $"column {column + 1}";

    [GeneratedRegex(@"_|(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex WordBreak();

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Word();
}
