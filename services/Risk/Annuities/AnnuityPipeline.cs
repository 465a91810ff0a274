using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Exact;
using Nestor.Quant.Markets;
using Nestor.Risk.Hedging;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Runs;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Annuities;

/// <summary>The stages of an annuity run, and the result that they add up to.</summary>
internal sealed class AnnuityPipeline : IPipeline
{
    private readonly RunSpec spec;
    private readonly RunLosses store;
    private readonly ValuationJob? valuation;
    private readonly ValuationJob? exactValuation;
    private readonly ILossProcedure? procedure;
    private readonly LossAudit? audit;
    private readonly bool hedged;
    private readonly bool tooFewToLearn;

    public AnnuityPipeline(
        RunSpec spec,
        ScenarioSource scenarios,
        RunLosses store,
        MetamodelCalls metamodels,
        StrategyCalls policies
    )
    {
        this.spec = spec;
        this.store = store;
        hedged = spec.Hedge.Strategy != HedgeStrategy.None;
        IMetamodelProcedure? staged = spec.Procedure.Staged();
        if (spec.Valuation is not null)
        {
            valuation = new ValuationJob(
                "valuation",
                spec,
                staged is null ? spec.Procedure : Procedures.Standard(Procedures.ValuationPaths, staged.Sampling)
            );
            exactValuation =
                spec.Audit != AuditMethod.Exact ? null
                : spec.Procedure.Exact is null ? new ValuationJob("valuation-audit", spec, Procedures.Exact)
                : valuation;
        }

        if (spec.Scenarios is not null)
        {
            tooFewToLearn =
                hedged
                && !spec.Hedge.HasRule()
                && staged is { Metamodel.HasModel: false }
                && scenarios.Count < Limits.LeastPilotScenarios;
            procedure =
                spec.Hedge.HasRule() ? new StrategyProcedure(spec, scenarios, metamodels, policies)
                : staged is not null && hedged && !tooFewToLearn ? new StagedProcedure(spec, scenarios, metamodels)
                : new DirectProcedure(
                    new LossRequest(spec, staged is null ? spec.Procedure : spec.Procedure.FullSimulation(), scenarios)
                );
            audit =
                spec.Audit == AuditMethod.None
                    ? null
                    : new LossAudit(spec, scenarios.Count, new AnnuityAudit(spec, scenarios));
        }
    }

    public IEnumerable<Effort> Efforts =>
        [.. Valuations.Select(job => job.Effort), .. procedure?.Efforts ?? [], .. audit?.Efforts ?? []];

    public double PathSteps => (valuation?.PlannedPathSteps ?? 0) + (procedure?.PathSteps ?? 0);

    private IEnumerable<ValuationJob> Valuations =>
        new[] { valuation, exactValuation }.OfType<ValuationJob>().Distinct();

    public IEnumerable<string> Warnings()
    {
        bool gridded = spec.Procedure.Exact is not null || spec.Audit == AuditMethod.Exact;
        if (
            gridded
            && (valuation is not null || hedged)
            && spec.Market.ToMarket() is LognormalMarket market
            && LogGrid.For(spec.Annuity.ToAnnuity(), market).IsCoarseFor(market)
        )
        {
            yield return "A volatility is too small for the exact engine's grid to resolve, "
                + "so its deltas near a kink of the payoff are smeared. The standard procedure has no such limit.";
        }

        if (valuation is not null && spec.Procedure.Standard is { Inner: < 100 } few)
        {
            yield return $"The valuation has too few inner paths ({few.Inner}) for its standard errors to be trusted.";
        }

        if (LapseWarnings.OfContract(spec) is { } lapses)
        {
            yield return lapses;
        }

        if (tooFewToLearn)
        {
            yield return $"No metamodel is trained on fewer than {Limits.LeastPilotScenarios} scenarios: "
                + $"each is simulated with {spec.Procedure.FullSimulation().Standard.Inner:N0} inner paths.";
        }
    }

    public async Task RunAsync(RunContext context)
    {
        Run run = context.Run;
        Backtests.Mark(run, context.Record.Scenarios);
        foreach (ValuationJob job in Valuations)
        {
            await context.RunAsync(job);
        }

        run.Valuation = valuation?.Result();
        if (exactValuation?.Result() is { } exact)
        {
            run.Valuation!.ExactValue = exact.Value;
            run.Valuation.ExactDollarDelta = exact.DollarDelta;
        }

        LossEstimate? estimate = procedure is null ? null : await procedure.EstimateAsync(context);
        Job[] spent = [.. Valuations.Take(1), .. estimate?.Jobs ?? []];
        run.Budget = new Budget(Job.Spent(spent)) { ShareOfStandard = spec.Procedure.Exact is null ? 1 : 0 };
        if (estimate is null)
        {
            return;
        }

        context.Progress.Stage = "measures";
        LossReport.Add(run, estimate);
        if (audit is not null)
        {
            await audit.AddAsync(context, estimate);
        }

        await procedure!.ConcludeAsync(context);
        Backtests.Qualify(run);
        await store.StoreAsync(context.Record, estimate.Losses, estimate.Unhedged, context.Cancellation);
    }
}
