using System.IO.Compression;

namespace Nestor.Files.Tables;

/// <summary>Finds from its content what a file is, and opens its rows. Its name plays no part.</summary>
internal sealed class Containers(TableSettings settings, FileFaults faults) : IDisposable
{
    private const int MostLayers = 2;

    private static readonly string[] TableEndings = [".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".gz"];

    private readonly Stack<IDisposable> opened = [];
    private bool sheetUsed;

    /// <summary>What it is, from the outside in.</summary>
    public List<string> Layers { get; } = [];

    /// <summary>Of delimited text.</summary>
    public char? Separator { get; private set; }

    /// <summary>The whole lines at the start of delimited text.</summary>
    public string Sample { get; private set; } = "";

    /// <summary>
    /// The libraries report a damaged file with any exception at all. A fault of the disk or the store is none of
    /// those.
    /// </summary>
    public static bool IsDamage(Exception error) => error is not (BadFileException or OperationCanceledException);

    /// <summary>Whether a file in a zip is named as a table is, and is not hidden.</summary>
    public static bool IsTable(ZipArchiveEntry entry) =>
        IsVisible(entry) && TableEndings.Contains(Path.GetExtension(entry.Name).ToLowerInvariant());

    /// <summary>One of the sheets of a workbook, or of the files of a zip.</summary>
    public static string Choose(string[] all, string[] likely, string? wanted, string noun, FileFaults faults)
    {
        string[] found =
            wanted is not null
                ?
                [
                    .. all.Where(name =>
                        Headings.Key(name) == Headings.Key(wanted)
                        || Headings.Key(Path.GetFileName(name)) == Headings.Key(wanted)
                    ),
                ]
            : all.Length == 1 ? all
            : likely;
        if (found is not [var only])
        {
            string doubt = wanted is null
                ? $"more than one {noun} could be meant"
                : $"there is no single {noun} {FileFaults.Quote(wanted)}";
            throw faults.Fatal(
                all.Length == 0 ? "it is empty" : $"{doubt}; set sheet to one of {FileFaults.List(all)}"
            );
        }

        return only;
    }

    public IRows Open(Stream file)
    {
        IRows rows = Keep(Open(file, 0));
        if (settings.Sheet is not null && !sheetUsed)
        {
            throw faults.Fatal("sheet is set, but this is not a workbook or a zip");
        }

        return rows;
    }

    public void Dispose()
    {
        while (opened.TryPop(out IDisposable? last))
        {
            last.Dispose();
        }
    }

    private static bool IsVisible(ZipArchiveEntry entry) =>
        entry.Name is [not '.', ..] && !entry.FullName.StartsWith("__MACOSX", StringComparison.Ordinal);

    private IRows Open(Stream content, int depth)
    {
        var file = new SniffedStream(Keep(content));
        switch (file.Start.AsSpan())
        {
            case [0x1F, 0x8B, ..] when depth < MostLayers:
                Layers.Add("gzip");
                return Open(UnpackingStream.Of(file, faults), depth + 1);
            case [0x50, 0x4B, 3, 4, ..] or [0x50, 0x4B, 5, 6, ..] when depth < MostLayers:
                return Guarded("zip or xlsx", file, copy => OpenZip(Keep(new ZipArchive(copy)), depth));
            case [0xD0, 0xCF, 0x11, 0xE0, ..]:
                return Guarded("Excel", file, OpenWorkbook);
            case [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..]:
                Layers.Add("Parquet");
                return Guarded("Parquet", file, copy => new ParquetRows(copy, faults));
        }

        string sample = TextFile.Decode(file.Start.Array!, file.Start.Count);
        if (
            sample.Contains('\0')
            || sample.TrimStart().StartsWith("<!DOCTYPE", StringComparison.OrdinalIgnoreCase)
            || sample.TrimStart().StartsWith("<html", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw faults.Fatal(
                "this is "
                    + $"{(sample.Contains('\0') ? "not a table" : "a web page, perhaps from a download that failed")}; "
                    + "the formats are CSV, TSV, xlsx, xls and Parquet, also inside gzip or zip"
            );
        }

        Sample = file.IsWhole ? sample : sample[..(sample.LastIndexOfAny(['\n', '\r']) + 1)];
        Separator = DelimitedRows.FindSeparator(Sample.Length > 0 ? Sample : sample);
        string separators = Separator switch
        {
            ',' => "commas",
            ';' => "semicolons",
            '\t' => "tabs",
            '|' => "bars",
            _ => "spaces",
        };
        Layers.Add($"text with {separators} between cells");
        return new DelimitedRows(TextFile.Open(file, file.Start), Separator.Value, faults);
    }

    private IRows OpenZip(ZipArchive zip, int depth)
    {
        if (zip.GetEntry("[Content_Types].xml") is not null || zip.GetEntry("mimetype") is not null)
        {
            if (zip.GetEntry("xl/workbook.xml") is null)
            {
                throw faults.Fatal("this document is not an xlsx workbook; save it as xlsx or CSV");
            }

            return OpenWorkbook(Keep(WorkbookRows.WithErrorsAsText(zip, faults)));
        }

        string[] files = [.. zip.Entries.Where(IsVisible).Select(entry => entry.FullName)];

        // Where the zip holds just a workbook, the setting is for that.
        string? wanted =
            files is [var only] && only.Contains(".xls", StringComparison.OrdinalIgnoreCase) ? null : settings.Sheet;
        string name = Choose(
            files,
            [.. zip.Entries.Where(IsTable).Select(entry => entry.FullName)],
            wanted,
            "file in the zip",
            faults
        );
        sheetUsed = wanted is not null;
        Layers.Add($"{FileFaults.Quote(name)}{(files.Length > 1 ? $" of {files.Length} files" : "")} in a zip");
        return Open(UnpackingStream.Of(zip.GetEntry(name)!, faults), depth + 1);
    }

    private WorkbookRows OpenWorkbook(Stream file)
    {
        var rows = new WorkbookRows(file, sheetUsed ? null : settings.Sheet, faults);
        sheetUsed = true;
        Layers.Add(
            $"sheet {FileFaults.Quote(rows.Sheet)} of a workbook{(rows.Sheets > 1 ? $" with {rows.Sheets}" : "")}"
        );
        return rows;
    }

    /// <summary>These formats have their index at the end, so they are read from a copy that can seek.</summary>
    private IRows Guarded(string format, Stream file, Func<Stream, IRows> open)
    {
        Stream copy = Keep(TemporaryFile.Holding(file));
        try
        {
            return open(copy);
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw faults.Fatal($"this {format} file is damaged, cut short or has a password");
        }
    }

    private T Keep<T>(T resource)
        where T : IDisposable
    {
        opened.Push(resource);
        return resource;
    }
}
