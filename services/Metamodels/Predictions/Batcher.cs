using System.Diagnostics.Metrics;
using Nestor.Hosting.Services;

namespace Nestor.Metamodels.Predictions;

/// <summary>
/// Gathers the rows of all of one model's callers into batches. Nothing waits for a batch to fill: a free thread takes
/// what is there, so a lone row goes at once, and batches grow only while the threads are busy.
/// </summary>
internal sealed class Batcher(IRowPredictor predictor, ComputeThreads threads)
{
    private const int BatchRows = 64;

    private static readonly Counter<long> Rows = Telemetry.Meter.CreateCounter<long>(
        "nestor.predictions",
        description: "Rows predicted for callers"
    );
    private static readonly Counter<long> Batches = Telemetry.Meter.CreateCounter<long>(
        "nestor.prediction_batches",
        description: "The batches that those rows went in"
    );

    private readonly Queue<Part> waiting = [];
    private int running;

    public IRowPredictor Predictor => predictor;

    public async Task<Prediction[]> PredictAsync(IReadOnlyList<PredictionRow> rows) =>
        rows.Count <= BatchRows
            ? await Enqueue(rows)
            : [.. (await Task.WhenAll(rows.Chunk(BatchRows).Select(Enqueue))).SelectMany(answers => answers)];

    private Task<Prediction[]> Enqueue(IReadOnlyList<PredictionRow> rows)
    {
        var part = new Part(rows);
        lock (waiting)
        {
            waiting.Enqueue(part);
            if (running < threads.MaximumConcurrencyLevel)
            {
                running++;
                _ = threads.RunAsync(RunBatch, CancellationToken.None);
            }
        }

        return part.Task;
    }

    /// <summary>
    /// One batch, and then to the back of the threads' queue, so that other models and trainings get their turn.
    /// </summary>
    private bool RunBatch()
    {
        List<Part> parts = [];
        List<PredictionRow> rows = [];
        lock (waiting)
        {
            while (waiting.TryPeek(out Part? next) && rows.Count + next.Rows.Count <= BatchRows)
            {
                parts.Add(waiting.Dequeue());
                rows.AddRange(next.Rows);
            }
        }

        try
        {
            // Last first: a stream that wakes for its oldest part then finds the rest ready, and sends them all in one
            // write.
            Prediction[] answers = predictor.Predict(rows);
            int end = rows.Count;
            for (int i = parts.Count - 1; i >= 0; end -= parts[i--].Rows.Count)
            {
                parts[i].SetResult(answers[(end - parts[i].Rows.Count)..end]);
            }

            Rows.Add(rows.Count);
            Batches.Add(Math.Min(rows.Count, 1));
        }
        catch (Exception error)
        {
            parts.ForEach(part => part.TrySetException(error));
        }

        lock (waiting)
        {
            if (waiting.Count == 0)
            {
                running--;
                return false;
            }
        }

        _ = threads.RunAsync(RunBatch, CancellationToken.None);
        return true;
    }

    private sealed class Part(IReadOnlyList<PredictionRow> rows)
        : TaskCompletionSource<Prediction[]>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public IReadOnlyList<PredictionRow> Rows => rows;
    }
}
