using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Files.Curves;
using Nestor.Files.Histories;
using Nestor.Files.Mortality;
using Nestor.Files.Scenarios;
using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Hosting.Storage;

/// <summary>Turns a request's checked settings into the readers' own.</summary>
public static class ReadingSettings
{
    public static TableSettings Table(string sheet, DecimalMark mark = default, DateOrder dates = default) =>
        new(
            Given(sheet),
            mark switch
            {
                DecimalMark.Point => '.',
                DecimalMark.Comma => ',',
                _ => null,
            },
            dates == default ? null : dates == DateOrder.DayFirst
        );

    public static ScenarioSettings ToSettings(this ScenariosSpec source) =>
        new(Limits.Scenarios)
        {
            Table = Table(source.Sheet, source.Decimal, source.Dates),
            Layout = source.Layout switch
            {
                ScenarioLayout.Long => Layout.LongTable,
                ScenarioLayout.Rows => Layout.Rows,
                ScenarioLayout.Columns => Layout.Columns,
                _ => null,
            },
            Kind = source.Kind == default ? null : Enum.Parse<FigureKind>($"{source.Kind}"),
            Series = Given(source.Series),
            ScenarioColumn = Given(source.ScenarioColumn),
            PeriodColumn = Given(source.PeriodColumn),
            Months = source.Per.Months(),
            StartLevel = source.HasStartLevel ? source.StartLevel : null,
            Yields = source.Yields.ToBasis(),
            YieldsInPercent = IsPercent(source.YieldUnit),
        };

    /// <param name="asOf">The book's valuation date, or empty.</param>
    public static CurveSettings ToSettings(this CurveSpec curve, string asOf) =>
        new()
        {
            Table = Table(curve.Sheet, curve.Decimal, curve.Dates),
            Date = ScenarioRules.ParseDate(curve.Date, end: true),
            AsOf = ScenarioRules.ParseDate(asOf, end: true),
            Column = Given(curve.Column),
            Basis = curve.Yields.ToBasis(),
            InPercent = IsPercent(curve.YieldUnit),
        };

    /// <summary>The two enums have the same numbers.</summary>
    public static YieldBasis? ToBasis(this YieldKind kind) => kind == default ? null : (YieldBasis)kind;

    /// <summary>Of a set's yields; null if it has none.</summary>
    public static YieldQuotes? Quotes(this ScenarioSet set) =>
        set.Yields.ToBasis() is { } basis ? new YieldQuotes([.. set.Tenors], basis) : null;

    public static MortalitySettings ToSettings(this LifeTableSpec table) =>
        new()
        {
            Table = Table(table.Sheet, table.Decimal),
            TableName = Given(table.TableName),
            Year = table.HasYear ? table.Year : null,
            Column = Given(table.Column),
            RatesPer = table.HasRatesPer ? table.RatesPer : null,
            SelectBy = ToListedAge(table.SelectBy),
            UltimateBy = ToListedAge(table.UltimateBy),
            NearestBirthday = table.HasNearestBirthday ? table.NearestBirthday : null,
        };

    public static HistorySettings ToSettings(this CalibrateMarketRequest request) =>
        new(request.Per.Months() ?? 1)
        {
            Table = Table(request.Sheet, request.Decimal, request.Dates),
            Series = Given(request.Series),
            Ticker = Given(request.Ticker),
            DateColumn = Given(request.PeriodColumn),
            YearlyDividend = Given(request.YearlyDividend),
            From = ScenarioRules.ParseDate(request.From, end: false),
            To = ScenarioRules.ParseDate(request.To, end: true),
        };

    /// <summary>For a back-test.</summary>
    public static HistorySettings ToHistorySettings(this ScenariosSpec source, TimeUnit period) =>
        new CalibrateMarketRequest
        {
            Per = period,
            Sheet = source.Sheet,
            Decimal = source.Decimal,
            Dates = source.Dates,
            Series = source.Series,
            PeriodColumn = source.PeriodColumn,
            YearlyDividend = source.Backtest.YearlyDividend,
            Ticker = source.Backtest.Ticker,
            From = source.Backtest.From,
            To = source.Backtest.To,
        }.ToSettings();

    private static bool? IsPercent(YieldUnit unit) => unit == default ? null : unit == YieldUnit.Percent;

    private static ListedAge? ToListedAge(RatesListedBy age) =>
        age switch
        {
            RatesListedBy.IssueAge => ListedAge.Issue,
            RatesListedBy.AttainedAge => ListedAge.Attained,
            _ => null,
        };

    private static string? Given(string text) => string.IsNullOrWhiteSpace(text) ? null : text;
}
