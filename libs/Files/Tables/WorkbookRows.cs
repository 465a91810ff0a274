using System.IO.Compression;
using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace Nestor.Files.Tables;

/// <summary>One sheet of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal sealed partial class WorkbookRows : IRows
{
    private readonly IExcelDataReader reader;

    static WorkbookRows() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <param name="file">Seekable.</param>
    public WorkbookRows(Stream file, string? sheet, FileFaults faults)
    {
        reader = ExcelReaderFactory.CreateReader(file);
        List<(string Name, bool HasNumbers)> sheets = [];
        do
        {
            sheets.Add(
                (
                    reader.Name,
                    sheet is null && reader.ResultsCount > 1 && reader.VisibleState == "visible" && HasNumbers()
                )
            );
        } while (reader.NextResult());

        string[] likely = [.. sheets.Where(each => each.HasNumbers).Select(each => each.Name)];
        Sheet = Containers.Choose([.. sheets.Select(each => each.Name)], likely, sheet, "sheet", faults);
        Sheets = sheets.Count;
        reader.Reset();
        while (reader.Name != Sheet && reader.NextResult()) { }
    }

    public string Sheet { get; }

    public int Sheets { get; }

    /// <summary>
    /// For a date that has lost its format. ExcelDataReader 3.6 keeps this to itself, so a test guards the names.
    /// </summary>
    public bool CountsFrom1904 => Hidden(Hidden(reader, "Workbook")!, "IsDate1904") is true;

    public int Line { get; private set; }

    public int Count => reader.FieldCount;

    public ReadOnlySpan<char> this[int column] => TypedCell.Text(reader.GetValue(column));

    /// <summary>
    /// A checked copy of an xlsx file. ExcelDataReader 3.6 gives an error cell as an empty one, which could pass for a
    /// default, so the copy marks those as numbers. It then gives their text, such as #REF!. A formula with no saved
    /// value becomes #CALC!.
    /// </summary>
    public static Stream WithErrorsAsText(ZipArchive workbook, FileFaults faults)
    {
        if (
            workbook.Entries.Sum(entry => (double)entry.Length) > TableLimits.WorkbookBytes
            || workbook.Entries.Any(entry =>
                entry.Length > TableLimits.HeldBytes / 4 && !entry.FullName.Contains("/worksheets/")
            )
        )
        {
            throw faults.Fatal(
                $"unpacked, the workbook is past the limit of {TableLimits.WorkbookBytes >> 30} GiB, "
                    + $"or {TableLimits.HeldBytes >> 22} MiB of text; save the sheet as CSV or Parquet"
            );
        }

        FileStream copy = TemporaryFile.Create();
        using (var archive = new ZipArchive(copy, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (ZipArchiveEntry entry in workbook.Entries)
            {
                using Stream from = UnpackingStream.Of(entry, faults);
                using Stream to = archive.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                if (entry.FullName == "xl/workbook.xml")
                {
                    CopySettings(from, to);
                }
                else
                {
                    Copy(from, to, entry.FullName.Contains("/worksheets/"));
                }
            }
        }

        copy.Position = 0;
        return copy;
    }

    public double? Number(int column) => TypedCell.Number(reader.GetValue(column));

    public bool IsPercentage(int column) =>
        reader.GetNumberFormatString(column) is { } format
        && format.Contains('%')
        && !format.Contains("\"%")
        && !format.Contains("\\%");

    public bool Next()
    {
        Line++;
        return reader.Read();
    }

    public void Dispose() => reader.Dispose();

    private static object? Hidden(object owner, string property) =>
        owner
            .GetType()
            .GetProperty(property, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)!
            .GetValue(owner);

    /// <summary>LibreOffice marks days from 1904 with "true", and ExcelDataReader 3.6 heeds only "1".</summary>
    private static void CopySettings(Stream from, Stream to)
    {
        using var bytes = new MemoryStream();
        from.CopyTo(bytes);
        string xml = Encoding.Latin1.GetString(bytes.ToArray());
        to.Write(Encoding.Latin1.GetBytes(Marked1904().Replace(xml, "date1904=\"1\"")));
    }

    [GeneratedRegex("""date1904\s*=\s*["']true["']""", RegexOptions.IgnoreCase)]
    private static partial Regex Marked1904();

    private static void Copy(Stream from, Stream to, bool unmarkErrors)
    {
        ReadOnlySpan<byte> mark = " t=\"e\""u8;
        byte[] buffer = new byte[1 << 16];
        int kept = 0;
        for (int read; (read = from.Read(buffer, kept, buffer.Length - kept)) > 0; )
        {
            Span<byte> bytes = buffer.AsSpan(0, kept + read);
            for (
                Span<byte> rest = bytes;
                unmarkErrors && rest.IndexOf(mark) is >= 0 and var at;
                rest = rest[(at + mark.Length)..]
            )
            {
                rest[at + 4] = (byte)'n';
            }

            if (unmarkErrors && bytes.IndexOf("</f>"u8) >= 0)
            {
                foreach (
                    Group formula in UnsavedFormula()
                        .Matches(Encoding.Latin1.GetString(bytes))
                        .Select(match => match.Groups[1])
                )
                {
                    Encoding.Latin1.GetBytes(
                        (formula.Length < 13 ? "<v>#</v>" : "<v>#CALC!</v>").PadRight(formula.Length),
                        bytes[formula.Index..]
                    );
                }
            }

            // The end is kept back, in case a cell starts in it.
            kept = Math.Min(4096, bytes.Length);
            to.Write(bytes[..^kept]);
            bytes[^kept..].CopyTo(buffer);
        }

        to.Write(buffer, 0, kept);
    }

    /// <summary>One whose value is empty text says that it is a string.</summary>
    [GeneratedRegex("""<c(?![^<>]* t="str")(?: [^<>]*)?>(<f[^<>]*>[^<]+</f>(<v ?/>|<v></v>)?)</c>""")]
    private static partial Regex UnsavedFormula();

    /// <summary>Whether two of its first rows have a number, as a sheet of notes seldom does.</summary>
    private bool HasNumbers() =>
        Enumerable
            .Range(0, 2 * TableLimits.TitleRows)
            .TakeWhile(_ => reader.Read())
            .Count(_ =>
                Enumerable
                    .Range(0, Count)
                    .Any(column => Number(column) is not null || NumberText.Parse(this[column], '.').IsNumber)
            ) >= 2;
}
