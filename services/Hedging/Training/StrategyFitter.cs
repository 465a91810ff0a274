using Nestor.Api.Text;
using Nestor.Learning.Agents;

namespace Nestor.Hedging.Training;

/// <summary>Makes the policy that a spec asks for, and registers it.</summary>
internal sealed class StrategyFitter(
    Trainings trainings,
    AgentTraining agents,
    StrategyRegistry registry,
    EpisodeSources sources,
    ComputeThreads threads
)
{
    public Task<TuneBandResponse> TuneAsync(TuneBandRequest request, CancellationToken cancellation) =>
        trainings.InTurnAsync(
            async () =>
            {
                Schooling school = await sources.OpenAsync(
                    request.Spec,
                    request.Surface,
                    request.Episodes,
                    cancellation
                );
                BandRule band = await TuneAsync(request.Spec, school.Episodes, cancellation);
                return new TuneBandResponse { Band = band.ToSpec(), Book = school.Book };
            },
            cancellation
        );

    public async Task<Model> FitAsync(
        TrainPolicyRequest request,
        Action<TrainResponse> report,
        CancellationToken cancellation
    )
    {
        Model model = request.Model.Clone();
        HedgeSpec hedge = model.Spec.Hedge;
        Schooling school = await sources.OpenAsync(model.Spec, request.Surface, request.Episodes, cancellation);
        model.Policy = new PolicyTraining
        {
            Strategy = hedge.Strategy,
            Objective = hedge.Objective.Label(),
            Book = school.Book,
        };
        if (hedge.Drift == HedgeDrift.Robust)
        {
            model.Policy.Robust = true;
        }

        // A Risk service of an earlier release sends no band.
        BandRule band = (hedge.Band ?? request.Band)?.ToRule()
            ?? await TuneAsync(model.Spec, school.Episodes, cancellation);
        var stored = new StoredStrategy(band, hedge.ToWithheld(), Untrained: null, school.DeltaSurface);
        if (hedge.Strategy == HedgeStrategy.Band)
        {
            model.Policy.Band = band.ToSpec();
            return await registry.RegisterAsync(model, stored, cancellation);
        }

        Apprenticeship? apprenticeship = hedge.Transfer is null ? null : await ApprenticeAsync(model, cancellation);
        AgentState state = await trainings.InTurnAsync(
            () => agents.TrainAsync(model, school.Episodes, band, apprenticeship, report, cancellation),
            cancellation
        );
        if (request.Scratch is { } scratch)
        {
            TransferGain.Record(model.Policy, scratch);
        }

        stored = stored with { Strategy = new Agent(state.Best), Untrained = new Agent(state.Start) };
        return await registry.RegisterAsync(model, stored, cancellation);
    }

    private async Task<BandRule> TuneAsync(RunSpec spec, EpisodeSource source, CancellationToken cancellation)
    {
        Objective objective = spec.Hedge.Objective.ToObjective();
        int episodes = EpisodeRules.ForBand(spec, source.Problem.Term);
        BandRule band = await ComputeThreads.OnOwnThreadAsync(() =>
            spec.Hedge.Drift == HedgeDrift.Robust
                ? BandTuner.TuneRobustly(source, objective, spec.Seed, episodes, threads, cancellation)
                : BandTuner.Tune(source, objective, spec.Seed, episodes, threads, cancellation)
        );

        // The episodes were hundreds of megabytes, and would otherwise still be held beside a training's own.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return band;
    }

    /// <summary>Opens the sources, and notes them in the model.</summary>
    private async Task<Apprenticeship> ApprenticeAsync(Model model, CancellationToken cancellation)
    {
        PolicyTransferMethod method = model.Spec.Hedge.Transfer.Method;
        (Model Model, StoredStrategy Stored)[] opened = await Task.WhenAll(
            model.Spec.Hedge.Sources().Select(source => registry.OpenAsync(source.Id, cancellation))
        );
        model.Policy.Transfer = new PolicyTransfer
        {
            Method = method,
            Sources = { opened.Select(source => source.Model.Id) },
        };
        model.Ancestors.Add(
            Ancestry.Of(
                [.. opened.Select(source => source.Model)],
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
        return new Apprenticeship(handover, [.. opened.Select(source => (Agent)source.Stored.Strategy)]);
    }
}
