using Nestor.Files.Tables;

namespace Nestor.Files.Histories;

/// <summary>Chooses the columns of a price history. A column that it does not have is −1.</summary>
internal sealed class PriceColumns
{
    /// <summary>With Stooq's Polish.</summary>
    public static readonly string[] DateNames =
    [
        "date",
        "observation date",
        "datetime",
        "trade date",
        "data",
        "datum",
        "day",
        "month",
        "period",
        "time",
        "timestamp",
        "year",
    ];

    private static readonly string[] CloseNames =
    [
        "close",
        "close last",
        "closing price",
        "zamkniecie",
        "zamknięcie",
        "last",
        "px last",
        "nav",
        "price",
        "sp500",
        "s&p comp p",
    ];

    /// <summary>These are taken for the price only for want of a better name.</summary>
    private static readonly string[] VagueNames = ["index", "level", "value"];

    private static readonly string[] AdjustedNames = ["adj close", "adjusted close"];

    /// <summary>The first that is there is taken. An adjusted close includes dividends and splits.</summary>
    public static readonly string[] PriceNames = [.. AdjustedNames, .. CloseNames, .. VagueNames];

    private static readonly string[] AssetNames =
    [
        "ticker",
        "symbol",
        "name",
        "asset",
        "security",
        "instrument",
        "isin",
        "cusip",
        "permno",
        "series id",
    ];

    private static readonly string[] CounterNames = ["index", "level 0", "unnamed 0", "id", "row", "no", "n", "obs"];

    private static readonly string[] NotCloseWords = ["open", "high", "low", "volume", "vol", "factor", "not", "non"];

    private readonly Headings header;
    private readonly Row[] sample;
    private readonly FileFaults faults;

    public PriceColumns(PriceHeader top, FileFaults faults, HistorySettings settings)
    {
        header = top.Headings;
        sample = top.Sample;
        this.faults = faults;
        Date = FindDate(settings.DateColumn);
        Year =
            header.KeyOf(Date) == "month" && !sample[0].HasDate(Date) ? header.Find("period_column", null, "year") : -1;
        int[] others =
        [
            .. (header.Count == 0 ? Enumerable.Range(0, sample[0].Width) : header.Named).Except([Date, Year]),
        ];
        string? series = settings.Series;
        string? ticker = settings.Ticker;
        int[] namedAssets = [.. header.Matching(AssetNames).Intersect(others).Except(header.Matching(series ?? ""))];
        AssetIsNamed = namedAssets.Length > 0 && others.Length > 1;
        Asset = AssetIsNamed ? namedAssets[0] : others.FirstOrDefault(IsText, -1);
        if (
            ticker is null
            && series is not null
            && header.Matching(series).Length == 0
            && (AssetIsNamed || Under(series, others).Length > 0)
        )
        {
            ticker = series;
            series = null;
        }

        int[] ownColumns = ticker is null ? [] : Under(ticker, others);
        if (ownColumns.Length > 0)
        {
            others = ownColumns;
        }
        else if (ticker is not null)
        {
            if (Asset < 0)
            {
                throw NoTicker(ticker, others);
            }

            RowTicker = ticker;
        }

        Price = series is null ? ChoosePrice(others) : FindAmong(others, "series", series);
        Dividend = settings.YearlyDividend is null ? -1 : FindAmong(others, "yearly_dividend", settings.YearlyDividend);
        Unused = [.. others.Except([Price, Dividend, .. header.Matching(settings.Beside)])];
    }

    public int Date { get; }

    /// <summary>Beside a column of months that lack it.</summary>
    public int Year { get; }

    public int Price { get; }

    public int Dividend { get; }

    /// <summary>The column that says which asset a row is of.</summary>
    public int Asset { get; }

    /// <summary>Whether its heading says so. Otherwise it is only the first column of text.</summary>
    public bool AssetIsNamed { get; }

    /// <summary>The asset whose rows are wanted; null for every row.</summary>
    public string? RowTicker { get; }

    public int[] Unused { get; }

    /// <summary>Where the price was chosen on weak grounds: the columns that could as well have been.</summary>
    public int[] Rivals { get; private set; } = [];

    public bool IsAdjusted(int column)
    {
        string[] words = Headings.Words(header.FullName(column));
        bool adjusted = words.Any(word => word is "adj" or "adjusted" or "adjclose" or "closeadj" or "adjprice");
        return adjusted && !words.Intersect(NotCloseWords).Any();
    }

    public bool IsTotalReturn(int column)
    {
        string name = header.FullName(column);
        return Headings.Key(name).Contains("totalreturn")
            || Headings
                .Words(name)
                .Any(word => word is "tr" or "tri" or "tot" or "accumulated" or "accumulation" or "reinvested");
    }

