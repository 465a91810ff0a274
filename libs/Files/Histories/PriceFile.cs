using Nestor.Files.Tables;

namespace Nestor.Files.Histories;

/// <summary>What decides the cases that a price history leaves open. Null is for the reader to find out.</summary>
/// <param name="Months">In a period of the returns that are wanted.</param>
public sealed record HistorySettings(int Months = 1)
{
    public TableSettings Table { get; init; } = new();

    public string? Series { get; init; }

    public string? DateColumn { get; init; }

    /// <summary>A column of dividends at a yearly rate, in the unit of the price, as Shiller has.</summary>
    public string? YearlyDividend { get; init; }

    public DateOnly? From { get; init; }

    public DateOnly? To { get; init; }
}

/// <param name="Dividend">At a yearly rate; NaN where it is missing.</param>
internal readonly record struct Price(DateOnly Date, double Value, double Dividend, int Line);

/// <summary>The dated prices of a file, oldest first.</summary>
internal sealed class PriceFile
{
    private const int MostRows = 500_000;

    /// <summary>With Stooq's Polish.</summary>
    private static readonly string[] DateNames = ["date", "observation date", "datetime", "trade date", "data", "datum", "day", "month", "period", "time", "timestamp", "year"];

    /// <summary>The first that is there is taken. An adjusted close includes dividends and splits.</summary>
    private static readonly string[] PriceNames = ["adj close", "adjusted close", "close", "close last", "closing price", "zamkniecie", "zamknięcie", "last", "px last", "nav", "price", "sp500", "index", "level", "value"];

    private static readonly string[] AssetNames = ["ticker", "symbol", "name", "asset", "security", "instrument", "isin", "cusip", "permno", "series id"];

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly Headings header;
    private readonly int date, year, price, dividend;

