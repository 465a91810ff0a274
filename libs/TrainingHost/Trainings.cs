using Grpc.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Nestor.Hosting.Services;
using Nestor.Learning;

namespace Nestor.TrainingHost;

/// <summary>
/// Runs trainings for as long as their calls last: a few at once, and only one for each model, so that runs of a study
/// which would train the same share it.
/// </summary>
public sealed class Trainings(Checkpoints checkpoints, HostSettings settings, IHostApplicationLifetime lifetime)
    : IDisposable
{
    private readonly SemaphoreSlim slots = new(HostSettings.TrainingsAtOnce(settings.Threads));
    private readonly Dictionary<string, TaskCompletionSource> active = [];

    /// <summary>Services in one process share these.</summary>
    public static IServiceCollection AddTo(IServiceCollection services)
    {
        services.TryAddSingleton(new Devices());
        services.TryAddSingleton<ComputeThreads>();
        services.TryAddSingleton<Checkpoints>();
        services.TryAddSingleton<Trainings>();
        return services;
    }

    /// <summary>Sends each report of progress, something every few seconds besides, and last the model.</summary>
    /// <param name="train">
    /// Given a way to report. It returns the registered model, at once if that is there already.
    /// </param>
    public async Task ServeAsync(
        string id,
        Func<Action<TrainResponse>, CancellationToken, Task<Model>> train,
        Func<TrainResponse, Task> send,
        CancellationToken aborted
    )
    {
        using var halt = CancellationTokenSource.CreateLinkedTokenSource(aborted, lifetime.ApplicationStopping);
        TrainResponse latest = new();
        TrainResponse sent = latest;
        Task<Model> training = AloneAsync(id, () => train(report => latest = report, halt.Token), halt.Token);
        try
        {
            for (
                int tick = 1;
                await Task.WhenAny(training, Task.Delay(200, CancellationToken.None)) != training;
                tick++
            )
            {
                if (!halt.IsCancellationRequested && (!ReferenceEquals(latest, sent) || tick % 20 == 0))
                {
                    await send(sent = latest);
                }
            }

            await send(new TrainResponse { Model = await training });
        }
        catch (LearningException error)
        {
            throw new RpcException(new Status(StatusCode.FailedPrecondition, error.Message));
        }
        catch (OperationCanceledException) when (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "The server is stopping."));
        }
        finally
        {
            // The process must not exit while a thread is inside libtorch.
            await halt.CancelAsync();
            await ((Task)training).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>For networks. Other fits take seconds, and must not queue behind them.</summary>
    public async Task<T> InTurnAsync<T>(Func<Task<T>> fit, CancellationToken cancellation)
    {
        await slots.WaitAsync(cancellation);
        try
        {
            return await fit();
        }
        finally
        {
            slots.Release();
        }
    }

    public void Dispose() => slots.Dispose();

    private async Task<Model> AloneAsync(string id, Func<Task<Model>> train, CancellationToken cancellation)
    {
        var own = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        while (Claim(id, own) is { } other)
        {
            await other.WaitAsync(cancellation);
        }

        try
        {
            Model model = await train();
            await checkpoints.DropAsync(id, cancellation);
            return model;
        }
        finally
        {
            lock (active)
            {
                active.Remove(id);
            }

            own.SetResult();
        }
    }

    /// <summary>Null once claimed; otherwise the training to wait for.</summary>
    private Task? Claim(string id, TaskCompletionSource own)
    {
        lock (active)
        {
            return active.TryAdd(id, own) ? null : active[id].Task;
        }
    }
}
