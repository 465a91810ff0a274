using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Quant.Retirement;
using Nestor.Risk.Jobs;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Retirement;

/// <summary>
/// Comes by a client's network: from the registry, or by simulating random plans and having Metamodels fit them.
/// </summary>
internal sealed class NetworkStage
{
    private const int AuditScenarios = 100_000;

    private readonly RunSpec spec;
    private readonly PlansJob? labels;
    private readonly PlansJob? audit;
    private readonly double trainingWork;

    public NetworkStage(RunSpec spec)
    {
        this.spec = spec;
        if (spec.Retirement.Metamodel is { HasModel: false } metamodel)
        {
            Plan[] plans = metamodel.ToSpace().Draw(metamodel.Plans, spec.Seed);
            labels = new PlansJob("plans", spec, plans, ScenarioSetName.Own, metamodel.Scenarios);
            audit =
                spec.Audit == AuditMethod.None
                    ? null
                    : new PlansJob("audit", spec, plans[^metamodel.TestPlans..], ScenarioSetName.Audit, AuditScenarios);
            trainingWork = metamodel
                .Networks()
                .Select(LogisticNetwork.CountFor)
                .Sum(size =>
                    (double)metamodel.Iterations * size * ((plans.Length * (2 + (size / 20.0))) + (size * size / 4.0))
                );
        }
    }

    public IEnumerable<Effort> Efforts =>
        labels is null ? [] : [labels.Effort, audit?.Effort ?? new(0, 1), new(trainingWork, 2)];

    /// <summary>What counts in the budget.</summary>
    public IEnumerable<Job> Jobs => labels is null ? [] : [labels];

    public async Task<Model> ObtainAsync(RunContext context, Peers peers, MetamodelCalls registry)
    {
        if (labels is null)
        {
            Model stored = await registry.GetAsync(context, spec.Retirement.Metamodel.Model);
            if (stored.Misfit(spec) is { } misfit)
            {
                throw new RunFailedException($"Model {stored.Id} has been replaced: {misfit.Message}.");
            }

            return stored;
        }

        // The runs of a study that differ only in their searches share a network.
        var learnt = new RunSpec(spec)
        {
            Name = "",
            Retirement = new(spec.Retirement) { Search = null },
        };
        var request = new TrainOnPlansRequest
        {
            Model = context.Run.NewModel(new RunSpec(learnt) { Name = spec.Name }, "", learnt),
            Probabilities = { (await context.RunAsync(labels)).Chances.Select(chance => chance.Value) },
            Fresh = { audit is null ? [] : (await context.RunAsync(audit)).Chances.Select(chance => chance.Value) },
        };
        return await peers.FollowAsync(
            Peers.Metamodels,
            request.Model.Id,
            context,
            trainingWork,
            "training",
            UpdatesAsync
        );

        async IAsyncEnumerable<TrainResponse> UpdatesAsync(CallInvoker invoker)
        {
            using var call = new TrainingService.TrainingServiceClient(invoker).TrainOnPlans(
                request,
                cancellationToken: context.Cancellation
            );
            await foreach (TrainOnPlansResponse response in call.ResponseStream.ReadAllAsync(context.Cancellation))
            {
                yield return response.Update;
            }
        }
    }
}