    public PriceFile(TableReader table, FileFaults faults, HistorySettings settings)
    {
        (this.table, this.faults) = (table, faults);
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows + 10)];
        int data = FirstData(top, settings);
        Row? names = top.Take(data).LastOrDefault(row => new Headings(row, faults).Matching([.. PriceNames, settings.Series ?? ""]).Length > 0 && row.Width > 1) ?? top.Take(data).LastOrDefault(row => row.Width >= top[data].Width);
        header = new Headings(names ?? new Row(top[data].Line, [], []), faults);
        date = settings.DateColumn is not null ? header.Find("period_column", settings.DateColumn) : FirstNamed(DateNames, "period_column") ?? 0;

        year = header.KeyOf(date) == "month" ? header.Find("period_column", null, "year") : -1;
        year = year >= 0 && DateText.Parse(top[data].Cells.ElementAtOrDefault(date) ?? "") is null ? year : -1;

        // yfinance writes Price above its dates.
        int[] others = [.. (names is null ? Enumerable.Range(0, top[data].Width) : header.Named).Where(column => column != date && column != year)];
        price = settings.Series is not null ? header.Find("series", settings.Series)
            : others is [var only] ? only
            : FirstNamed([.. PriceNames.Where(name => Headings.Key(name) != header.KeyOf(date))], "series")
                ?? throw faults.Fatal(header.Line, names is null ? "there is no header, and more than one column could hold the prices" : $"more than one column could hold the prices; set series to one of {header.List(others)}");
        dividend = settings.YearlyDividend is null ? -1 : header.Find("yearly_dividend", settings.YearlyDividend);
        table.Skip(data);
        Notes.Add($"{header.Place(price)}{(dividend >= 0 ? $" with the dividends of {header.Place(dividend)}" : "")}");
        Notes.AddRange(names is not null && others.Except([price, dividend]).ToArray() is [_, ..] rest ? [$"not used: {(rest.Length > 8 ? $"{rest.Length} other columns" : header.List(rest))}"] : []);
        Notes.AddRange(data - (names is null ? 0 : 1) is > 0 and var titles ? [FileFaults.Title(titles)] : []);
        if (dividend < 0 && header.Matching("dividend") is [var unused])
        {
            Warnings.Add($"The returns leave out dividends. If {FileFaults.Quote(header[unused])} in {faults.Name} has them at a yearly rate, set yearly_dividend to it.");
        }
    }

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    public List<Price> Read()
    {
        var order = new DateOrder(table.Settings);
        List<(DateText Date, string Text, Price Price)> rows = [];
        int missing = 0, width = header.Count > 0 ? header.Count : 2, asset = header.Matching(AssetNames).Except([date, price, dividend]).FirstOrDefault(-1);
        HashSet<string> assets = [];
        while (table.Next())
        {
            string text = year < 0 ? table[date].ToString() : $"{table[year]}-{table[date]}";
            if (table.Width > width || order.Observe(text) is not { } day)
            {
                faults.Add(table.Line, table.Width > width ? FileFaults.TooWide(table.Width, width) : $"{header.Place(date)} must be a date, not {FileFaults.Quote(text)}");
            }
            else if (Amount(price) is var value && double.IsNaN(value))
            {
                missing++;
            }
            else
            {
                rows.Add(rows.Count < MostRows ? (day, text, new Price(default, value, dividend < 0 ? 0 : Amount(dividend), table.Line)) : throw faults.Fatal(table.Line, $"there are more than the limit of {MostRows:N0} prices"));

                // Not a fault, since an asset can change its ticker.
                if (asset >= 0 && assets.Count < 2 && !table[asset].IsEmpty && assets.Add(table[asset].ToString()) && assets.Count == 2)
                {
                    Warnings.Add($"{faults.Name}:{table.Line}: {header.Place(asset)} names more than one asset: {FileFaults.List([.. assets])}. Their prices are joined into one history; keep the rows of one, unless it was renamed.");
                }
            }
        }

        faults.ThrowIfAny();
        Price[] prices = [.. rows.Select(row => row.Price with { Date = Resolve(order, row.Date, row.Text, row.Price.Line) }).OrderBy(each => each.Date)];
        faults.ThrowIfAny();
        List<Price> distinct = Distinct(prices);
        Notes.AddRange(missing > 0 ? [$"{missing:N0} row{(missing == 1 ? "" : "s")} with no price (blank, 0 or a mark such as '.') left out"] : []);
        Notes.AddRange([.. order.Notes, $"saved as {table.Format}"]);
        return distinct;
    }

    /// <summary>The first row with a date and a number, or any dated ones just above it, such as a holiday or a broken cell.</summary>
    private int FirstData(Row[] top, HistorySettings settings)
    {
        int named = Array.FindIndex(top, row => row.Width > 1 && new Headings(row, faults) is var names && names.Matching(settings.DateColumn is { } given ? [given] : DateNames).Length > 0 && !row.Cells.Any(cell => DateText.Parse(cell) is not null));
        int data = Array.FindIndex(top, named + 1, row => row.Cells.Index().Any(cell => DateText.Parse(cell.Item) is not null && Enumerable.Range(0, row.Width).Any(column => column != cell.Index && row.Glance(column) is not null)));
        while (data > named + 1 && top[data - 1] is var above && (DateText.Parse(above.Cells[0]) is not null && above.Width > 1 || (named >= 0 && above.Cells.Any(cell => DateText.Parse(cell) is not null || NumberText.Parse(cell, '.').IsNumber))))
        {
            data--;
        }

        return data >= 0 ? data : named >= 0 && named + 1 < top.Length ? named + 1
            : throw faults.Fatal(1, top.Length == 0 ? "the file is empty" : "no prices were found; a history has a column of dates and one of prices, such as Date,Close");
    }

    private int? FirstNamed(string[] names, string setting) => names.Select(name => (int?)header.Find(setting, null, name)).FirstOrDefault(column => column >= 0);

    /// <summary>NaN where it is missing, which some publishers write as 0.</summary>
    private double Amount(int column)
    {
        string? fault = table.Number(column, out double number);
        if (fault is null ? number < 0 : !NumberText.IsMissing(table[column]))
        {
            faults.Add(table.Line, $"{header.Place(column)} {fault ?? $"is {number}, but a history holds prices, not returns"}");
        }

        return fault is null && number > 0 ? number : double.NaN;
    }

    private DateOnly Resolve(DateOrder order, DateText day, string text, int line)
    {
        DateOnly? found = order.Doubt(day) is { } doubt ? throw faults.Fatal(line, doubt) : order.Resolve(day, DateTime.UtcNow.Year);
        if (found is null)
        {
            faults.Add(line, $"{header.Place(date)} is {FileFaults.Quote(text)}, and there is no such day");
        }

        return found ?? default;
    }

    private List<Price> Distinct(Price[] prices)
    {
        foreach (var (last, next) in prices.Zip(prices.Skip(1)).Where(pair => pair.First.Date == pair.Second.Date && pair.First.Value != pair.Second.Value))
        {
            faults.Add(next.Line, $"{next.Date:yyyy-MM-dd} has another price on line {last.Line}; a history is of one asset, with at most one price a day");
        }

        faults.ThrowIfAny();
        List<Price> distinct = [.. prices.DistinctBy(each => each.Date)];
        Notes.AddRange(prices.Length - distinct.Count is > 0 and var repeats ? [$"{repeats:N0} repeated row{(repeats == 1 ? "" : "s")} left out"] : []);
        return distinct;
    }
}
