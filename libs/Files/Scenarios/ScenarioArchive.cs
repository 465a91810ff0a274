using System.IO.Compression;
using System.Text.RegularExpressions;
using Nestor.Files.Curves;
using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Scenarios;

/// <summary>
/// A zip with a file for each series, as the American Academy of Actuaries' generator writes them. Its Treasury yields
/// are par yields, with a file for each tenor, such as UST_3m.csv, or for each scenario, such as UST_0001.csv.
/// </summary>
internal sealed partial class ScenarioArchive : IDisposable
{
    /// <summary>The columns of the file of one scenario's yields, in years.</summary>
    private static readonly double[] AcademyTenors = [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30];

    private readonly ZipArchive zip;
    private readonly FileFaults faults;
    private readonly ZipArchiveEntry[] byTenor;
    private readonly ZipArchiveEntry[] byScenario;
    private readonly ZipArchiveEntry[] series;

    private ScenarioArchive(ZipArchive zip, ZipArchiveEntry[] tables, FileFaults faults)
    {
        this.zip = zip;
        this.faults = faults;
        byTenor = [.. tables.Where(entry => TenorOf(entry) is not null).OrderBy(entry => TenorOf(entry)!.Value.Years)];
        byScenario = [.. tables.Where(entry => NumberOf(entry) is not null).OrderBy(NumberOf)];
        series = [.. tables.Except([.. byTenor, .. byScenario]).OrderBy(NameOf, StringComparer.Ordinal)];
    }

    /// <summary>Null unless the file is a zip of several tables.</summary>
    public static ScenarioArchive? Open(Func<Stream> open, FileFaults faults)
    {
        using var file = new SniffedStream(open());
        if (file.Start.AsSpan() is not [0x50, 0x4B, 3, 4, ..])
        {
            return null;
        }

        FileStream copy = TemporaryFile.Holding(file);
        try
        {
            var zip = new ZipArchive(copy);
            ZipArchiveEntry[] tables = [.. zip.Entries.Where(Containers.IsTable)];
            if (tables.Length > 1)
            {
                return new ScenarioArchive(zip, tables, faults);
            }
        }
        catch (InvalidDataException)
        {
            // The reader of one table words this fault.
        }

        copy.Dispose();
        return null;
    }

    /// <summary>The names of the files for some indices.</summary>
    /// <param name="named">The series that the settings name for a market of one index.</param>
    public string[] Choose(IReadOnlyList<string> wanted, string? named, bool takesAll)
    {
        string[] all = [.. series.Select(NameOf)];
        if (all.Length == 0)
        {
            throw faults.Fatal("it has files of yields, and none of an index's growth");
        }

        if (takesAll || (all.Length == 1 && wanted.Count <= 1 && named is null))
        {
            return all;
        }

        string advice = wanted.Count > 1 ? "that index's series under market.indices" : "series";
        string Find(string name) =>
            all.Where(each => Headings.Key(each) == Headings.Key(name)).ToArray() is [var only]
                ? only
                : throw faults.Fatal(
                    $"no single file is named {FileFaults.Quote(name)}; set {advice} to one of {FileFaults.List(all)}"
                );

        return wanted.Count > 1 ? [.. wanted.Select(Find)] : [Find(named ?? wanted.SingleOrDefault("index"))];
    }

    public ScenarioTable ReadSeries(string? name, ScenarioSettings settings, CancellationToken cancellation)
    {
        ZipArchiveEntry entry = series.First(each => NameOf(each) == name);
        return ScenarioFile.Read(() => UnpackingStream.Of(entry, faults), PlaceOf(entry), settings, cancellation);
    }

