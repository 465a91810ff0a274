using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Exact;
using Nestor.Quant.Markets;
using Nestor.Risk.Books;
using Nestor.Risk.Hedging;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Runs;
using Nestor.Risk.Staged;
using Nestor.Risk.Surfaces;

namespace Nestor.Risk.Annuities;

/// <summary>What the stages of an annuity run call on.</summary>
internal sealed record AnnuityServices(
    IBlobStore Blobs,
    RunLosses Losses,
    MetamodelCalls Metamodels,
    StrategyCalls Strategies
);

/// <summary>
/// The stages of a run of a book, which may be a book of one: its value today, its losses, who makes up their tail, and
/// their audit.
/// </summary>
internal sealed class AnnuityPipeline : IPipeline
{
    /// <summary>With fewer inner paths, a valuation's standard errors are themselves too noisy.</summary>
    private const int FewValuationPaths = 100;

    private readonly AnnuityRun run;
    private readonly Book book;
    private readonly AnnuityServices services;
    private readonly FairFee? fairFee;
    private readonly ILossProcedure? procedure;
    private readonly TailAllocation? allocation;
    private readonly LossAudit? audit;
    private readonly bool tooFewToLearn;

    /// <param name="book">An outline will do, unless the pipeline is run.</param>
    public AnnuityPipeline(AnnuityRun run, Book book, ScenarioSource scenarios, AnnuityServices services)
    {
        this.run = run;
        this.book = book;
        this.services = services;
        fairFee = run.Spec.Solve is null ? null : new FairFee(run, book, run.Valuation!);
        if (!run.HasScenarios)
        {
            return;
        }

        RunSpec spec = run.Spec;
        var direct = new LossRequest(run, book, run.DirectValuer, scenarios);
        bool usesMetamodel =
            direct.InnerValuer is not null && !spec.Hedge.HasRule() && spec.Procedure.Staged() is not null;
        bool learnsScenarios = usesMetamodel && !spec.UsesGreekSurface() && !spec.Procedure.Metamodel()!.HasModel;
        tooFewToLearn = learnsScenarios && scenarios.Count < Limits.LeastPilotScenarios;
        if (spec.Hedge.HasRule())
        {
            procedure = new StrategyProcedure(direct, services.Metamodels, services.Strategies);
        }
        else if (usesMetamodel && !tooFewToLearn)
        {
            procedure = new StagedProcedure(direct, services.Metamodels);
        }
        else
        {
            procedure = new DirectProcedure(direct);
        }

        bool isOnGreekSurface = usesMetamodel && spec.UsesGreekSurface();
        if (run.AllocatedTails.Count > 0)
        {
            bool keepsSurface = isOnGreekSurface && spec.Procedure.TwoStage is null;
            allocation = new TailAllocation(keepsSurface ? new GreekSurfaceStage(direct).Planned : direct);
        }

        if (spec.Audit != AuditMethod.None)
        {
            IAuditSource source =
                isOnGreekSurface && spec.Audit == AuditMethod.Sampled
                    ? new SurfaceAudit(direct, procedure.Efforts.Sum(effort => effort.Work))
                    : new AnnuityAudit(direct, procedure.PathSteps);
            audit = new LossAudit(spec, scenarios.Count, source);
        }
    }

    public IEnumerable<Effort> Efforts =>
        [
            .. Valuers.Select(valuer => ValuationJob.EffortOf(run, book, valuer)),
            .. fairFee?.Efforts ?? [],
            .. procedure?.Efforts ?? [],
            .. allocation?.Efforts ?? [],
            .. audit?.Efforts ?? [],
        ];

    public double PathSteps =>
        (run.Valuation is null ? 0 : ValuationJob.PathStepsOf(run, book, run.Valuation))
        + (fairFee?.PathSteps ?? 0)
        + (procedure?.PathSteps ?? 0)
        + (allocation?.PathSteps ?? 0);

    private IEnumerable<Valuer> Valuers => new[] { run.Valuation, run.ValuationAudit }.OfType<Valuer>().Distinct();

