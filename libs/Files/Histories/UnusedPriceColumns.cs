using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Histories;

/// <summary>Warns of the columns of a price history that were passed over and could change its returns.</summary>
/// <param name="chosen">Whether the user named the column of prices.</param>
internal sealed partial class UnusedPriceColumns(Headings header, PriceColumns columns, string fileName, bool chosen)
{
    private readonly int[] dividends = [.. columns.Unused.Where(columns.IsDividend)];
    private readonly int[] splits =
    [
        .. columns.Unused.Where(column => Headings.Words(header[column]).Any(word => word is "split" or "splits")),
    ];

    /// <summary>Those in which a dividend or a split has been seen.</summary>
    private readonly HashSet<int> eventful = [];

    /// <summary>Looks at the table's current row.</summary>
    public void Observe(TableReader table)
    {
        eventful.UnionWith(dividends.Where(column => table.Glance(column) > 0));
        eventful.UnionWith(splits.Where(column => table.Glance(column) is > 0 and not 1));
    }

    public IEnumerable<string> Warnings()
    {
        string price = header.List([columns.Price]);
        if (!chosen && columns.Unused.Length == 0 && columns.IsCounter(columns.Price))
        {
            yield return $"{price} in {fileName} looks like a count of the rows, but is used as the price.";
        }

        if (Yield().IsMatch(Headings.Spaced(header[columns.Price])))
        {
            yield return $"{price} in {fileName} is named like a rate of interest, but is used as a price.";
        }

        if (columns.Rivals.Length > 0)
        {
            yield return $"{price} in {fileName} is taken for the price, and not {header.List(columns.Rivals)}. "
                + "Set series to say which is meant.";
        }

        if (columns.IsAdjusted(columns.Price) || columns.IsTotalReturn(columns.Price) || columns.Dividend >= 0)
        {
            yield break;
        }

        int[] fuller = [.. columns.Unused.Where(column => columns.IsAdjusted(column) || columns.IsTotalReturn(column))];
        if (dividends.Where(eventful.Contains).ToArray() is [var dividend, ..])
        {
            yield return "The returns leave out dividends, unless the prices are adjusted for them. "
                + $"If {header.List([dividend])} in {fileName} "
                + "has them at a yearly rate, set yearly_dividend to it.";
        }
        else if (!chosen && fuller.Length > 0)
        {
            yield return $"The returns are from {price} in {fileName}, and may leave out dividends. "
                + $"If {header.List(fuller[..1])} is the price with them, set series to it.";
        }

        if (splits.Where(eventful.Contains).ToArray() is [var split, ..])
        {
            yield return $"{header.List([split])} in {fileName} shows a split, and is not used. "
                + $"Unless {price} is adjusted for splits, that period's return is wrong.";
        }
    }

    /// <summary>With FRED's codes for the Treasury's yields.</summary>
    [GeneratedRegex(@"(?<!high )(yield|interest rate)$|^(d?gs|dtb|tb)[0-9]|^fedfunds$", RegexOptions.IgnoreCase)]
    private static partial Regex Yield();
}
