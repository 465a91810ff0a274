using Nestor.Files.Tables;

namespace Nestor.Files.Histories;

/// <param name="Dividend">At a yearly rate; NaN where it is missing.</param>
internal readonly record struct Price(DateOnly Date, double Value, double Dividend, int Line);

/// <summary>The dated prices of a file, oldest first.</summary>
internal sealed class PriceFile
{
    private const int MostRows = 500_000;
    private const int MostAssets = 1_000;

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly PriceHeader top;
    private readonly Headings header;
    private readonly PriceColumns columns;
    private readonly UnusedPriceColumns unused;
    private readonly DateOrder order;
    private readonly List<(DateText Date, string Text, Price Price)> rows = [];

    /// <summary>With the line of each one's first row.</summary>
    private readonly OrderedDictionary<string, int> assets = new(StringComparer.OrdinalIgnoreCase);

    private readonly List<int> summaries = [];
    private int missing;

    public PriceFile(TableReader table, FileFaults faults, HistorySettings settings)
    {
        this.table = table;
        this.faults = faults;
        top = new PriceHeader([.. table.Peek(0, TableLimits.TitleRows + 10)], faults, settings);
        header = top.Headings;
        columns = new PriceColumns(top, faults, settings);
        unused = new UnusedPriceColumns(
            header,
            columns,
            faults.Name,
            chosen: settings.Series is not null && columns.RowTicker is null
        );
        order = new DateOrder(table);
        table.StartAt(top.FirstData);
    }

    /// <summary>Where the prices are from.</summary>
    public string Source =>
        header.Place(columns.Price)
        + (columns.RowTicker is { } ticker ? $" of {FileFaults.Quote(ticker)}" : "")
        + (columns.Dividend >= 0 ? $" with the dividends of {header.Place(columns.Dividend)}" : "");

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    private string AssetList => FileFaults.List([.. assets.Keys]);

    public List<Price> Read()
    {
        while (table.Next())
        {
            if (IsWanted())
            {
                ReadRow();
            }
        }

        faults.ThrowIfAny();
        if (columns.RowTicker is { } ticker && !assets.ContainsKey(ticker.Trim()))
        {
            throw faults.Fatal(
                header.Line,
                $"no column or ticker is {FileFaults.Quote(ticker)}; "
                    + $"the columns are {header.List(header.Named)}, and the tickers {AssetList}"
            );
        }

        Price[] prices =
        [
            .. rows.Select(row => row.Price with { Date = Resolve(row.Date, row.Text, row.Price.Line) })
                .OrderBy(each => each.Date),
        ];
        faults.ThrowIfAny();
        CheckOneAsset(prices);
        List<Price> distinct = [.. prices.DistinctBy(each => each.Date)];
        Warnings.AddRange(unused.Warnings());
        Describe(repeats: prices.Length - distinct.Count);
        return distinct;
    }

    private static string Rows(int count, string adjective = "") =>
        $"{count:N0} {adjective}row{(count == 1 ? "" : "s")}";

    private bool IsWanted()
    {
        if (columns.Asset < 0)
        {
            return true;
        }

        string asset = table[columns.Asset].ToString();
        bool wanted = asset.Equals(columns.RowTicker?.Trim(), StringComparison.OrdinalIgnoreCase);
        if (asset.Length > 0 && !RowLabels.IsSummary(asset) && (wanted || assets.Count < MostAssets))
        {
            assets.TryAdd(asset, table.Line);
        }

        return wanted || columns.RowTicker is null;
    }

    private void ReadRow()
    {
        int width = header.Count > 0 ? header.Count : 2;
        if (table.Width > width)
        {
            faults.Add(table.Line, FileFaults.TooWide(table.Width, width));
            return;
        }

        string text =
            columns.Year < 0 ? table[columns.Date].ToString() : $"{table[columns.Year]}-{table[columns.Date]}";
        if (order.Observe(text) is not { } day)
        {
            if (RowLabels.IsSummary(table[columns.Date]) || RowLabels.IsSummary(table[0]))
            {
                summaries.Add(table.Line);
            }
            else
            {
                faults.Add(table.Line, $"{header.Place(columns.Date)} must be a date, not {FileFaults.Quote(text)}");
            }

            return;
        }

        double value = Amount(columns.Price);
        unused.Observe(table);
        if (double.IsNaN(value))
        {
            missing++;
            return;
        }

        if (rows.Count == MostRows)
        {
            throw faults.Fatal(table.Line, $"there are more than the limit of {MostRows:N0} prices");
        }

        double dividend = columns.Dividend < 0 ? 0 : Amount(columns.Dividend);
        rows.Add((day, text, new Price(default, value, dividend, table.Line)));
    }

    /// <summary>NaN where it is missing, which some publishers write as 0.</summary>
    private double Amount(int column)
    {
        string? fault = table.Number(column, out double number);
        if (fault is null && number < 0)
        {
            faults.Add(table.Line, $"{header.Place(column)} is {number}, but a history holds prices, not returns");
        }
        else if (fault is not null && !NumberText.IsMissing(table[column]))
        {
            faults.Add(table.Line, $"{header.Place(column)} {fault}");
        }

        return fault is null && number > 0 ? number : double.NaN;
    }

    private DateOnly Resolve(DateText day, string text, int line)
    {
        if (order.Ambiguity(day) is { } ambiguity)
        {
            throw faults.Fatal(line, ambiguity);
        }

        DateOnly? found = order.Resolve(day, DateTime.UtcNow.Year);
        if (found is null)
        {
            faults.Add(line, $"{header.Place(columns.Date)} is {FileFaults.Quote(text)}, and there is no such day");
        }

        return found ?? default;
    }

    private void CheckOneAsset(Price[] prices)
    {
        bool several = columns.RowTicker is null && assets.Count > 1;
        foreach (var (last, next) in prices.Zip(prices.Skip(1)))
        {
            if (last.Date != next.Date || last.Value == next.Value)
            {
                continue;
            }

            string clash = $"{next.Date:yyyy-MM-dd} has another price on line {last.Line}";
            if (several)
            {
                throw faults.Fatal(
                    next.Line,
                    $"{clash}, and {header.Place(columns.Asset)} names several assets; set ticker to one of {AssetList}"
                );
            }

            faults.Add(next.Line, $"{clash}; a history is of one asset, with at most one price a day");
        }

        faults.ThrowIfAny();

        // This is not a fault, since an asset can change its ticker.
        if (several && columns.AssetIsNamed)
        {
            Warnings.Add(
                $"{faults.Name}:{assets.GetAt(1).Value}: "
                    + $"{header.Place(columns.Asset)} names more than one asset: {AssetList}. "
                    + "Their prices are joined into one history. Set ticker to one of them, unless it was renamed."
            );
        }
    }

    private void Describe(int repeats)
    {
        if (header.Count > 0 && columns.Unused is [_, ..] rest)
        {
            Notes.Add($"not used: {(rest.Length > 8 ? $"{rest.Length} other columns" : header.List(rest))}");
        }

        Notes.AddRange(top.Notes);
        if (repeats > 0)
        {
            Notes.Add($"{Rows(repeats, "repeated ")} left out");
        }

        if (missing > 0)
        {
            Notes.Add($"{Rows(missing)} with no price (blank, 0 or a mark such as '.') left out");
        }

        if (summaries.Count > 0)
        {
            Notes.Add($"the totals or averages on {RowLabels.Lines(summaries)} left out");
        }

        Notes.AddRange([.. order.Notes, table.Description]);
    }
}
