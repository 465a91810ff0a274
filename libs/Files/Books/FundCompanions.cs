using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>
/// Gan and Valdez's files have a FundNum and a FundFee beside each FundValue. This checks that each FundValue always
/// holds the fund of its own number, and finds that fund's fee.
/// </summary>
internal sealed partial class FundCompanions
{
    private readonly Headings header;
    private readonly Slot[] slots;

    /// <param name="funds">The column of each of the spec's funds, or −1.</param>
    /// <param name="free">The columns that no setting names.</param>
    public FundCompanions(Headings header, int[] funds, int[] free)
    {
        this.header = header;
        YearlyFees = new double?[funds.Length];
        int Find(string name) => header.Matching(name).Intersect(free).FirstOrDefault(-1);
        List<Slot> found = [];
        foreach (var (fund, column) in funds.Index().Where(each => each.Item >= 0))
        {
            if (FundValue().Match(header.KeyOf(column)) is { Success: true } match)
            {
                int number = int.Parse(match.Groups[1].ValueSpan);
                found.Add(new Slot(fund, number, column, Find($"FundNum{number}"), Find($"FundFee{number}")));
            }
        }

        slots = [.. found];
    }

    /// <summary>For each of the spec's funds; null where the file gives none.</summary>
    public double?[] YearlyFees { get; }

    public IEnumerable<int> Columns =>
        slots.SelectMany(slot => new[] { slot.NumberColumn, slot.FeeColumn }).Where(column => column >= 0);

    /// <summary>Looks at the table's current row. A fund that the policy has nothing in does not matter.</summary>
    public void Observe(TableReader table, FileFaults faults)
    {
        foreach (Slot slot in slots)
        {
            if (table.Glance(slot.ValueColumn) > 0 && (NumberFault(slot, table) ?? ReadFee(slot, table)) is { } fault)
            {
                faults.Add(table.Line, fault);
            }
        }
    }

    [GeneratedRegex("^fundvalue([0-9]{1,3})$")]
    private static partial Regex FundValue();

    private string? NumberFault(Slot slot, TableReader table)
    {
        if (slot.NumberColumn < 0 || table.Glance(slot.NumberColumn) == slot.Number)
        {
            return null;
        }

        return $"{header.Place(slot.NumberColumn)} is {FileFaults.Quote(table[slot.NumberColumn])}, "
            + $"but {header.List([slot.ValueColumn])} must always hold fund {slot.Number}; move each amount "
            + "to its fund's column, or list this one under book.ignore";
    }

    /// <summary>Returns the cell's fault, or null.</summary>
    private string? ReadFee(Slot slot, TableReader table)
    {
        if (slot.FeeColumn < 0)
        {
            return null;
        }

        if (table.Number(slot.FeeColumn, out double fee) is { } fault)
        {
            return $"{header.Place(slot.FeeColumn)} {fault}";
        }

        YearlyFees[slot.Fund] ??= fee;
        if (fee == YearlyFees[slot.Fund])
        {
            return null;
        }

        return $"{header.Place(slot.FeeColumn)} is {fee}, and {YearlyFees[slot.Fund]} on an earlier line, but a fund "
            + "has one fee; give it under funds, and list this column under book.ignore";
    }

    /// <summary>A column that the file lacks is −1.</summary>
    private sealed record Slot(int Fund, int Number, int ValueColumn, int NumberColumn, int FeeColumn);
}