    /// <summary>A file's policies have had their warnings when it was read.</summary>
    public IEnumerable<string> Warnings()
    {
        if (run.OwnBook is not { } own)
        {
            yield break;
        }

        var (model, start) = run.ValuedAt(own.Policies[0]);
        bool hedgesOnGrid =
            run.Spec.ValuesScenarios() && (run.DirectValuer is Valuer.Grid || run.Spec.Audit == AuditMethod.Exact);
        bool usesGrid = hedgesOnGrid || Valuers.Any(valuer => valuer is Valuer.Grid);
        if (usesGrid && run.Market is LognormalMarket market && LogGrid.For(model.Contract, market).IsCoarseFor(market))
        {
            yield return "A volatility is too small for the exact engine's grid to resolve, "
                + "so its deltas near a kink of the payoff are smeared. The standard procedure has no such limit.";
        }

        if (run.Valuation is Valuer.MonteCarlo { Paths: < FewValuationPaths } few)
        {
            yield return $"The valuation has too few inner paths ({few.Paths}) for its standard errors to be trusted.";
        }

        if (LapseWarnings.OfContract(run.Products.OnOneFactor(model), start) is { } lapses)
        {
            yield return lapses;
        }

        if (tooFewToLearn)
        {
            yield return $"No metamodel is trained on fewer than {Limits.LeastPilotScenarios} scenarios: "
                + $"each is simulated with {run.DirectValuer.Inner:N0} inner paths.";
        }
    }

    public async Task RunAsync(RunContext context)
    {
        Run result = context.Run;
        Backtests.Mark(result, context.Record.Scenarios, run.PeriodsOf(book));
        ValuationJob? valuation = await ValueAsync(context);
        BookPart[] parts = run.IsBook ? BookReport.Valued(result.Book, book, valuation!) : [];
        List<Job> spent = fairFee is null ? [] : await fairFee.AddAsync(context);
        LossEstimate? estimate = procedure is null ? null : await procedure.EstimateAsync(context);
        spent.AddRange(estimate?.Jobs ?? []);
        if (valuation is not null)
        {
            spent.Add(valuation);
        }

        if (estimate is not null)
        {
            context.Progress.Stage = "measures";
            LossReport.Add(result, estimate);
            spent.AddRange(allocation is null ? [] : await allocation.AddAsync(context, estimate, parts));
        }

        result.Budget = new Budget(Job.Spent(spent)) { ShareOfStandard = run.DirectValuer is Valuer.Grid ? 0 : 1 };
        if (estimate is not null)
        {
            await ConcludeAsync(context, estimate);
        }

        result.Budget.Stages.Add(context.Stages.All);
        if (run.IsBook)
        {
            BookReport.Complete(result.Book, parts, valuation!);
            context.Record.PolicyResults = await services.Blobs.PutEachAsync(parts, context.Cancellation);
        }
    }

    /// <summary>Returns null if the run has no valuation.</summary>
    private async Task<ValuationJob?> ValueAsync(RunContext context)
    {
        if (run.Valuation is not { } valuer)
        {
            return null;
        }

        ValuationJob valuation = await context.RunAsync(ValuationJob.For("valuation", run, book, valuer));
        context.Run.Valuation = valuation.Total();
        if (run.ValuationAudit is { } better)
        {
            ValuationJob check =
                better == valuer
                    ? valuation
                    : await context.RunAsync(ValuationJob.For("valuation-audit", run, book, better));
            ValuationResult exact = check.Total();
            context.Run.Valuation.ExactValue = exact.Value;
            context.Run.Valuation.ExactDollarDelta = exact.DollarDelta;
        }

        return valuation;
    }

    private async Task ConcludeAsync(RunContext context, LossEstimate estimate)
    {
        if (audit is not null)
        {
            await audit.AddAsync(context, estimate);
        }

        await procedure!.ConcludeAsync(context);
        Backtests.Qualify(context.Run, run.PeriodsOf(book));
        await services.Losses.StoreAsync(context.Record, estimate.Losses, estimate.Unhedged, context.Cancellation);
    }
}
