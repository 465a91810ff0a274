using System.Globalization;
using System.Xml;
using System.Xml.Linq;

namespace Nestor.Files.Mortality;

/// <summary>Reads XTbML, the Society of Actuaries' XML.</summary>
internal sealed class SoaXml(FileFaults faults)
{
    private const int MostBytes = 8 << 20;
    private const int MostTags = 100_000;

    private readonly SoaTable table = new(faults);

    /// <summary>Null unless the file is XML.</summary>
    public static SoaTable? Read(Func<Stream> open, FileFaults faults)
    {
        using Stream stream = open();
        byte[] bytes = new byte[MostBytes + 1];
        int length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (length > MostBytes)
        {
            throw faults.Fatal($"it is larger than a mortality table's limit of {MostBytes >> 20} MiB");
        }

        string text = TextFile.Decode(bytes, length).TrimStart();
        if (
            !text.StartsWith("<?xml", StringComparison.OrdinalIgnoreCase)
            && !text.StartsWith("<XTbML", StringComparison.OrdinalIgnoreCase)
        )
        {
            return null;
        }

        if (text.AsSpan().Count('<') >= MostTags)
        {
            throw faults.Fatal("it has more elements than any mortality table");
        }

        try
        {
            using var reader = XmlReader.Create(
                new StringReader(text),
                new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit }
            );
            return new SoaXml(faults).Read(XElement.Load(reader, LoadOptions.SetLineInfo));
        }
        catch (XmlException error)
        {
            throw faults.Fatal(Math.Max(error.LineNumber, 1), "the XML is damaged here, or has a DTD");
        }
    }

    private static int LineOf(XElement element) => ((IXmlLineInfo)element).LineNumber;

    private static IEnumerable<XElement> Below(XElement element, string name) =>
        element.Elements().Where(child => child.Name.LocalName == name);

    private SoaTable Read(XElement root)
    {
        Note(Below(root, "ContentClassification").Elements());
        foreach (XElement element in Below(root, "Table"))
        {
            XElement[] metadata = [.. Below(element, "MetaData").Elements()];
            XElement[] axes = [.. Below(element, "Values").Elements()];
            var part = new SoaPart(faults) { IsGrid = axes.Any(axis => axis.Attribute("t") is not null) };
            table.Parts.Add(part);
            Note(metadata);
            table.Note(
                LineOf(element),
                "AxisName",
                [.. metadata.SelectMany(axis => Below(axis, "AxisName")).Select(name => name.Value)]
            );
            foreach (XElement row in part.IsGrid ? axes : axes.Elements())
            {
                (double, double)[] cells = part.IsGrid
                    ? [.. row.Elements().Elements().Select(cell => (Label(cell), Number(cell, cell.Value)))]
                    : [(0, Number(row, row.Value))];
                part.Rows.Add((LineOf(row), Label(row), cells));
            }
        }

        return table;
    }

    private void Note(IEnumerable<XElement> metadata)
    {
        foreach (XElement item in metadata)
        {
            table.Note(LineOf(item), item.Name.LocalName, item.Value);
        }
    }

    /// <summary>The age, duration or year that an element is for.</summary>
    private double Label(XElement element) => Number(element, (string?)element.Attribute("t") ?? "?");

    private double Number(XElement at, string text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return double.NaN;
        }

        if (
            !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            || !double.IsFinite(number)
        )
        {
            throw faults.Fatal(LineOf(at), $"{FileFaults.Quote(text)} is not a number");
        }

        return number;
    }
}
