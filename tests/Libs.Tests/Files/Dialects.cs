using System.IO.Compression;
using System.Text;
using Nestor.Files.Tables;

namespace Nestor.Libs.Tests.Files;

/// <summary>Saves a table in a random one of the ways that people do.</summary>
internal sealed class Dialects(int seed)
{
    private static readonly Encoding[] Encodings =
    [
        new UTF8Encoding(false),
        new UTF8Encoding(true),
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
        new UnicodeEncoding(false, false),
        CodePagesEncodingProvider.Instance.GetEncoding(1252),
    ];

    public Random Random { get; } = new(seed);

    public static byte[] Zip(params (string Name, byte[] Content)[] files)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var (name, content) in files)
            {
                using Stream entry = zip.CreateEntry(name).Open();
                entry.Write(content);
            }
        }

        return packed.ToArray();
    }

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    public static async Task<byte[]> WriteAsync(TableFormat format, IEnumerable<string[]> rows)
    {
        using var file = new MemoryStream();
        await TableWriter.WriteAsync(file, format, rows);
        return file.ToArray();
    }

    public T Pick<T>(params T[] choices) => choices[Random.Next(choices.Length)];

    /// <param name="headed">Whether the first row is a header, below which the rows may be in any order.</param>
    public async Task<byte[]> SaveAsync(string[][] rows, bool headed)
    {
        rows = headed
            ?
            [
                [.. rows[0].Select(name => Pick(name, name.ToUpperInvariant(), $"{name} "))],
                .. rows.Skip(1).OrderBy(_ => Random.Next()),
            ]
            : rows;
        byte[] file =
            headed && Random.Next(6) == 0
                ? await WriteAsync(Pick(TableFormat.Xlsx, TableFormat.Parquet), rows)
                : Text(rows);
        return Random.Next(8) switch
        {
            0 => Gzip(file),
            1 => Zip(("folder/table.csv", file), ("__MACOSX/._table.csv", [1])),
            _ => file,
        };
    }

    private byte[] Text(string[][] rows)
    {
        string separator = Pick(",", ";", "\t", "|"),
            quote = rows.Any(row => row.Any(cell => cell.Contains(','))) ? "\"" : Pick("", "\""),
            pad = Pick("", " "),
            end = Pick("\n", "\r\n", "\r"),
            trailing = Pick("", separator);
        string mark = separator == "," && quote == "" ? "." : Pick(".", ",");
        string Cell(string cell) =>
            $"{pad}{quote}{(double.TryParse(cell.TrimEnd('%'), out _) ? cell.Replace(".", mark) : cell)}{quote}{pad}";
        IEnumerable<string> lines = rows.Select(row =>
            string.Join(separator, row.Select(Cell)) + trailing + Pick("", "", end + trailing)
        );
        Encoding encoding = Pick(Encodings);
        return
        [
            .. encoding.GetPreamble(),
            .. encoding.GetBytes(
                Pick("", $"Données de 2026, révisées{end}{end}") + string.Join(end, lines) + Pick("", end)
            ),
        ];
    }
}
