namespace Nestor.Files;

/// <summary>
/// A user's file cannot be read as asked. Each fault starts with the file's name, and its line if it has one.
/// </summary>
public sealed class BadFileException(IReadOnlyList<string> faults) : Exception(string.Join('\n', faults))
{
    public IReadOnlyList<string> Faults { get; } = faults;
}

/// <summary>Collects a file's faults, and gives up once there are more than anyone would read.</summary>
internal sealed class FileFaults(string name)
{
    private const int Most = 10;
    private readonly List<string> faults = [];

    public bool Any => faults.Count > 0;

    public string Name => name;

    /// <summary>A cell's text with nothing that a terminal would act on.</summary>
    public static string Quote(ReadOnlySpan<char> cell)
    {
        const int MostShown = 40;
        char[] start = cell[..Math.Min(cell.Length, MostShown)].ToArray();
        string printable = string.Concat(start.Select(c => char.IsControl(c) ? '\uFFFD' : c));
        return cell.Length > MostShown ? $"'{printable}…'" : $"'{printable}'";
    }

    public static string List(string[] names) =>
        string.Join(", ", names.Take(25).Select(each => Quote(each)))
        + (names.Length > 25 ? $" and {names.Length - 25:N0} more" : "");

    public static string TooWide(int cells, int headings) =>
        $"the row has {cells} cells, and the header {headings}; is a comma inside a number?";

    public static string Title(int rows) => $"{rows} {(rows == 1 ? "row" : "rows")} of text at the top skipped";

    public void Add(int line, string message)
    {
        if (faults.Count == Most)
        {
            throw new BadFileException([
                .. faults,
                $"{name}:{line}: there are more faults from this line on, which are not listed",
            ]);
        }

        faults.Add($"{name}:{line}: {message}");
    }

    /// <summary>For a fault after which nothing more can be read.</summary>
    public BadFileException Fatal(int line, string message) => new([.. faults, $"{name}:{line}: {message}"]);

    /// <summary>For a fault of the whole file.</summary>
    public BadFileException Fatal(string message) => new([.. faults, $"{name}: {message}"]);

    public void ThrowIfAny()
    {
        if (Any)
        {
            throw new BadFileException(faults);
        }
    }
}
