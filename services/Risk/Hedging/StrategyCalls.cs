using Grpc.Core;
using Nestor.Hosting.Services;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Hedging;

/// <summary>What a run's policy and band learn from.</summary>
/// <param name="Surface">The blob of its weights, or empty for the exact engine.</param>
internal sealed record Curriculum(string Surface, EpisodeInputs Episodes);

/// <summary>A run's calls to the Hedging service.</summary>
internal sealed class StrategyCalls(Peers peers)
{
    public Task<TuneBandResponse> TuneAsync(RunContext context, RunSpec spec, Curriculum curriculum)
    {
        var request = new TuneBandRequest
        {
            Spec = spec,
            Surface = curriculum.Surface,
            Episodes = curriculum.Episodes,
        };
        return peers.PatientlyAsync(Peers.Hedging, context.Run.Id, context, invoker =>
        {
            context.Progress.Stage = "band";
            var client = new PolicyService.PolicyServiceClient(invoker);
            return client.TuneBandAsync(request, cancellationToken: context.Cancellation).ResponseAsync;
        });
    }

    /// <param name="request">All but the model, which is made here.</param>
    /// <param name="work">What the whole training counts for in the run's progress.</param>
    public Task<Model> TrainAsync(
        RunContext context,
        RunSpec spec,
        TrainPolicyRequest request,
        double work,
        string stage
    )
    {
        var learnt = new RunSpec
        {
            Seed = spec.Seed,
            Market = spec.Market,
            Annuity = spec.Annuity,
            Hedge = spec.Hedge,
            Device = spec.Device,
        };
        Model model = context.Run.NewModel(spec, request.Surface, learnt, request.Episodes);
        request = new TrainPolicyRequest(request) { Model = model };
        return peers.FollowAsync(Peers.Hedging, model.Id, context, work, stage, UpdatesAsync);

        async IAsyncEnumerable<TrainResponse> UpdatesAsync(CallInvoker invoker)
        {
            var client = new PolicyService.PolicyServiceClient(invoker);
            using var call = client.TrainPolicy(request, cancellationToken: context.Cancellation);
            await foreach (TrainPolicyResponse response in call.ResponseStream.ReadAllAsync(context.Cancellation))
            {
                yield return response.Update;
            }
        }
    }
}
