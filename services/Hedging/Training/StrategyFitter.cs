using Nestor.Api.Text;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Learning.Agents;
using Nestor.Quant.Metamodels;

namespace Nestor.Hedging.Training;

/// <summary>Makes the policy that a spec asks for, and registers it.</summary>
internal sealed class StrategyFitter(
    Trainings trainings,
    AgentTraining agents,
    StrategyRegistry registry,
    LiabilityModels liabilities,
    IBlobStore blobs,
    ComputeThreads threads
)
{
    /// <summary>For the 95% CVaR, 800 in the tail.</summary>
    private const int BandEpisodes = 16_384;

    /// <param name="surface">The blob of a delta surface's weights; empty for the exact engine.</param>
    public async Task<BandRule> TuneAsync(RunSpec spec, string surface, CancellationToken cancellation)
    {
        HedgingProblem problem = spec.ToHedgingProblem(
            await liabilities.OpenAsync(spec, surface, cancellation),
            spec.Hedge.ToWithheld()
        );
        Objective objective = spec.Hedge.Objective.ToObjective();
        int episodes = Hedges.EpisodesFor(BandEpisodes, problem.Term);
        BandRule Tune() =>
            spec.Hedge.Drift == HedgeDrift.Robust
                ? BandTuner.TuneRobustly(problem, objective, spec.Seed, episodes, threads, cancellation)
                : BandTuner.Tune(problem, objective, spec.Seed, episodes, threads, cancellation);
        return await trainings.InTurnAsync(() => ComputeThreads.OnOwnThreadAsync(Tune), cancellation);
    }

    public async Task<Model> FitAsync(
        TrainPolicyRequest request,
        Action<TrainResponse> report,
        CancellationToken cancellation
    )
    {
        Model model = request.Model.Clone();
        HedgeSpec hedge = model.Spec.Hedge;
        Weights? surface =
            request.Surface.Length > 0 ? await blobs.ReadWeightsAsync(request.Surface, cancellation) : null;
        model.Policy = new PolicyTraining { Strategy = hedge.Strategy, Objective = hedge.Objective.Label() };
        if (hedge.Strategy == HedgeStrategy.Band)
        {
            BandRule band = hedge.Band?.ToRule() ?? await TuneAsync(model.Spec, request.Surface, cancellation);
            model.Policy.Band = band.ToSpec();
            return await registry.RegisterAsync(
                model,
                new StoredStrategy(band, hedge.ToWithheld(), null, surface),
                cancellation
            );
        }

        Apprenticeship? apprenticeship = hedge.Transfer is null ? null : await ApprenticeAsync(model, cancellation);
        HedgingProblem problem = model.Spec.ToHedgingProblem(
            liabilities.For(model.Spec, surface, cancellation),
            hedge.ToWithheld()
        );
        AgentState state = await trainings.InTurnAsync(
            () => agents.TrainAsync(model, problem, apprenticeship, report, cancellation),
            cancellation
        );
        if (request.Scratch is { } scratch)
        {
            TransferGain.Record(model.Policy, scratch);
        }

        return await registry.RegisterAsync(
            model,
            new StoredStrategy(new Agent(state.Best), problem.Withheld, new Agent(state.Start), surface),
            cancellation
        );
    }

    /// <summary>Opens the sources, and notes them in the model.</summary>
    private async Task<Apprenticeship> ApprenticeAsync(Model model, CancellationToken cancellation)
    {
        PolicyTransferMethod method = model.Spec.Hedge.Transfer.Method;
        (Model Model, StoredStrategy Stored)[] sources = await Task.WhenAll(
            model.Spec.Hedge.Sources().Select(source => registry.OpenAsync(source.Id, cancellation))
        );
        model.Policy.Transfer = new PolicyTransfer
        {
            Method = method,
            Sources = { sources.Select(source => source.Model.Id) },
        };
        model.Ancestors.Add(
            Ancestry.Of(
                [.. sources.Select(source => source.Model)],
                new Ancestor { Child = model.Id, PolicyMethod = method }
            )
        );
        Handover handover = method switch
        {
            PolicyTransferMethod.Features => Handover.Features,
            PolicyTransferMethod.Distil => Handover.Distil,
            PolicyTransferMethod.Shaping => Handover.Shaping,
            _ => Handover.FineTune,
        };
        return new Apprenticeship(handover, [.. sources.Select(source => (Agent)source.Stored.Strategy)]);
    }
}
