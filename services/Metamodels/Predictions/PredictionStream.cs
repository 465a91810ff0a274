using System.Threading.Channels;
using Grpc.Core;
using Nestor.Api;

namespace Nestor.Metamodels.Predictions;

/// <summary>
/// One caller's stream: reads ahead so that batches fill, answers in order, and stops reading while too much is
/// unanswered.
/// </summary>
internal sealed class PredictionStream(Predictors predictors) : IDisposable
{
    /// <summary>Rows read and not yet answered. A large request counts as half, so that two can overlap.</summary>
    private const int Window = 512;

    private static readonly WriteOptions Buffered = new(WriteFlags.BufferHint);

    private readonly SemaphoreSlim room = new(Window);
    private readonly Channel<(Task<Prediction[]> Answers, int Cost)> pending = Channel.CreateUnbounded<(
        Task<Prediction[]>,
        int
    )>(new() { SingleReader = true, SingleWriter = true });

    public static void CheckSize(int rows)
    {
        if (rows > Limits.PredictionRows)
        {
            throw FaultStatus.ToException(
                new Fault("rows", $"may list at most {Limits.PredictionRows:N0}, not {rows:N0}")
            );
        }
    }

    /// <param name="stopping">Ends the stream as unavailable, once what was read is answered.</param>
    public async Task RunAsync(
        IAsyncStreamReader<StreamPredictionsRequest> requests,
        IServerStreamWriter<StreamPredictionsResponse> responses,
        CancellationToken aborted,
        CancellationToken stopping
    )
    {
        using var halt = CancellationTokenSource.CreateLinkedTokenSource(aborted, stopping);
        Task reading = ReadAsync(requests, halt.Token);
        try
        {
            await foreach (var (answers, cost) in pending.Reader.ReadAllAsync(aborted))
            {
                var response = new StreamPredictionsResponse { Predictions = { await answers } };
                responses.WriteOptions =
                    pending.Reader.TryPeek(out var next) && next.Answers.IsCompleted ? Buffered : null;
                await responses.WriteAsync(response, CancellationToken.None);
                room.Release(cost);
            }

            await reading;
        }
        catch (Exception error)
            when (error is OperationCanceledException or InvalidOperationException
                && (stopping.IsCancellationRequested || aborted.IsCancellationRequested)
            )
        {
            throw new RpcException(
                aborted.IsCancellationRequested
                    ? Status.DefaultCancelled
                    : new Status(StatusCode.Unavailable, "The server is stopping.")
            );
        }
        finally
        {
            await halt.CancelAsync();
            await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Dispose() => room.Dispose();

    private async Task ReadAsync(IAsyncStreamReader<StreamPredictionsRequest> requests, CancellationToken cancellation)
    {
        try
        {
            for (Batcher? batcher = null; await requests.MoveNext(cancellation); )
            {
                StreamPredictionsRequest request = requests.Current;
                CheckSize(request.Rows.Count);
                if (request.Model.Length > 0 && request.Model != batcher?.Predictor.Model.Id)
                {
                    batcher = await predictors.OpenAsync(request.Model, Device.Auto, cancellation);
                }

                int cost = Math.Clamp(Math.Max(request.Rows.Count, request.CalculateSize() >> 13), 1, Window / 2);
                for (int i = 0; i < cost; i++)
                {
                    await room.WaitAsync(cancellation);
                }

                pending.Writer.TryWrite(
                    (
                        batcher?.PredictAsync(request.Rows)
                            ?? throw FaultStatus.ToException(new Fault("model", "is required in the first request")),
                        cost
                    )
                );
            }
        }
        finally
        {
            pending.Writer.Complete();
        }
    }
}
