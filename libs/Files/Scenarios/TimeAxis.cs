using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>
/// The times that a scenario file names: periods, fractions of a year or dates. They must be evenly spaced.
/// </summary>
internal sealed partial class TimeAxis(FileFaults faults, TableReader table)
{
    /// <summary>No projection has so many periods, so a number from here on is a year or a date.</summary>
    private const int FirstYear = 1800;

    private readonly Dictionary<string, int> byText = [];
    private readonly Dictionary<double, int> byNumber = [];
    private readonly List<(string Text, int Line, double? Number)> labels = [];

    public int Count => labels.Count;

    /// <summary>The heading of the times, which may give their unit.</summary>
    public string Heading { get; set; } = "";

    /// <summary>False where the file has no times, and they only count its cells.</summary>
    public bool Labelled { get; set; } = true;

    /// <summary>The times in rising order, by their places of first appearance.</summary>
    public int[] Order { get; private set; } = [];

    /// <summary>
    /// Whether the first time is numbered 0 or 1. Null where its label does not say if it is the start or the first
    /// period's end.
    /// </summary>
    public int? FirstNumber { get; private set; }

    /// <summary>In a period, where the labels show it.</summary>
    public int? Months { get; private set; }

    public List<string> Notes { get; } = [];

    public static bool IsLabel(string text) => NumberIn(text) is not null || DateText.Parse(text) is not null;

    public bool Knows(ReadOnlySpan<char> label) => byText.GetAlternateLookup<ReadOnlySpan<char>>().ContainsKey(label);

    public string Name(int time) =>
        labels[time] is { Number: < FirstYear } label ? $"period {label.Number}" : FileFaults.Quote(labels[time].Text);

    /// <summary>−1, with a fault, if it is no time.</summary>
    public int Find(ReadOnlySpan<char> label, int line, int column)
    {
        if (byText.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(label, out int place))
        {
            return place;
        }

        string text = label.ToString();
        double? number = NumberIn(text);
        if ((number < 0 && DateText.Parse(text) is null) || !IsLabel(text))
        {
            faults.Add(
                line,
                $"column {column + 1} must be a period's number from 0, or a date, not {FileFaults.Quote(text)}"
            );
            return -1;
        }

        if (number is null || byNumber.TryAdd(number.Value, Count))
        {
            labels.Add(
                Count < TableLimits.Columns
                    ? (text, line, number)
                    : throw faults.Fatal(line, $"there are more than the limit of {TableLimits.Columns:N0} periods")
            );
        }

        return byText[text] = number is { } known ? byNumber[known] : Count - 1;
    }

    public void Arrange()
    {
        bool counted =
            labels.All(label => label.Number is not null) && labels.Min(label => label.Number) is >= 0 and < FirstYear;
        double[] times = counted ? [.. labels.Select(label => label.Number!.Value)] : MonthNumbers();
        Order = [.. Enumerable.Range(0, Count).OrderBy(time => times[time])];
        double[] sorted = [.. Order.Select(time => times[time])];
        double[] gaps = [.. sorted.Skip(1).Zip(sorted, (next, last) => next - last)];
        bool whole = sorted.All(double.IsInteger);
        double step =
            gaps.Length == 0 || (counted && whole && Count == 2) ? 1
            : whole ? gaps.Min()
            : gaps.Order().ElementAt((gaps.Length - 1) / 2);
        if (
            Array.FindIndex(gaps, gap => step == 0 || Math.Abs((gap / step) - 1) > (whole ? 0 : 0.3)) is >= 0 and var at
        )
        {
            throw faults.Fatal(
                labels[Order[at + 1]].Line,
                step == 0
                    ? "two dates are in one month; a scenario's periods are months, quarters or years. "
                        + "For a price history, set backtest"
                    : $"the periods have a gap: in every scenario {Name(Order[at + 1])} follows {Name(Order[at])}"
            );
        }

        step = gaps.Length > 0 && !whole ? gaps.Average() : step;
        if (counted && sorted[0] > 1.3 * step)
        {
            throw faults.Fatal(labels[Order[0]].Line, $"the periods start at {sorted[0]}; they must count from 0 or 1");
        }

        FirstNumber =
            counted && Labelled
                ? sorted[0] == 0
                    ? 0
                    : 1
                : null;
        string unit = Headings.Key(Heading.Length > 0 && !counted ? "" : $"{Heading} {labels[^1].Text}");
        double? months =
            step
            * (
                !counted || unit.Contains("month") ? 1
                : unit.Contains("quarter") ? 3
                : unit.Contains("year") || step < 0.9 ? 12
                : null
            );
        Months =
            months is { } found && (counted || Count > 1)
                ? ((int?[])[1, 3, 12]).FirstOrDefault(usual => Math.Abs((found / usual!.Value) - 1) < 0.03)
                : null;
        if (months is not null && Months is null && Count > 1)
        {
            throw faults.Fatal(
                labels[Order[1]].Line,
                $"the times are {months:0.##} months apart; a scenario's periods are months, quarters or years"
            );
        }

        if (counted && step != 1)
        {
            Notes.Add($"a period is {step:0.####} of the file's time");
        }
    }

    /// <summary>Of 12 or "month 12"; not of a date.</summary>
    private static double? NumberIn(string text) =>
        NumberText.Parse(text, text.Contains(',') ? ',' : '.') is { IsNumber: true } number ? number.Value
        : Counted().Match(text) is { Success: true } match && DateText.Parse(text) is null
            ? double.Parse(match.Groups[1].ValueSpan)
        : null;

    [GeneratedRegex(@"^[^0-9]+?([0-9]{1,5})\)?$")]
    private static partial Regex Counted();

    private double[] MonthNumbers()
    {
        var order = new DateOrder(table);
        DateText?[] dates = [.. labels.Select(label => order.Observe(label.Text))];
        double[] months = [.. labels.Zip(dates, (label, date) => date is { } some
                && order.Ambiguity(some) is { } ambiguity
                    ? throw faults.Fatal(label.Line, ambiguity)
                : (date is null ? null : order.Resolve(date.Value, 2099)) is { } day ? (12.0 * day.Year) + day.Month
                : throw faults.Fatal(
                    label.Line,
                    $"{FileFaults.Quote(label.Text)} is not a date, as the other times are"
                ))];
        Notes.AddRange(order.Notes);
        return months;
    }
}
