using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant.Measures;
using Nestor.Quant.MultiFactor;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Explanations;

/// <summary>Checks a request for an explanation, and finds its figure at any position on the way.</summary>
internal sealed class Explainer(RunStore runs, Peers peers, AnnuityServices services)
{
    public Task<ExplainedRuns> OpenAsync(ExplainSpec asked, CancellationToken cancellation) =>
        ExplainedRuns.OpenAsync(asked, runs, services.Blobs, cancellation);

    /// <summary>Fills in the figure, and finds the cost of each step.</summary>
    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with why the runs cannot be compared.</exception>
    public async Task<CheckedSpec> CheckAsync(CheckedSpec given, CancellationToken cancellation)
    {
        ExplainSpec asked = given.Resolved.Spec.Explain;
        ExplainedRuns pair = await OpenAsync(asked, cancellation);
        asked.Figure = pair.Figure.Key;
        return given with
        {
            Warnings = pair.Warnings,
            Costs = [.. pair.Walk.Waypoints().Select(waypoint => CostOf(waypoint.Position, pair))],
        };
    }

    /// <param name="context">One of the position's own, whose record has its spec.</param>
    public async Task<SampledFigure> FigureAsync(RunContext context, Position position, ExplainedRuns pair)
    {
        var run = new AnnuityRun(context.Run.Spec);
        Book book = position.Book;
        if (pair.Figure.Key == ExplainedFigures.Liability)
        {
            ValuationJob job = await context.RunAsync(ValuationJob.For("valuation", run, book, run.Valuation!));
            return job.Sampled(Figures.Value);
        }

        context.Record.Scenarios = await ScenariosAsync(run.Spec, book, pair, context.Cancellation);
        ScenarioSource scenarios = await ScenarioSource.OpenAsync(
            run.Spec,
            context.Record.Scenarios,
            services.Blobs,
            context.Cancellation
        );
        LossEstimate estimate = await ProcedureOf(run, book, scenarios).EstimateAsync(context);
        return estimate.Reserves is { } reserves
            ? new StochasticReserve(run.Spec.Reserve.ErrorFactor).Of(reserves.Hedged, reserves.Unhedged)
            : SampledFigure.Of(pair.Figure.Measure!.ToRiskMeasure(), LossReport.Checked(estimate.Losses));
    }

    /// <summary>The steps' models are of positions that no user has, so none is kept.</summary>
    public Task DeleteModelsAsync(RunContext context) => services.Metamodels.DeleteOwnAsync(context);

    private ILossProcedure ProcedureOf(AnnuityRun run, Book book, ScenarioSource scenarios) =>
        LossProcedures.For(new LossRequest(run, book, run.DirectValuer, scenarios), services);

    private CellCost CostOf(Position position, ExplainedRuns pair)
    {
        var run = new AnnuityRun(position.Spec);
        Book book = position.Book;
        if (pair.Figure.Key == ExplainedFigures.Liability)
        {
            double steps = ValuationJob.PathStepsOf(run, book, run.Valuation!);
            return Studies.StoredEstimate.Of([ValuationJob.EffortOf(run, book, run.Valuation!)], steps);
        }

        int count = run.Spec.Scenarios.HasCount ? run.Spec.Scenarios.Count : pair.To.Run.Distribution.Scenarios;
        ILossProcedure procedure = ProcedureOf(run, book, new ScenarioSource(count, null));
        return Studies.StoredEstimate.Of(procedure.Efforts, procedure.PathSteps);
    }

    /// <summary>Null for generated scenarios. A file is read again only if neither run's reading of it will do.</summary>
    private async Task<ScenarioSet?> ScenariosAsync(
        RunSpec spec,
        Book book,
        ExplainedRuns pair,
        CancellationToken cancellation
    )
    {
        if (spec.Scenarios.HasCount)
        {
            return null;
        }

        ImportScenariosRequest needs = spec.Needs(book.Horizon);
        bool WillDo(RunRecord record) =>
            spec.Scenarios.Equals(record.Run.Spec.Scenarios)
            && record.Scenarios.Periods >= needs.Periods
            && needs.Equals(record.Run.Spec.Needs(book.Horizon));
        return new[] { pair.From, pair.To }.FirstOrDefault(WillDo)?.Scenarios
            ?? await peers.ImportAsync(spec.Scenarios, needs, "scenarios.", cancellation);
    }
}