    /// <summary>
    /// Whether a column numbers the rows. Those of a filtered table rise unevenly, so they need a telling name.
    /// </summary>
    public bool IsCounter(int column)
    {
        double?[] values = [.. sample.Where(HasNumberBesideDate).Select(row => row.Glance(column))];
        if (values.Length < 3 || values.Any(value => value % 1 != 0))
        {
            return false;
        }

        double[] steps = [.. values.Skip(1).Zip(values, (next, last) => next!.Value - last!.Value)];
        bool named = header.Matching(CounterNames).Contains(column);
        bool oneWay = steps.All(step => step > 0) || steps.All(step => step < 0);
        return oneWay && (named || steps.All(step => Math.Abs(step) == 1));
    }

    private static bool HasNumberBesideDate(Row row) => Enumerable.Range(0, row.Width).Count(row.HasFigure) > 1;

    private bool IsText(int column) =>
        sample.Any(row => !NumberText.IsMissing(row.Cell(column))) && !sample.Any(row => row.HasFigure(column));

    private int[] Under(string ticker, int[] columns) => [.. columns.Where(column => header.HasPart(column, ticker))];

    private BadFileException NoTicker(string ticker, int[] columns) =>
        faults.Fatal(
            header.Line,
            $"no column names the ticker {FileFaults.Quote(ticker)}; set series to one of {header.List(columns)}"
        );

    private int FindDate(string? given)
    {
        if (given is not null)
        {
            return header.Find("period_column", given);
        }

        int named = DateNames
            .Select(name => header.Find("period_column", null, name))
            .FirstOrDefault(column => column >= 0, -1);
        if (named >= 0)
        {
            return named;
        }

        // A row counter can pass for a year, so a column that is plainly of dates comes before it.
        Row first = sample[0];
        int plain = Enumerable
            .Range(0, first.Width)
            .FirstOrDefault(column => first.HasDate(column) && first.Glance(column) is null);
        return first.HasDate(0) && !IsCounter(0) ? 0 : plain;
    }

    private int FindAmong(int[] columns, string setting, string name)
    {
        int[] found = [.. header.Matching(name).Intersect(columns)];
        return found.Length > 0 ? header.Only(found, setting) : header.Find(setting, name);
    }

    private int ChoosePrice(int[] others)
    {
        if (others is [var only])
        {
            return only;
        }

        int[] Named(string name) => [.. header.Matching(name).Intersect(others)];
        int[] adjusted = AdjustedNames.Select(Named).FirstOrDefault(found => found.Length > 0)
            ?? [.. others.Where(IsAdjustedPrice)];
        if (adjusted.Length > 0)
        {
            return header.Only(adjusted, "series");
        }

        int[] figures =
        [
            .. others.Where(column => !IsText(column) && !IsCounter(column) && header.KeyOf(column) != "volume"),
        ];
        if (
            CloseNames
                .Select(name => Named(name).Where(column => !IsQualifiedPrice(column)).ToArray())
                .FirstOrDefault(found => found.Length > 0) is
            { } closes
        )
        {
            return header.Only(closes, "series");
        }

        if (
            VagueNames
                .Prepend("price")
                .Select(name => Named(name).Intersect(figures).ToArray())
                .FirstOrDefault(found => found.Length > 0)
            is [var vague]
        )
        {
            Rivals = [.. figures.Where(column => column != vague && !IsDividend(column))];
            return vague;
        }

        // As R's quantmod writes them: QRS.Open, QRS.Close.
        int[] endingInClose = [.. figures.Where(column => Headings.Words(header[column]) is [.., "close"])];
        if ((endingInClose.Length == 1 ? endingInClose : figures) is [var left] && header.Count > 0)
        {
            return left;
        }

        throw faults.Fatal(
            header.Line,
            header.Count == 0
                ? "there is no header, and more than one column could hold the prices"
                : $"more than one column could hold the prices; set series to one of {header.List(others)}"
        );
    }

    /// <summary>Under other words, as "Real" over "Price", the name may be of another series.</summary>
    private bool IsQualifiedPrice(int column) =>
        header.KeyOf(column) == "price" && header.FullName(column) != header[column];

    /// <summary>
    /// Shiller's "Cyclically Adjusted Price Earnings Ratio" is not one, and nor is a close adjusted for inflation.
    /// </summary>
    private bool IsAdjustedPrice(int column) =>
        IsAdjusted(column)
        && !IsText(column)
        && Headings.Words(header[column])
            is [.., "adj" or "adjusted" or "close" or "price" or "adjclose" or "closeadj" or "adjprice"]
        && !Headings.Words(header.FullName(column)).Any(word => word is "inflation" or "cpi" or "real" or "seasonally");

    public bool IsDividend(int column) =>
        Headings
            .Words(header.FullName(column))
            .Any(word => word is "dividend" or "dividends" or "div" or "distributions");
}
