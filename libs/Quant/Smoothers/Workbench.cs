using System.Diagnostics;

namespace Nestor.Quant.Smoothers;

public enum FitPhase
{
    Tuning,
    Fitting,
    Prediction,
}

/// <summary>
/// Runs a fit's arithmetic in small parts on shared threads, and keeps the time that they take in each phase.
/// </summary>
public sealed class Workbench(TaskScheduler threads, CancellationToken cancellation)
{
    private readonly long[] ticks = new long[Enum.GetValues<FitPhase>().Length];

    public FitPhase Phase { get; set; } = FitPhase.Fitting;

    /// <summary>Summed over threads.</summary>
    public double Seconds(FitPhase phase) => (double)ticks[(int)phase] / Stopwatch.Frequency;

    /// <summary>
    /// Blocks until all are done. The parts are fixed, so results do not depend on how many threads there are.
    /// </summary>
    public T[] Map<T>(int parts, Func<int, T> work) =>
        Task.WhenAll(
                Enumerable
                    .Range(0, parts)
                    .Select(part =>
                        Task.Factory.StartNew(
                            () => Time(() => work(part)),
                            cancellation,
                            TaskCreationOptions.HideScheduler,
                            threads
                        )
                    )
            )
            .GetAwaiter()
            .GetResult();

    /// <summary>Cuts so many rows into parts, and gives each its first row and their number.</summary>
    public T[] MapRows<T>(int rows, int size, Func<int, int, T> work) =>
        Map(((rows - 1) / size) + 1, part => work(part * size, Math.Min(size, rows - (part * size))));

    /// <summary>On the caller's thread.</summary>
    public T Time<T>(Func<T> work)
    {
        long start = Stopwatch.GetTimestamp();
        T result = work();
        Interlocked.Add(ref ticks[(int)Phase], Stopwatch.GetTimestamp() - start);
        return result;
    }
}
