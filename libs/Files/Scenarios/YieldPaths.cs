using Nestor.Files.Curves;
using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Scenarios;

/// <summary>The yields of a user's scenarios, at each date from 0.</summary>
/// <param name="Paths">For each scenario in order, every tenor's yield at each date in turn.</param>
/// <param name="Ids">Null where the file has none.</param>
internal sealed record YieldPaths(YieldQuotes Quotes, double[][] Paths, string[]? Ids)
{
    /// <summary>They are held in memory, and this is 800 MB.</summary>
    public const long MostFigures = 100_000_000;

    public const int MostTenors = 60;

    public int Dates => Paths.Min(path => path.Length) / Quotes.Tenors.Length;

    public string Description =>
        $"{Quotes.Basis.Name()} at {Quotes.Tenors.Length} tenor{(Quotes.Tenors.Length == 1 ? "" : "s")}, "
        + $"up to {Quotes.Tenors[^1]:0.##} years";

    public static BadFileException TooMany(FileFaults faults, int line) =>
        faults.Fatal(line, $"there are more than the limit of {MostFigures:N0} yields, or of {MostTenors} tenors");

    /// <summary>A cell of the table's row, as a decimal.</summary>
    /// <exception cref="BadFileException">It is no yield.</exception>
    public static double Read(TableReader table, int column, bool inPercent, FileFaults faults)
    {
        double scale = inPercent ? 100 : 1;
        string? fault = table.Number(column, out double number, percentScale: scale);
        fault ??= Yields.Fault(number / scale, inPercent);
        return fault is null ? number / scale : throw faults.Fatal(table.Line, $"column {column + 1} {fault}");
    }
}
