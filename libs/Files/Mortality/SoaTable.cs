using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using Nestor.Files.Tables;
using Nestor.Quant.Annuities;

namespace Nestor.Files.Mortality;

/// <summary>A table as the Society of Actuaries publishes it: by age, or select by age and duration and then ultimate.</summary>
internal sealed class SoaTable(FileFaults faults)
{
    private const int MostBytes = 8 << 20;
    private readonly List<(bool Select, RatesByAge Rates)> parts = [];
    private string title = "";
    private bool nearest;

    public static bool StartsRates(ReadOnlySpan<char> cell) => cell.StartsWith("Row\\Column", StringComparison.OrdinalIgnoreCase);

    /// <summary>Null unless the file is XML.</summary>
    public static SoaTable? FromXml(Func<Stream> open, FileFaults faults)
    {
        using Stream stream = open();
        byte[] bytes = new byte[MostBytes + 1];
        int length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        string text = length <= MostBytes ? TextFile.Decode(bytes, length).TrimStart() : throw faults.Fatal($"it is larger than a mortality table's limit of {MostBytes >> 20} MiB");
        if (!text.StartsWith("<?xml", StringComparison.OrdinalIgnoreCase) && !text.StartsWith("<XTbML", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        try
        {
            using var reader = XmlReader.Create(new StringReader(text), new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit });
            XElement root = text.AsSpan().Count('<') < 100_000 ? XElement.Load(reader, LoadOptions.SetLineInfo) : throw faults.Fatal("it has more elements than any mortality table");
            var table = new SoaTable(faults);
            table.ReadXml(root);
            return table;
        }
        catch (XmlException error)
        {
            throw faults.Fatal(Math.Max(error.LineNumber, 1), "the XML is damaged here, or has a DTD");
        }
    }

    public static SoaTable FromRows(TableReader rows, FileFaults faults)
    {
        var table = new SoaTable(faults);
        for (bool inRates = false; rows.Next();)
        {
            if (StartsRates(rows[0]))
            {
                table.parts.Add((rows.Width > 2, new RatesByAge(faults)));
                inRates = true;
            }
            else if (inRates && Headings.Key(rows[0].ToString()) != "table")
            {
                table.Add(rows.Line, [.. Enumerable.Range(0, rows.Width).Select(Cell)]);
            }
            else
            {
                inRates = false;
                table.Note(rows.Line, rows[0].ToString().Split("->")[^1], [.. Enumerable.Range(1, rows.Width - 1).Select(column => rows[column].ToString())]);
            }
        }

        return table;

        double Cell(int column) => rows.Number(column, out double number) is not { } fault ? number : column > 0 && rows[column].IsEmpty ? double.NaN : throw faults.Fatal(rows.Line, $"column {column + 1} {fault}");
    }

    public MortalityFile ToFile(string format)
    {
        faults.ThrowIfAny();
        if (parts is not ([_] or [(true, _), (false, _)]) || parts.Any(part => part.Rates.Count == 0))
        {
            throw faults.Fatal($"it must hold one table by age, or a select table and then its ultimate one, and it has {parts.Count(part => part.Rates.Count > 0)}");
        }

        LifeTable table = (parts[^1].Select ? new LifeTable(0, []) : parts[^1].Rates.ToTable()) with { Select = parts[0].Select ? parts[0].Rates.Rows : [], NearestBirthday = nearest };
        string?[] notes =
        [
            title.Length > 0 ? FileFaults.Quote(title) : null, table.Select.Count > 0 ? $"select for up to {table.Select.Values.Max(rates => rates.Length)} years" : null,
            table.Rates.Length > 0 ? $"ages {table.FirstAge} to {table.FirstAge + table.Rates.Length - 1}" : null, $"by age at the {(nearest ? "nearest" : "last")} birthday",
        ];
        return new MortalityFile(table, null, null, Sexes.In(title), $"{string.Join(", ", notes.OfType<string>())}; saved as {format}");
    }

    private static int LineOf(XElement element) => ((IXmlLineInfo)element).LineNumber;

    private static IEnumerable<XElement> Below(XElement element, string name) => element.Elements().Where(child => child.Name.LocalName == name);

    private void ReadXml(XElement root)
    {
        foreach (XElement about in Below(root, "ContentClassification").Elements())
        {
            Note(LineOf(about), about.Name.LocalName, about.Value);
        }

        foreach (XElement part in Below(root, "Table"))
        {
            XElement[] about = [.. Below(part, "MetaData").Elements()], axes = [.. Below(part, "Values").Elements()];
            Array.ForEach(about, each => Note(LineOf(each), each.Name.LocalName, each.Name.LocalName == "ScalingFactor" ? each.Value : ""));
            Note(LineOf(part), "AxisName", [.. about.SelectMany(axis => Below(axis, "AxisName")).Select(name => name.Value)]);
            parts.Add((axes.Any(axis => axis.Attribute("t") is not null), new RatesByAge(faults)));
            foreach (XElement row in parts[^1].Select ? axes : axes.Elements())
            {
                Add(LineOf(row), [Number(row, (string?)row.Attribute("t") ?? "?"), .. parts[^1].Select ? Durations(row) : [Number(row, row.Value)]]);
            }
        }

        double[] Durations(XElement row) => row.Elements().Elements().Select(y => (At: Number(y, (string?)y.Attribute("t") ?? "?"), Rate: Number(y, y.Value))).OrderBy(y => y.At).ToArray() is var found
            && found.Index().All(y => y.Item.At == found[0].At + y.Index && found[0].At <= 1) ? [.. found.Select(y => y.Rate)] : throw faults.Fatal(LineOf(row), "the durations must count from 1 with none missing");
        double Number(XElement at, string text) => string.IsNullOrWhiteSpace(text) ? double.NaN
            : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : throw faults.Fatal(LineOf(at), $"{FileFaults.Quote(text)} is not a number");
    }

    private void Note(int line, string name, params string[] values)
    {
        string value = values.FirstOrDefault("").Trim(), key = Headings.Key(name);
        title = key == "tablename" ? value : title;
        nearest |= key is "tablename" or "tabledescription" && (value.Contains("ANB", StringComparison.Ordinal) || value.Contains("Nearest Birthday", StringComparison.OrdinalIgnoreCase));
        string? fault = key switch
        {
            "contenttype" when ((string[])["Scale", "Termination", "Claim", "Selection", "Remarriage", "Recovery", "Premium"]).Any(value.Contains) => $"this is a table of {FileFaults.Quote(value)}, not of mortality",
            "scalingfactor" when value.Trim('0', '.', ',').Length > 0 => "only tables with a scaling factor of 0 are read",
            "axisname" when values.Select(Headings.Key).ToArray() is not ([] or ["age"] or ["age", "duration"]) => $"the table is by {FileFaults.List(values)}, not by age, or by age and duration",
            _ => null,
        };
        _ = fault is null ? 0 : throw faults.Fatal(line, fault);
    }

    /// <param name="cells">An age and its rates. Select rates stop where they would pass the last age, and a few tables have none at the youngest.</param>
    private void Add(int line, double[] cells)
    {
        double[] rates = [.. cells.Skip(1).TakeWhile(rate => !double.IsNaN(rate))];
        if ((rates.Length > 0 && cells.Skip(1 + rates.Length).Any(rate => !double.IsNaN(rate))) || (!parts[^1].Select && rates.Length > 1))
        {
            faults.Add(line, $"the rates at age {cells[0]} have a hole, or more columns than their table");
        }
        else if (rates.Length > 0)
        {
            parts[^1].Rates.Add(line, cells[0], rates);
        }
    }
}
