using Nestor.Files.Scenarios;

namespace Nestor.Files.Histories;

/// <summary>
/// A back-test's scenarios: each stretch of a history that is as long as the term, named by the date of its start.
/// </summary>
public sealed class HistoryWindows : ScenarioTable
{
    private readonly double[] history;
    private readonly int step;

    /// <param name="step">Periods from one start to the next.</param>
    /// <exception cref="BadFileException">The history is shorter than the term.</exception>
    public HistoryWindows(PriceHistory prices, string name, int periods, int step)
    {
        history = prices.Growth;
        this.step = step;
        Periods = periods;
        Months = prices.Months;
        if (history.Length < periods)
        {
            throw new FileFaults(name).Fatal(
                $"the history is too short: the term needs {periods} {UnitName(Months)}s, "
                    + $"and it has {prices.Description}"
            );
        }

        Count = ((history.Length - periods) / step) + 1;
        Ids = [.. Enumerable.Range(0, Count).Select(window => $"{prices.Dates[window * step]:yyyy-MM-dd}")];
        Description =
            $"{Count:N0} window{(Count == 1 ? "" : "s")} of {periods} {UnitName(Months)}s, out of {prices.Description}";
        Warnings.AddRange(prices.Warnings);
    }

    public override void Read(int index, Span<double> growth, Span<byte> regimes)
    {
        history.AsSpan(index * step, growth.Length).CopyTo(growth);
        regimes.Clear();
    }
}
