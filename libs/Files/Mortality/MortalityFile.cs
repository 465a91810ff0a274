using Nestor.Files.Tables;
using Nestor.Quant.Contracts;

namespace Nestor.Files.Mortality;

/// <summary>A user's mortality table: one for anybody, or one for each sex.</summary>
/// <param name="Sex">Whose the first is, where the table's name says.</param>
public sealed record MortalityFile(LifeTable? Table, LifeTable? Male, LifeTable? Female, Sex? Sex, string Description)
{
    public string[] Warnings { get; init; } = [];

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static MortalityFile Read(Func<Stream> open, string name, MortalitySettings settings)
    {
        var faults = new FileFaults(name);
        if (SoaXml.Read(open, faults) is { } published)
        {
            return published.ToFile(settings, "saved as XTbML");
        }

        using var table = new TableReader(open, faults, settings.Table);
        if (table.Peek(0, TableLimits.TitleRows).Any(row => SoaCsv.StartsRates(row.Cells[0])))
        {
            return SoaCsv.Read(table, faults).ToFile(settings, table.Description);
        }

        return new PlainRates(table, faults, settings).Read();
    }
}
