using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Hedging;

/// <summary>
/// Comes by a policy, which owes nothing to the run's scenarios, and plays it through them beside the simple rules.
/// </summary>
internal sealed class StrategyProcedure : ILossProcedure
{
    /// <summary>Tuning the band, for each period of the term, in path steps.</summary>
    private const double BandWork = 2e7;

    private readonly RunSpec spec;
    private readonly MetamodelCalls metamodels;
    private readonly StrategyCalls policies;
    private readonly ModelStage? surface;
    private readonly LossRequest request;
    private readonly double trainingWork;

    public StrategyProcedure(LossRequest direct, MetamodelCalls metamodels, StrategyCalls policies)
    {
        spec = direct.Run.Spec;
        this.metamodels = metamodels;
        this.policies = policies;
        request = direct;
        if (direct.Valuer is not Valuer.Grid)
        {
            RunSpec pilot = spec.ForSurface();
            var scenarios = new ScenarioSource(pilot.Scenarios.Count, null);
            surface = new ModelStage(new LossRequest(new AnnuityRun(pilot), direct.Book, null, scenarios), metamodels);
            request = direct with { Valuer = null };
        }

        trainingWork = spec.Hedge.TrainsAgent() ? TrainingWork(spec) : 0;
    }

    public IEnumerable<Effort> Efforts =>
        [
            .. surface?.Efforts ?? [],
            new((Compares ? 2 : 1) * trainingWork, 2),
            new(BandWork * request.Book.Horizon, 2),
            new(request.Count * request.WorkEach, request.Count),
            new StressStage(request).Effort,
        ];

    public double PathSteps => surface?.PathSteps ?? 0;

    private bool Compares => spec.Hedge.Transfer is { Compare: true };

    public async Task<LossEstimate> EstimateAsync(RunContext context)
    {
        (Model? informing, Job[] spent) = surface is null ? (null, []) : await surface.ObtainAsync(context);
        string weights = informing?.WeightsSha256 ?? "";
        context.Record.Surface = weights;
        Model policy = await ObtainAsync(context, weights);

        // The band is shown no more than the policy is, and is tuned for the same drifts.
        var rival = new RunSpec(spec)
        {
            Hedge = new HedgeSpec
            {
                Delta = spec.Hedge.Delta,
                Cost = spec.Hedge.Cost,
                Objective = spec.Hedge.Objective,
                Drift = policy.Spec.Hedge.Drift,
                Withhold = { policy.Spec.Hedge.Withhold },
            },
        };
        bool isTuned = spec.Hedge is { Strategy: HedgeStrategy.Band, HasPolicy: false, Band: null };
        BandSpec band = isTuned ? policy.Policy.Band : await policies.TuneAsync(context, rival, weights);
        context.Progress.Add(BandWork * request.Book.Horizon, here: true);

        context.Record.Strategies = new Strategies
        {
            Policy = policy.WeightsSha256,
            Band = isTuned ? null : band,
            Untrained = spec.Hedge.TrainsAgent(),
        };
        Valuer informs = informing is null ? new Valuer.Grid() : new Valuer.Surface(weights);
        LossRequest played = request with { Valuer = informs, Strategies = context.Record.Strategies };
        LossJob job = await context.RunAsync(LossJob.For("scenarios", played.WithAccounts()));
        context.Progress.Stage = "measures";
        context.Run.Model = policy.Id;
        policy.Spec = null;
        context.Run.Hedging = StrategyComparison.Of(job, independent: !context.Run.HasWindowStep);
        context.Run.Hedging.Policy = policy;
        context.Run.Hedging.Band = band;
        context.Run.Hedging.Surface = informing?.Id ?? "";
        Job[] stressed = await new StressStage(request).AddAsync(context, played);
        if (
            spec.Hedge.Objective.HasEntropic
            && spec.Hedge.Objective.ToObjective().Measure.Support(LossReport.Sample(job.Losses))
                is < LossReport.FewScenarios
                    and var support
        )
        {
            context.Run.Warnings.Add(
                $"The entropic risk rests on about {support:0.#} scenarios, "
                    + $"too few for it{(context.Run.HasWindowStep ? "" : " or its intervals")} to be trusted. "
                    + "Lower hedge.objective.entropic."
            );
        }

        return new LossEstimate(job.Losses, job.Unhedged, [.. spent, job, .. stressed])
        {
            Origin = new LossOrigin(played, played),
        }.WithAccountsOf(job);
    }

    public Task ConcludeAsync(RunContext context)
    {
        Run run = context.Run;
        run.Budget.ClearShareOfStandard();
        run.IntervalsCover =
            "They cover the sampling of scenarios, "
            + $"but not {(spec.Hedge.TrainsAgent() ? "how another seed would train, nor " : "")}error in the "
            + "model.";
        run.Warnings.Add(StrategyWarnings.Of(run).ToList());
        if (StrategyWarnings.OfStresses(run) is { } first)
        {
            run.Warnings.Insert(0, first);
        }

        return Task.CompletedTask;
    }

    /// <summary>In path steps. Fitted to the timings of the default agents.</summary>
    private static double TrainingWork(RunSpec spec)
    {
        AgentSpec agent = spec.Hedge.Training;
        double parameters = spec.Hedge.Parameters();
        double playing = 120 + (0.07 * parameters);
        double learning = spec.Hedge.Strategy.IsPpo()
            ? agent.Passes * (250 + (0.3 * parameters) + (25 * agent.Memory))
            : 0;
        return (double)spec.Annuity.Term
            * agent.Epochs
            * ((agent.Updates * (playing + learning) * agent.Batch) + (0.5 * playing * agent.ValidationEpisodes));
    }

    private async Task<Model> ObtainAsync(RunContext context, string weights)
    {
        if (spec.Hedge.HasPolicy)
        {
            Model stored = await metamodels.GetAsync(context, spec.Hedge.Policy);
            if (StrategyFit.Obstacle(stored.Spec, spec) is { } obstacle)
            {
                throw new RunFailedException($"Model {stored.Id} {obstacle}.");
            }

            return stored;
        }

        Model? scratch = Compares
            ? await policies.TrainAsync(
                context,
                spec.WithoutTransfer(),
                weights,
                null,
                trainingWork,
                "training from scratch"
            )
            : null;
        return await policies.TrainAsync(
            context,
            spec,
            weights,
            scratch,
            trainingWork,
            spec.Hedge.TrainsAgent() ? "training" : "band"
        );
    }
}
