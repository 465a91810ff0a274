using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Exact;
using Nestor.Quant.Markets;
using Nestor.Risk.Accounts;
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
/// The stages of a run of a book, which may be a book of one: its value today, its losses, what follows from them, and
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
    private readonly ShockStage? shocks;
    private readonly ILossProcedure? procedure;
    private readonly CashFlowStage? cashFlows;
    private readonly EffectivenessStage? effectiveness;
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
        shocks = run.Spec.Shocks is null ? null : new ShockStage(run, book, run.Valuation!);
        if (!run.HasScenarios)
        {
            return;
        }

        RunSpec spec = run.Spec;
        var direct = new LossRequest(run, book, run.DirectValuer, scenarios);
        procedure = LossProcedures.For(direct, services);
        tooFewToLearn = LossProcedures.HasTooFewToLearn(direct);

        // The later stages repeat the work of some scenarios, and these are like the requests that they will repeat.
        bool isOnGreekSurface = LossProcedures.IsOnGreekSurface(direct);
        LossRequest ofAll = FirstStageOf(direct);
        LossRequest ofTail = spec.Procedure.TwoStage is null ? ofAll : direct;
        allocation =
            run.AllocatedTails.Count > 0
                ? new TailAllocation(isOnGreekSurface || spec.HedgesAsBook() ? ofTail : direct)
                : null;
        cashFlows = spec.CashFlows is null ? null : new CashFlowStage(ofTail, services.Blobs);
        effectiveness = spec.Effectiveness is null ? null : new EffectivenessStage(ofAll);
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
            .. shocks?.Efforts ?? [],
            .. procedure?.Efforts ?? [],
            .. new[] { cashFlows?.Effort, effectiveness?.Effort }.OfType<Effort>(),
            .. allocation?.Efforts ?? [],
            .. audit?.Efforts ?? [],
        ];

    public double PathSteps =>
        (run.Valuation is null ? 0 : ValuationJob.PathStepsOf(run, book, run.Valuation))
        + (fairFee?.PathSteps ?? 0)
        + (shocks?.PathSteps ?? 0)
        + (procedure?.PathSteps ?? 0)
        + (cashFlows?.PathSteps ?? 0)
        + (effectiveness?.PathSteps ?? 0)
        + (allocation?.PathSteps ?? 0);

    private IEnumerable<Valuer> Valuers => new[] { run.Valuation, run.ValuationAudit }.OfType<Valuer>().Distinct();

    public IEnumerable<string> Warnings()
    {
        if (PathWarnings.OfSpread(run, book) is { } spread)
        {
            yield return spread;
        }

        // A file's policies have had their own warnings when it was read.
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
                + "so its deltas near a kink of the payoff are inaccurate. The standard procedure has no such limit.";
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
        List<Job> spent = fairFee is null ? [] : await fairFee.AddAsync(context);
        Budget ofShocks = shocks is null ? new() : await shocks.AddAsync(context, valuation!);
        LossEstimate? estimate = procedure is null ? null : await procedure.EstimateAsync(context);
        spent.AddRange(estimate?.Jobs ?? []);
        if (valuation is not null)
        {
            spent.Add(valuation);
        }

        if (estimate is not null)
        {
            spent.AddRange(await MeasureAsync(context, estimate));
        }

        Func<int, IEnumerable<Contribution>> contributionsOf = _ => [];
        if (allocation is not null)
        {
            (contributionsOf, Job[] ofTails) = await allocation.FindAsync(context, estimate!);
            spent.AddRange(ofTails);
        }

        result.Budget = new Budget(Job.Spent(spent)) { ShareOfStandard = run.DirectValuer is Valuer.Grid ? 0 : 1 };
        result.Budget.PathSteps += ofShocks.PathSteps;
        result.Budget.WorkerSeconds += ofShocks.WorkerSeconds;
        if (estimate is not null)
        {
            await ConcludeAsync(context, estimate);
        }

        result.Budget.Stages.Add(context.Stages.All);
        if (run.IsBook)
        {
            string[] products = [.. result.Book.Products.Select(product => product.Name)];
            IEnumerable<BookPart> parts = BookReport.Valued(products, book, valuation!, contributionsOf);
            BookReport.Complete(result.Book, parts, valuation!);
            context.Record.PolicyResults = await services.Blobs.PutEachAsync(parts, context.Cancellation);
        }
    }

    /// <summary>A request whose cost is like that of the one which will give every scenario's loss.</summary>
    private static LossRequest FirstStageOf(LossRequest direct)
    {
        if (direct.Run.Spec.Hedge.HasRule())
        {
            return StrategyProcedure.Planned(direct);
        }

        if (LossProcedures.IsOnGreekSurface(direct))
        {
            return new GreekSurfaceStage(direct).Planned;
        }

        bool isOnDeltaSurface = direct.Run.Spec.Procedure.Metamodel()?.Kind == MetamodelKind.DeltaSurface;
        return isOnDeltaSurface ? direct with { Valuer = new Valuer.Surface(Blob: "") } : direct;
    }

    /// <summary>Adds the measures, and any reserve, cash flows and effectiveness. It returns what was spent.</summary>
    private async Task<List<Job>> MeasureAsync(RunContext context, LossEstimate estimate)
    {
        context.Progress.Stage = "measures";
        LossReport.Add(context.Run, estimate);
        if (estimate.Reserves is { } reserves)
        {
            ReserveReport.Add(context.Run, reserves);
        }

        List<Job> spent = [.. cashFlows is null ? [] : await cashFlows.AddAsync(context, estimate)];
        if (effectiveness is not null)
        {
            spent.Add(await effectiveness.AddAsync(context, estimate));
        }

        return spent;
    }

    /// <summary>Returns null if the run has no valuation.</summary>
    private async Task<ValuationJob?> ValueAsync(RunContext context)
    {
        if (run.Valuation is not { } valuer)
        {
            return null;
        }

        ValuationJob valuation = ValuationJob.For("valuation", run, book, valuer);
        valuation.FindsFees = true;
        await context.RunAsync(valuation);
        context.Run.Valuation = valuation.WithFees();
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
        if (estimate.Reserves is { } reserves)
        {
            context.Record.ScenarioReserves = await services.Blobs.PutNumbersAsync(
                reserves.Hedged,
                context.Cancellation
            );
        }
    }
}
