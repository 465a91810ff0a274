using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Metamodels.Registry;

namespace Nestor.Metamodels.Training;

/// <summary>Lets a few trainings run at once, and only one for each model: runs of a study that would train the same model share it.</summary>
internal sealed class Trainings(ModelStore models, ModelFitter fitter, Checkpoints checkpoints, HostSettings settings) : IDisposable
{
    /// <summary>A batch has two parts, so each keeps about two threads busy, and holds its pilot in memory.</summary>
    private readonly SemaphoreSlim slots = new(Math.Clamp(settings.Threads / 2, 2, 8));
    private readonly Dictionary<string, TaskCompletionSource> active = [];

    public async Task<Model> TrainAsync(TrainRequest request, Action<TrainResponse> report, CancellationToken cancellation)
    {
        string id = request.Model.Id;
        var own = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        while (Claim(id, own) is { } other)
        {
            await other.WaitAsync(cancellation);
        }

        try
        {
            Model? model = await models.FindAsync(id, cancellation);
            foreach (ModelRecord record in model is null ? await FitAsync(request, report, cancellation) : [])
            {
                model = await models.RegisterAsync(record, cancellation);
            }

            await checkpoints.DropAsync(id, cancellation);
            return model!;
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

    public void Dispose() => slots.Dispose();

    /// <summary>Null once claimed; otherwise the training to wait for.</summary>
    private Task? Claim(string id, TaskCompletionSource own)
    {
        lock (active)
        {
            return active.TryAdd(id, own) ? null : active[id].Task;
        }
    }

    private async Task<List<ModelRecord>> FitAsync(TrainRequest request, Action<TrainResponse> report, CancellationToken cancellation)
    {
        // Other fits take seconds, and must not queue behind networks.
        if (request.Model.Spec.Procedure.Metamodel()?.Kind.IsNetwork() != true)
        {
            return await fitter.FitAsync(request, report, cancellation);
        }

        await slots.WaitAsync(cancellation);
        try
        {
            return await fitter.FitAsync(request, report, cancellation);
        }
        finally
        {
            slots.Release();
        }
    }
}
