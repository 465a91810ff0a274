namespace Nestor.Risk.Annuities;

/// <summary>
/// Intervals assume independent scenarios, and windows that overlap would make them several times too narrow.
/// </summary>
internal static class Backtests
{
    /// <summary>
    /// Marks a run whose scenarios overlap: those of a back-test, or a file's that turn out to be such.
    /// </summary>
    public static void Mark(Run run, ScenarioSet? scenarios, int horizon)
    {
        int step = run.Spec.Scenarios?.Backtest?.Step ?? scenarios?.WindowStep ?? 0;
        if (scenarios?.Count > 1 && step > 0 && step < horizon)
        {
            run.WindowStep = step;
        }
    }

    /// <summary>What a warning sets an error against, since it cannot point to an interval that is not shown.</summary>
    public static string Yardstick(this Run run, string interval) =>
        run.HasWindowStep ? "what chance could explain" : interval;

    /// <summary>Removes the measures' intervals, once they have served to judge the bias and the audit.</summary>
    public static void Qualify(Run run, int horizon)
    {
        if (!run.HasWindowStep)
        {
            return;
        }

        foreach (MeasureResult measure in run.Measures.Concat(run.Reserve?.Figures ?? []))
        {
            measure.ClearLow();
            measure.ClearHigh();
        }

        int windows = run.Distribution.Scenarios;
        double terms = 1 + ((windows - 1.0) * run.WindowStep / horizon);
        run.IntervalsCover = "Overlapping windows give no intervals.";
        run.Warnings.Add(
            $"The {windows:N0} windows overlap: the history is {terms:0.#} times the term. "
                + "The measures describe that history, and are a poor guide to the future."
        );
    }
}
