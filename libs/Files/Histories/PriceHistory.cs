using MathNet.Numerics.Statistics;
using Nestor.Files.Scenarios;
using Nestor.Files.Tables;

namespace Nestor.Files.Histories;

/// <summary>A price at the end of each month, quarter or year, with none missing.</summary>
public sealed class PriceHistory
{
    /// <summary>A weekend and a holiday may come between a period's last price and its end.</summary>
    private const int LongestBreak = 4;

    private readonly FileFaults faults;
    private readonly List<string> notes = [];

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public PriceHistory(
        Func<Stream> open,
        string name,
        HistorySettings settings,
        CancellationToken cancellation = default
    )
    {
        faults = new FileFaults(name);
        Months = settings.Months;
        using var table = new TableReader(open, faults, settings.Table, cancellation);
        var file = new PriceFile(table, faults, settings);
        List<Price> all = file.Read();
        List<Price> prices = [.. all.Where(price => !(price.Date < settings.From || price.Date > settings.To))];
        if (prices.Count < 2)
        {
            throw faults.Fatal(
                all.Count < 2
                    ? "there are fewer than two prices"
                    : "from and to leave fewer than two prices; "
                        + $"the file runs from {all[0].Date:yyyy-MM-dd} to {all[^1].Date:yyyy-MM-dd}"
            );
        }

        double days = prices
            .Skip(1)
            .Zip(prices, (next, last) => (double)next.Date.DayNumber - last.Date.DayNumber)
            .Order()
            .ElementAt((prices.Count - 2) / 2);
        var (frequency, step) = days switch
        {
            < 5 => ("daily", 0),
            < 25 => ("weekly", 0),
            < 45 => ("monthly", 1),
            < 135 => ("quarterly", 3),
            _ => ("yearly", 12),
        };
        if (step > Months)
        {
            throw faults.Fatal(
                $"the prices are {frequency}, so they give no return for each "
                    + $"{ScenarioTable.UnitName(Months)}; set the period to a {ScenarioTable.UnitName(step)}"
            );
        }

        Price[] ends = Ends(prices, step, days);
        Dates = [.. ends.Select(end => end.Date)];
        Growth = [.. ends.Skip(1).Zip(ends, (next, last) => (next.Value + (next.Dividend * Months / 12)) / last.Value)];
        Check(ends);
        Warnings = [.. file.Warnings, .. WarningsOfReturns(ends, frequency)];
        Description = string.Join(
            "; ",
            [
                $"{Growth.Length:N0} returns of a {ScenarioTable.UnitName(Months)} from "
                    + $"{Dates[0]:yyyy-MM-dd} to {Dates[^1]:yyyy-MM-dd}, "
                    + $"from {prices.Count:N0} {frequency} prices in {file.Source}",
                .. all.Count > prices.Count
                    ? [$"{all.Count - prices.Count:N0} prices outside from and to left out"]
                    : Array.Empty<string>(),
                .. notes,
                .. file.Notes,
            ]
        );
    }

    /// <summary>In a period.</summary>
    public int Months { get; }

    /// <summary>The start, and the end of each period.</summary>
    public DateOnly[] Dates { get; }

    /// <summary>Of each period, with any dividends.</summary>
    public double[] Growth { get; }

    public string Description { get; }

    public string[] Warnings { get; }

    private static int MonthOf(Price price) => (12 * price.Date.Year) + price.Date.Month - 1;

