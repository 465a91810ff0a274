namespace Nestor.Files.Scenarios;

/// <summary>
/// Finds whether scenarios are windows of one history, as those of a back-test that was saved and read again are.
/// </summary>
public static class OverlappingWindows
{
    /// <summary>A few stress scenarios may be one shock at different dates, and that is no history.</summary>
    private const int ComparedWindows = 8;

    private const int LeastShared = 3;

    /// <summary>The periods from one window's start to the next; 0 unless they overlap.</summary>
    public static int Step(ScenarioTable table)
    {
        if (table.Count < ComparedWindows)
        {
            return 0;
        }

        double[][] windows = [.. Enumerable.Range(0, ComparedWindows).Select(index => table.GrowthOf(index))];
        var neighbours = windows.Zip(windows.Skip(1)).ToList();
        bool IsStep(int step) =>
            neighbours.All(pair => Follows(pair.First, pair.Second, step))
            || neighbours.All(pair => Follows(pair.Second, pair.First, step));
        return Enumerable.Range(1, Math.Max(table.Periods - LeastShared, 0)).FirstOrDefault(IsStep);
    }

    /// <summary>Figures that were rounded when they were saved still agree to four places.</summary>
    private static bool Follows(double[] earlier, double[] later, int step) =>
        earlier.Skip(step).Zip(later).All(pair => Math.Abs(pair.First - pair.Second) < 1e-4)
        && earlier.Skip(step).Zip(earlier.Skip(step + 1)).Count(pair => Math.Abs(pair.First - pair.Second) > 1e-3)
            > (earlier.Length - step) / 2;
}
