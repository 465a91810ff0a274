using Grpc.Core;
using Nestor.Hosting.Services;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Hedging;

/// <summary>
/// A run's calls to the Hedging service. A surface is the blob of its weights, or empty for the exact engine.
/// </summary>
internal sealed class StrategyCalls(Peers peers)
{
    public async Task<BandSpec> TuneAsync(RunContext context, RunSpec spec, string surface) =>
        (await peers.PatientlyAsync(Peers.Hedging, context.Run.Id, context, invoker =>
            {
                context.Progress.Stage = "band";
                return new PolicyService.PolicyServiceClient(invoker)
                    .TuneBandAsync(
                        new TuneBandRequest { Spec = spec, Surface = surface },
                        cancellationToken: context.Cancellation
                    )
                    .ResponseAsync;
            })).Band;

    /// <param name="scratch">For a transfer, the policy to set it against.</param>
    /// <param name="work">What the whole training counts for in the run's progress.</param>
    public Task<Model> TrainAsync(
        RunContext context,
        RunSpec spec,
        string surface,
        Model? scratch,
        double work,
        string stage
    )
    {
        Model model = context.Run.NewModel(
            spec,
            surface,
            new RunSpec
            {
                Seed = spec.Seed,
                Market = spec.Market,
                Annuity = spec.Annuity,
                Hedge = spec.Hedge,
                Device = spec.Device,
            }
        );
        return peers.FollowAsync(Peers.Hedging, model.Id, context, work, stage, UpdatesAsync);

        async IAsyncEnumerable<TrainResponse> UpdatesAsync(CallInvoker invoker)
        {
            using var call = new PolicyService.PolicyServiceClient(invoker).TrainPolicy(
                new()
                {
                    Model = model,
                    Surface = surface,
                    Scratch = scratch,
                },
                cancellationToken: context.Cancellation
            );
            await foreach (TrainPolicyResponse response in call.ResponseStream.ReadAllAsync(context.Cancellation))
            {
                yield return response.Update;
            }
        }
    }
}
