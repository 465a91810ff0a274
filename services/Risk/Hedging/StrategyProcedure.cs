using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Hedging;

/// <summary>Comes by a policy, and plays it through the run's scenarios beside the simple rules.</summary>
internal sealed class StrategyProcedure : ILossProcedure
{
    private readonly RunSpec spec;
    private readonly IBlobStore blobs;
    private readonly ModelStage? surface;
    private readonly PolicyStage policies;

    /// <summary>The request that will give the losses, but for its weights.</summary>
    private readonly LossRequest planned;

    public StrategyProcedure(LossRequest direct, AnnuityServices services)
    {
        spec = direct.Run.Spec;
        blobs = services.Blobs;
        planned = Planned(direct);
        policies = new PolicyStage(planned, services);
        if (direct.Valuer is not Valuer.Grid)
        {
            ScenarioSource? own = spec.HedgesAsBook() ? direct.Source.CurvesToLearnFrom : null;
            var pilot = new AnnuityRun(spec.ForSurface(onOwnScenarios: own is not null));
            ScenarioSource scenarios = own ?? new(pilot.Spec.Scenarios.Count, null);
            surface = new ModelStage(new LossRequest(pilot, direct.Book, null, scenarios), services.Metamodels);
        }
    }

    public IEnumerable<Effort> Efforts =>
        [
            .. surface?.Efforts ?? [],
            .. policies.Efforts,
            planned.Effort,
            KeepsAccountsApart ? OfDeltaHedge(planned).Effort : new(0, 1),
            new StressStage(planned).Effort,
        ];

    public double PathSteps => surface?.PathSteps ?? 0;

    /// <summary>A book's strategy sees only totals, so each product's accounts take a pass of their own.</summary>
    private bool KeepsAccountsApart => spec.HedgesAsBook() && planned.Run.Accounts is not null;

    /// <summary>A request whose cost is like that of the one which will give the losses.</summary>
    public static LossRequest Planned(LossRequest direct) =>
        On(direct, weights: "") with
        {
            Strategies = new Strategies { Band = new BandSpec() },
        };

    public async Task<LossEstimate> EstimateAsync(RunContext context)
    {
        (Model? informing, Job[] spent) = surface is null ? (null, []) : await surface.ObtainAsync(context);
        string weights = informing?.WeightsSha256 ?? "";
        context.Record.Surface = weights;
        var (policy, tuned) = await policies.ObtainAsync(context, weights);
        bool isTunedBand = spec.Hedge is { Strategy: HedgeStrategy.Band, HasPolicy: false, Band: null };
        context.Record.Strategies = new Strategies
        {
            Policy = policy.WeightsSha256,
            Band = isTunedBand ? null : tuned.Band,
            Untrained = spec.Hedge.TrainsAgent(),
            Book = tuned.Book,
        };
        LossRequest played = On(planned, weights) with
        {
            Strategies = context.Record.Strategies,
            StoredBook = await StoreLargeBookAsync(context.Cancellation),
        };
        LossJob job = await context.RunAsync(LossJob.For("scenarios", played.WithAccounts()));
        LossEstimate estimate = await EstimateOfAsync(context, played, job);

        context.Progress.Stage = "measures";
        context.Run.Model = policy.Id;
        policy.Spec = null;
        context.Run.Hedging = StrategyComparison.Of(job, independent: !context.Run.HasWindowStep);
        context.Run.Hedging.Policy = policy;
        context.Run.Hedging.Band = tuned.Band;
        context.Run.Hedging.Surface = informing?.Id ?? "";
        context.Run.Hedging.Instruments.Add(tuned.Book?.Instruments.Select(instrument => instrument.Name) ?? []);
        Job[] stressed = await new StressStage(planned).AddAsync(context, played);
        context.Run.Warnings.Add(StrategyWarnings.OfObjective(context.Run, job.Losses));
        return estimate with { Jobs = [.. spent, .. estimate.Jobs, .. stressed] };
    }

    public Task ConcludeAsync(RunContext context)
    {
        Run run = context.Run;
        run.Budget.ClearShareOfStandard();
        string ofSeed = spec.Hedge.TrainsAgent() ? "how another seed would train, nor " : "";
        string ofHorizon = planned.ReachesHorizon ? " or in the surface's liability at the horizon" : "";
        run.IntervalsCover = $"They cover the sampling of scenarios, but not {ofSeed}error in the model{ofHorizon}.";
        run.Warnings.Add(StrategyWarnings.Of(run).ToList());
        if (StrategyWarnings.OfStresses(run) is { } first)
        {
            run.Warnings.Insert(0, first);
        }

        return Task.CompletedTask;
    }

    private static LossRequest On(LossRequest request, string weights)
    {
        if (request.Valuer is Valuer.Grid)
        {
            return request;
        }

        return request with
        {
            Valuer = request.Run.Spec.HedgesAsBook() ? new Valuer.Learnt(weights) : new Valuer.Surface(weights),
        };
    }

    /// <summary>The delta hedge before its costs, which unlike a strategy's is a sum over the policies.</summary>
    private static LossRequest OfDeltaHedge(LossRequest played) =>
        played with
        {
            Strategies = null,
            StoredBook = "",
            FreeTrades = true,
        };

    /// <summary>Returns the blob of the policies, or nothing if they fit in a shard.</summary>
    private async Task<string> StoreLargeBookAsync(CancellationToken cancellation) =>
        planned.Book.Count > PolicyRanges.MostPolicies
            ? await blobs.PutEachAsync(planned.Book.Policies.ToArray(), cancellation)
            : "";

    private async Task<LossEstimate> EstimateOfAsync(RunContext context, LossRequest played, LossJob job)
    {
        var estimate = new LossEstimate(job.Losses, job.Unhedged, [job]);
        if (!spec.HedgesAsBook())
        {
            return estimate.WithAccountsOf(job) with { Origin = new LossOrigin(played, played) };
        }

        LossRequest ofDelta = OfDeltaHedge(played);
        estimate = estimate with
        {
            Origin = new LossOrigin(ofDelta, ofDelta) { AddsUp = false, Costs = played },
        };
        if (!KeepsAccountsApart)
        {
            return estimate;
        }

        LossJob products = await context.RunAsync(LossJob.For("accounts", ofDelta.WithAccounts()));
        products.Accounts.AddCostsOf(job.Accounts);
        return estimate.WithAccountsOf(products) with { Jobs = [job, products] };
    }
}
