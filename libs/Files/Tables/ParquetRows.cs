using System.Reflection;
using System.Text.RegularExpressions;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace Nestor.Files.Tables;

/// <summary>
/// A Parquet file, with its column names as line 1. Only the columns that are asked for are read, a row group at a
/// time.
/// </summary>
internal sealed class ParquetRows : IRows
{
    private readonly FileFaults faults;
    private readonly ParquetReader reader;
    private readonly DataField[] fields;
    private readonly Column?[] columns;
    private readonly TimeZoneInfo? zone;
    private ParquetRowGroupReader? group;
    private int groups;
    private int row;
    private long held;

    /// <param name="file">Seekable.</param>
    public ParquetRows(Stream file, FileFaults faults)
    {
        this.faults = faults;
        reader = ParquetGuard.Open(file);
        if (reader.Schema.Fields.FirstOrDefault(field => field is not DataField { IsArray: false }) is { } nested)
        {
            throw faults.Fatal(
                $"column {FileFaults.Quote(nested.Name)} holds lists or records; only flat tables are read"
            );
        }

        // pandas writes its index last. It labels the rows, so it goes first.
        string about = reader.CustomMetadata.GetValueOrDefault("pandas", "");
        string index = Regex.Match(about, @"""index_columns"":\s*\[(\s*""[^""]*"",?)*").Value;
        fields = [.. reader.Schema.DataFields.OrderBy(field => !index.Contains($"\"{field.Name}\""))];
        columns = new Column?[fields.Length];

        // Times are stored in UTC, where midnight in another zone may be the day before.
        string named = Regex.Match(about, @"""timezone"":\s*""([^""]{1,60})""").Groups[1].Value;
        zone =
            named is "" or "UTC" ? null
            : TimeSpan.TryParse(named.TrimStart('+'), out TimeSpan offset)
                ? TimeZoneInfo.CreateCustomTimeZone(named, offset, null, null)
            : TimeZoneInfo.TryFindSystemTimeZoneById(named, out TimeZoneInfo? known) ? known
            : throw faults.Fatal(
                $"its times are in the zone {FileFaults.Quote(named)}, which this server does not know; "
                    + "save them as dates"
            );
    }

    public int Line { get; private set; }

    public int Count => fields.Length;

    public ReadOnlySpan<char> this[int column] =>
        Line > 1 ? TypedCell.Text(Local(Load(column).Value(row), fields[column]))
        : fields[column].Name.StartsWith("__index_level_", StringComparison.Ordinal) ? ""
        : fields[column].Name.AsSpan().Trim();

    public double? Number(int column) => Line > 1 ? Load(column).Number(row) : null;

    public bool Next()
    {
        if (++Line == 1)
        {
            return true;
        }

        for (row++; row >= (group?.RowCount ?? 0); row = 0)
        {
            Release();
            if (groups == reader.RowGroupCount)
            {
                return false;
            }

            group = reader.OpenRowGroupReader(groups++);
        }

        return true;
    }

    public void Dispose()
    {
        Release();
        reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private void Release()
    {
        Array.ForEach(columns, column => column?.Dispose());
        Array.Clear(columns);
        group?.Dispose();
        group = null;
        held = 0;
    }

    private object? Local(object? value, DataField field) =>
        zone is not null && value is DateTime time && field is DateTimeDataField { IsAdjustedToUTC: true }
            ? TimeZoneInfo.ConvertTimeFromUtc(DateTime.SpecifyKind(time, DateTimeKind.Utc), zone)
            : value;

    private Column Load(int column) => columns[column] ??= Read(fields[column]);

    private Column Read(DataField field)
    {
        try
        {
            var about = group!.GetMetadata(field)!.MetaData!;
            if (
                about.NumValues != group.RowCount
                || (held += Math.Max(about.TotalUncompressedSize, 16 * Math.Min(group.RowCount, int.MaxValue)))
                    > 2 * TableLimits.HeldBytes
            )
            {
                throw about.NumValues != group.RowCount
                    ? new InvalidDataException()
                    : faults.Fatal(
                        Line,
                        $"this row group takes more than the limit of {TableLimits.HeldBytes >> 29} GiB of "
                            + "memory; save the file with smaller row groups"
                    );
            }

            RawColumnData data = group.ReadRawColumnDataBaseAsync(field).AsTask().GetAwaiter().GetResult();
            return (Column)
                Activator.CreateInstance(
                    typeof(Column<>).MakeGenericType(data.GetType().GenericTypeArguments),
                    BindingFlags.Public | BindingFlags.Instance,
                    null,
                    [data, field, (int)group.RowCount],
                    null
                )!;
        }
        catch (Exception error) when (Containers.IsDamage(error))
        {
            throw faults.Fatal(
                Line,
                $"column {FileFaults.Quote(field.Name)} is damaged, or of a type that cannot be read"
            );
        }
    }

    private abstract class Column : IDisposable
    {
        public abstract object? Value(int row);

        public abstract double? Number(int row);

        public abstract void Dispose();
    }

    private sealed class Column<T> : Column
        where T : struct
    {
        private readonly RawColumnData<T> data;

        /// <summary>Nulls are not stored, so this is each row's place among the values, or −1.</summary>
        private readonly int[]? places;

        public Column(RawColumnData<T> data, DataField field, int rows)
        {
            this.data = data;
            int stored = field.IsNullable ? 0 : rows;
            places = field.IsNullable ? new int[rows] : null;
            for (int row = 0; row < places?.Length; row++)
            {
                places[row] = data.DefinitionLevels[row] > 0 ? stored++ : -1;
            }

            ArgumentOutOfRangeException.ThrowIfLessThan(data.Values.Length, stored);
        }

        public override object? Value(int row) =>
            (places?[row] ?? row) is >= 0 and var place ? data.Values[place] : null;

        public override double? Number(int row) =>
            typeof(T) == typeof(double)
            && (places?[row] ?? row) is >= 0 and var place
            && (double)(object)data.Values[place] is var number
            && double.IsFinite(number)
                ? number
                : TypedCell.Number(Value(row));

        public override void Dispose() => data.Dispose();
    }
}