    /// <param name="step">Months between the file's prices; 0 for less than one.</param>
    private Price[] Ends(List<Price> prices, int step, double days)
    {
        // Yahoo's monthly downloads end with the latest day's price, in the month of the row before it.
        Price last = prices[^1];
        var nextStart = new DateOnly(last.Date.Year, 1, 1).AddMonths(
            ((last.Date.Month - 1) / Months * Months) + Months
        );
        bool extra = step > 0 && last.Date.DayNumber - prices[^2].Date.DayNumber < 0.85 * days;
        bool unfinished =
            step > 0
                ? MonthOf(last) % Months < Months - step
                : nextStart.DayNumber - last.Date.DayNumber > Math.Max(LongestBreak, days);
        Price[] kept =
        [
            .. prices
                .SkipLast(extra ? 1 : 0)
                .Where(price => !unfinished || MonthOf(price) / Months < MonthOf(last) / Months),
        ];
        if (step < Months)
        {
            notes.Add($"each {ScenarioTable.UnitName(Months)}'s last price is used");
        }

        if (extra || unfinished)
        {
            notes.Add($"the unfinished {ScenarioTable.UnitName(Months)} to {last.Date:yyyy-MM-dd} left out");
        }

        return
        [
            .. kept.GroupBy(price => MonthOf(price) / Months)
                .Select(period => period.Last() with { Dividend = period.Average(price => price.Dividend) }),
        ];
    }

    private void Check(Price[] ends)
    {
        foreach (var (i, growth) in Growth.Index())
        {
            Price last = ends[i];
            Price next = ends[i + 1];
            string? fault =
                (MonthOf(next) / Months) - (MonthOf(last) / Months) > 1
                    ? $"there is no price between {last.Date:yyyy-MM-dd} and {next.Date:yyyy-MM-dd}; "
                        + "fill the gap, or set from or to"
                : double.IsNaN(growth)
                    ? $"the dividend of {next.Date:yyyy-MM-dd} is missing; set from or to, "
                        + "to keep to the dates that have one"
                : growth is < 0.05 or > 20
                    ? $"the price goes from {last.Value} on line {last.Line} to {next.Value}, "
                        + "a move of over 20 times; is one in another unit, or does decimal need to be set?"
                : null;
            if (fault is not null)
            {
                throw faults.Fatal(next.Line, fault);
            }
        }

        if (Growth.Length == 0)
        {
            throw faults.Fatal($"the prices do not cover one whole {ScenarioTable.UnitName(Months)}");
        }
    }

    private IEnumerable<string> WarningsOfReturns(Price[] ends, string frequency)
    {
        double[] returns = [.. Growth.Select(growth => Math.Log(growth))];
        if (Array.FindIndex(returns, x => Math.Abs(x) > 0.55 * Math.Sqrt(Months)) is >= 0 and var jump)
        {
            yield return $"{faults.Name}:{ends[jump + 1].Line}: the price moves by {(Growth[jump] - 1) * 100:+0;-0}% to "
                + $"{Dates[jump + 1]:yyyy-MM-dd}. If that is a split, use adjusted prices.";
        }

        // Changes in the averages of a random walk have a correlation of 1/4, and 2/3 of its variance.
        if (
            returns.Length > 30
            && Correlation.Pearson(returns.Skip(1), returns.SkipLast(1)) is var correlation
            && correlation > Math.Max(0.15, 2.5 / Math.Sqrt(returns.Length))
        )
        {
            yield return $"Each return in {faults.Name} has a correlation of {correlation:0.00} with the one before. "
                + $"Prices that are averages over a {ScenarioTable.UnitName(Months)} give 0.25, "
                + "and a volatility about a fifth too low. Closing prices are better.";
        }

        if (
            returns.Length > 20
            && Correlation.Pearson(returns.Skip(1), returns.SkipLast(1)) < -0.3
            && ends.All(end => end.Value is > 0.5 and < 1.5)
        )
        {
            yield return $"The figures in {faults.Name} stay near 1, and each move tends to be reversed, "
                + "as with growth factors. They are used as prices. If they are growth factors, compound "
                + "them into prices first.";
        }

        if (
            frequency == "daily"
            && ends.FirstOrDefault(end =>
                MonthOf(end with { Date = end.Date.AddDays(10) }) / Months == MonthOf(end) / Months
            )
                is { Line: > 0 } stale
        )
        {
            yield return $"{faults.Name}:{stale.Line}: the price of {stale.Date:yyyy-MM-dd} stands for the end of its "
                + $"{ScenarioTable.UnitName(Months)}, which has no later one.";
        }

        if (frequency == "weekly")
        {
            yield return $"The prices in {faults.Name} are weekly, "
                + $"so each {ScenarioTable.UnitName(Months)} is taken to end with its last week.";
        }
    }
}
