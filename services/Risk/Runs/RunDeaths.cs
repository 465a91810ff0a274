namespace Nestor.Risk.Runs;

/// <summary>
/// Counts the processes that have died while they drove a run. Only deaths in a row with no new progress count, so a
/// long run outlives any number of restarts.
/// </summary>
internal static class RunDeaths
{
    public const int Most = 3;

    /// <summary>The count once the run's expired lease is taken into account.</summary>
    /// <param name="process">The one that is asking. It has not died, whatever became of its own lease.</param>
    public static int After(RunRecord record, string process)
    {
        bool wasHandedOver = record.Lease.ExpireTime is null;
        if (wasHandedOver || record.Lease.Holder == process)
        {
            return record.Deaths;
        }

        return Reached(record) > record.Furthest ? 1 : record.Deaths + 1;
    }

    public static void Count(RunRecord record, string process)
    {
        record.Deaths = After(record, process);
        record.Furthest = Math.Max(Reached(record), record.Furthest);
    }

    public static void Forget(RunRecord record)
    {
        record.Deaths = 0;
        record.Furthest = 0;
    }

    /// <param name="process">What died, such as "Its process".</param>
    public static string Failure(string process, Progress? progress) =>
        $"{process} died {Most} times with no progress between, last at the stage '{progress?.Stage}'. "
        + "The usual cause is too little memory. The run will not start again by itself: "
        + "make it smaller, or give it more memory and resume it.";

    private static double Reached(RunRecord record) => record.Run.Progress?.Fraction ?? 0;
}
