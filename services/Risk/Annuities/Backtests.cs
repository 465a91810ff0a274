namespace Nestor.Risk.Annuities;

internal static class Backtests
{
    /// <summary>The intervals assume independent scenarios, and windows that overlap would make them several times too narrow.</summary>
    public static void Qualify(Run run)
    {
        var (windows, term) = (run.Distribution.Scenarios, run.Book?.Horizon ?? run.Spec.Annuity.Term);
        if (run.Spec.Scenarios.Backtest is not { } backtest || backtest.Step >= term || windows == 1)
        {
            return;
        }

        foreach (MeasureResult measure in run.Measures)
        {
            measure.ClearLow();
            measure.ClearHigh();
        }

        run.IntervalsCover = "Overlapping windows give no intervals.";
        run.Warnings.Add($"The {windows:N0} windows overlap: the history is {1 + ((windows - 1.0) * backtest.Step / term):0.#} times the term. The measures say what would have happened, and little of what may.");
    }
}
