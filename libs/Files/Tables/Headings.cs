namespace Nestor.Files.Tables;

/// <summary>A table's header. Names match whatever their case, spaces and punctuation.</summary>
internal sealed class Headings(Row row, FileFaults faults)
{
    private readonly string[] keys = [.. row.Cells.Select(Key)];

    public int Line => row.Line;

    public int Count => keys.Length;

    /// <summary>The columns that have a name.</summary>
    public IEnumerable<int> Named => Enumerable.Range(0, Count).Where(column => keys[column].Length > 0);

    public string this[int column] => column < Count ? row.Cells[column] : "";

    public static string Key(string name) => string.Concat(name.Where(c => char.IsLetterOrDigit(c) || c == '%').Select(char.ToLowerInvariant));

    public string KeyOf(int column) => column < Count ? keys[column] : "";

    /// <summary>The columns with any of these names.</summary>
    public int[] Matching(params string[] names) => [.. names.Select(Key).Distinct().SelectMany(name => Named.Where(column => keys[column] == name)).Order()];

    /// <summary>The column that a setting names or, without it, the one with a common name; −1 for none. Where two could be meant it asks.</summary>
    public int Find(string setting, string? given, params string[] common) => Matching(given is null ? common : [given]) switch
    {
        [var only] => only,
        [] => given is null ? -1 : throw faults.Fatal(Line, $"there is no column {FileFaults.Quote(given)}; set {setting} to one of {List(Named)}"),
        var several => throw faults.Fatal(Line, several.DistinctBy(KeyOf).Count() == 1
            ? $"columns {several[0] + 1} and {several[1] + 1} are both named {FileFaults.Quote(this[several[0]])}"
            : $"{List(several)} could each be meant; set {setting} to one of them"),
    };

    public string List(IEnumerable<int> columns) => FileFaults.List([.. columns.Select(column => this[column])]);

    /// <summary>For a fault in a cell.</summary>
    public string Place(int column) => $"column {column + 1}{(KeyOf(column).Length > 0 ? $" ({FileFaults.Quote(this[column])})" : "")}";
}
