namespace Nestor.Product.Tests;

/// <summary>A file that the product wrote, whose cells need no quotes.</summary>
internal sealed class CsvTable(string path)
{
    private readonly string[][] lines = [.. File.ReadLines(path).Select(line => line.Split(','))];

    public string[] Header => lines[0];

    public double[] this[string heading] => [.. Texts(heading).Select(double.Parse)];

    public string[] Texts(string heading) => [.. lines.Skip(1).Select(cells => cells[Array.IndexOf(Header, heading)])];
}
