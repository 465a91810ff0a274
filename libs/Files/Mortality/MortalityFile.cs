using Nestor.Files.Tables;
using Nestor.Quant.Annuities;

namespace Nestor.Files.Mortality;

/// <summary>A user's mortality table: one for anybody, or one for each sex.</summary>
/// <param name="Sex">Whose the first is, where the table's name says.</param>
public sealed record MortalityFile(LifeTable? Table, LifeTable? Male, LifeTable? Female, Sex? Sex, string Description)
{
    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static MortalityFile Read(Func<Stream> open, string name, TableSettings settings)
    {
        var faults = new FileFaults(name);
        if (SoaTable.FromXml(open, faults) is { } published)
        {
            return published.ToFile("XTbML");
        }

        using var table = new TableReader(open, faults, settings);
        return table.Peek(0, TableLimits.TitleRows).Any(row => SoaTable.StartsRates(row.Cells[0])) ? SoaTable.FromRows(table, faults).ToFile(table.Format) : PlainRates.Read(table, faults);
    }
}

public enum Sex
{
    Male = 1,
    Female,
}

internal static class Sexes
{
    /// <summary>Null for anything else, such as a code that only its insurer knows.</summary>
    public static Sex? Parse(string text) => Headings.Key(text) switch
    {
        "m" or "male" or "males" or "man" or "men" => Sex.Male,
        "f" or "female" or "females" or "woman" or "women" or "w" => Sex.Female,
        _ => null,
    };

    /// <summary>The one that a heading or a title names, if it names only one.</summary>
    public static Sex? In(string text) =>
        System.Text.RegularExpressions.Regex.Split(text, "[^A-Za-z]+").Where(word => word.Length > 2 || !text.Trim().Contains(' ')).Select(Parse).OfType<Sex>().Distinct().ToArray() is [var only] ? only : null;
}
