namespace Nestor.Files.Tables;

/// <summary>What decides the cases that a file leaves open. Null is for the reader to find out.</summary>
/// <param name="Sheet">Of a workbook, or the file inside a zip.</param>
/// <param name="DecimalMark">A point or a comma.</param>
public sealed record TableSettings(string? Sheet = null, char? DecimalMark = null, bool? DayFirst = null);

/// <summary>docs/files.md states the same figures.</summary>
internal static class TableLimits
{
    /// <summary>Both are Excel's own.</summary>
    public const int Columns = 16_384;
    public const int CellLength = 32_767;

    public const int TitleRows = 50;

    public const long UnpackedBytes = 32L << 30;
    public const long WorkbookBytes = 2L << 30;

    /// <summary>
    /// What is held in memory at once: a workbook's shared text, or the columns in use of a Parquet row group.
    /// </summary>
    public const long HeldBytes = 512 << 20;

    /// <summary>
    /// Tables of figures pack about fivefold. One that packs by more than this is refused once it passes 64 MiB.
    /// </summary>
    public const int Packing = 250;

    public static bool IsOverpacked(long unpacked, long packed) => unpacked > Math.Max(64 << 20, Packing * packed);
}