    /// <summary>Null if it has none.</summary>
    public YieldPaths? ReadYields(ScenarioSettings settings, CancellationToken cancellation)
    {
        if (byTenor.Length > YieldPaths.MostTenors)
        {
            throw YieldPaths.TooMany(faults, line: 1);
        }

        if (byTenor.Length > 0)
        {
            // Each file has a row for each scenario, and a column for each date from 0.
            double[][][] tables =
            [
                .. byTenor.Select(entry =>
                    ReadTable(entry, settings, YieldPaths.MostFigures / byTenor.Length, cancellation)
                ),
            ];
            if (tables.Any(table => table.Length != tables[0].Length || table[0].Length != tables[0][0].Length))
            {
                throw faults.Fatal("its files of yields differ in their scenarios or their dates");
            }

            double[] PathOf(double[] dates, int scenario) =>
                [.. dates.SelectMany((_, date) => tables.Select(table => table[scenario][date]))];
            return new YieldPaths(
                QuotesOf([.. byTenor.Select(entry => TenorOf(entry)!.Value.Years)], byTenor[0], settings),
                [.. tables[0].Select(PathOf)],
                Ids: null
            );
        }

        if (byScenario.Length == 0)
        {
            return settings.Yields is null
                ? null
                : throw faults.Fatal("yields is set, but no file is named by a tenor, as UST_10y.csv is");
        }

        CheckNumbers();
        double[] PathIn(ZipArchiveEntry entry)
        {
            double[][] dates = ReadTable(entry, settings, YieldPaths.MostFigures / byScenario.Length, cancellation);
            return dates[0].Length == AcademyTenors.Length
                ? [.. dates.SelectMany(curve => curve)]
                : throw new FileFaults(PlaceOf(entry)).Fatal(
                    $"a scenario's yields need the Academy's {AcademyTenors.Length} columns, from 3 months to 30 years"
                );
        }

        return new YieldPaths(
            QuotesOf(AcademyTenors, byScenario[0], settings),
            [.. byScenario.Select(PathIn)],
            Ids: null
        );
    }

    public void Dispose() => zip.Dispose();

    private static string NameOf(ZipArchiveEntry entry) => entry.Name.Split('.')[0];

    private static Tenor? TenorOf(ZipArchiveEntry entry) => Tenor.Parse(NameOf(entry));

    private static int? NumberOf(ZipArchiveEntry entry) =>
        OneScenario().Match(NameOf(entry)) is { Success: true } match ? int.Parse(match.Groups[2].ValueSpan) : null;

    [GeneratedRegex("^(ust|scenario|rates|yields)[ _-]?([0-9]{1,7})$", RegexOptions.IgnoreCase)]
    private static partial Regex OneScenario();

    /// <summary>Files are matched to scenarios in order, so a gap would give every later one the wrong rates.</summary>
    private void CheckNumbers()
    {
        foreach (var (before, after) in byScenario.Zip(byScenario.Skip(1)))
        {
            if (NumberOf(after) != NumberOf(before) + 1)
            {
                throw faults.Fatal(
                    $"its files of yields go from {FileFaults.Quote(before.Name)} to {FileFaults.Quote(after.Name)}; "
                        + "each scenario needs one file, and they must be numbered with no gap"
                );
            }
        }
    }

    private string PlaceOf(ZipArchiveEntry entry) => $"{faults.Name}/{FileFaults.Quote(entry.Name).Trim('\'')}";

    /// <summary>The Academy's own names show par yields.</summary>
    private YieldQuotes QuotesOf(double[] tenors, ZipArchiveEntry first, ScenarioSettings settings)
    {
        if (tenors.Distinct().Count() < tenors.Length)
        {
            throw faults.Fatal("two of its files hold yields of the same tenor");
        }

        bool isAcademys = byTenor.Length == 0 || NameOf(first).StartsWith("UST", StringComparison.OrdinalIgnoreCase);
        YieldBasis? basis = settings.Yields ?? Tenor.BasisIn(NameOf(first)) ?? (isAcademys ? YieldBasis.Par : null);
        return new YieldQuotes(
            tenors,
            basis ?? throw faults.Fatal($"it has files of yields, but {Yields.BasisAdvice}")
        );
    }

    /// <summary>A rectangle of yields, with no labels.</summary>
    private double[][] ReadTable(
        ZipArchiveEntry entry,
        ScenarioSettings settings,
        long mostFigures,
        CancellationToken cancellation
    )
    {
        var own = new FileFaults(PlaceOf(entry));
        using var table = new TableReader(() => UnpackingStream.Of(entry, faults), own, settings.Table, cancellation);
        List<double[]> rows = [];
        while (table.Next())
        {
            if (rows.Count > 0 && table.Width != rows[0].Length)
            {
                throw own.Fatal(
                    table.Line,
                    $"the rows differ in length: this one has {table.Width} cells, and the first {rows[0].Length}"
                );
            }

            if ((long)rows.Count * table.Width > mostFigures)
            {
                throw YieldPaths.TooMany(own, table.Line);
            }

            rows.Add([
                .. Enumerable
                    .Range(0, table.Width)
                    .Select(column => YieldPaths.Read(table, column, settings.YieldsInPercent ?? false, own)),
            ]);
        }

        return rows.Count > 0 ? [.. rows] : throw own.Fatal("the file is empty");
    }
}
