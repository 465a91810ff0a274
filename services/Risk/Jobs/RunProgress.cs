using System.Diagnostics;

namespace Nestor.Risk.Jobs;

/// <summary>How far a run has come. Its driver's work writes it, and the renewal of its lease reads it.</summary>
internal sealed class RunProgress
{
    private readonly Lock gate = new();
    private readonly long start = Stopwatch.GetTimestamp();
    private double done;
    private double doneHere;

    public string Stage { get; set; } = "starting";

    public double Total { get; set; }

    public IEnumerable<Epoch> Curve { get; set; } = [];

    public IEnumerable<PolicyEpoch> PolicyCurve { get; set; } = [];

    /// <param name="here">False for work that an earlier driver saw to, which says nothing of the speed now.</param>
    public void Add(double work, bool here)
    {
        lock (gate)
        {
            done += work;
            doneHere += here ? work : 0;
        }
    }

    public Progress Snapshot()
    {
        lock (gate)
        {
            var progress = new Progress
            {
                Stage = Stage,
                Fraction = Total > 0 ? Math.Min(done / Total, 1) : 0,
                Curve = { Curve },
                PolicyCurve = { PolicyCurve },
            };
            double elapsed = Stopwatch.GetElapsedTime(start).TotalSeconds;

            // A first sliver of work is mostly start-up, and would promise days.
            if (doneHere > 0 && (doneHere > 0.01 * Total || elapsed > 10))
            {
                progress.SecondsLeft = Math.Max(Total - done, 0) / doneHere * elapsed;
            }

            return progress;
        }
    }
}
