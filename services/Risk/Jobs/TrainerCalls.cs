using Google.Protobuf;
using Grpc.Core;
using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Quant;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Jobs;

/// <summary>A run's calls to a service that trains. As with workers, a run waits while there is none.</summary>
internal static class TrainerCalls
{
    /// <summary>
    /// A model to be trained. Its id is the same after a restart, and for the runs of a study that would train the
    /// same.
    /// </summary>
    /// <param name="settings">With <paramref name="learnt"/>, all that the training depends on.</param>
    public static Model NewModel(this Run run, RunSpec spec, string settings, params IMessage[] learnt) =>
        new()
        {
            Id = Ids.Of(
                $"{(run.HasParent ? run.Parent : run.Id)} {KernelVersion.Current} {settings}",
                [.. learnt.SelectMany(part => part.ToByteArray())]
            ),
            Name = spec.Name,
            Spec = spec,
            RunId = run.Id,
            CreatedBy = run.StartedBy,
        };

    /// <param name="model">
    /// The id of the model that the call is about. Runs that want the same one keep to one replica, so that it trains
    /// it once.
    /// </param>
    public static async Task<T> PatientlyAsync<T>(
        this Peers peers,
        string service,
        string model,
        RunContext context,
        Func<CallInvoker, Task<T>> call
    )
    {
        HashSet<string> lost = [];
        double furthest = 0;
        for (int attempt = Convert.ToInt32(model[..4], 16); ; attempt++)
        {
            string missing = service;
            string replica = "";
            try
            {
                if (peers.AddressesOf(service) is { Length: > 0 } addresses)
                {
                    string address = addresses[attempt % addresses.Length];
                    replica = peers.InstanceAt(address);
                    return await call(peers.InvokerFor(address));
                }
            }
            catch (RpcException error)
                when (error.StatusCode is not (StatusCode.Unavailable or StatusCode.Cancelled)
                    && error.Status.DebugException is null
                )
            {
                throw new RunFailedException(error.Status.Detail);
            }
            catch (Exception error) when (error is RpcException or ObjectDisposedException)
            {
                // The replica, or this process, is going away. Or else the registry, which Hedging needs, has gone.
                missing = peers.AddressesOf(Peers.Metamodels).Length == 0 ? Peers.Metamodels : service;
                if (
                    error is RpcException { Status.DebugException: not null }
                    && !context.Cancellation.IsCancellationRequested
                )
                {
                    CountDeath(replica);
                }
            }

            context.Progress.Stage = $"waiting for the {missing} service";
            await Task.Delay(500, context.Cancellation);
        }

        // A training that kills its replica would otherwise kill every one that is started.
        void CountDeath(string replica)
        {
            Progress reached = context.Progress.Snapshot();
            if (reached.Fraction > furthest)
            {
                furthest = reached.Fraction;
                lost.Clear();
            }

            if (lost.Add(replica) && lost.Count == RunDeaths.Most)
            {
                throw new RunFailedException(RunDeaths.Failure($"The {service} service", reached));
            }
        }
    }

    /// <summary>Follows a training to its model, and shows it in the run's progress.</summary>
    /// <param name="work">What the whole training counts for.</param>
    /// <param name="stage">Starts the words of the progress.</param>
    public static async Task<Model> FollowAsync(
        this Peers peers,
        string service,
        string model,
        RunContext context,
        double work,
        string stage,
        Func<CallInvoker, IAsyncEnumerable<TrainResponse>> train
    )
    {
        RunProgress progress = context.Progress;
        double counted = 0;
        Model trained = await peers.PatientlyAsync(service, model, context, async invoker =>
        {
            progress.Stage = stage;
            await foreach (TrainResponse update in train(invoker))
            {
                if (update.Model is not null)
                {
                    return update.Model;
                }

                if (update.Curve.Count + update.PolicyCurve.Count > 0)
                {
                    string epoch =
                        update.Curve.Count > 0
                            ? $"{update.Curve.Count} of at most"
                            : $"{update.PolicyCurve[^1].Number} of";
                    progress.Stage =
                        $"{stage}, {(update.Trial.Length > 0 ? $"{update.Trial}, " : "")}epoch {epoch} {update.Epochs}";
                    progress.Curve = update.Curve;
                    progress.PolicyCurve = update.PolicyCurve;
                }

                if (update.Fraction > 0)
                {
                    // What is there at once comes from a checkpoint, and says nothing of the speed.
                    double done = work * update.Fraction;
                    progress.Add(done - counted, here: counted > 0 || update.Fraction * update.Epochs < 3);
                    counted = done;
                }
            }

            throw new RpcException(new Status(StatusCode.Unavailable, "Training ended with no model."));
        });
        progress.Total -= work - counted;
        return trained;
    }
}
