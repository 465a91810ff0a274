using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Explanations;
using Nestor.Risk.Jobs;
using Nestor.Risk.Portfolios;
using Nestor.Risk.Retirement;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>Finds the pipeline for a run's subject.</summary>
/// <param name="services">A study starts runs, which need this in turn, so what it needs is asked for late.</param>
internal sealed class Pipelines(
    AnnuityServices annuities,
    FitCalls fits,
    Explainer explainer,
    Peers peers,
    IServiceProvider services
)
{
    public async Task<IPipeline> OpenAsync(RunRecord record, CancellationToken cancellation)
    {
        RunSpec spec = record.Run.Spec;
        if (spec.Study is not null || spec.Explain is not null)
        {
            return Sketch(record);
        }

        ScenarioSource scenarios = await ScenarioSource.OpenAsync(
            spec,
            record.Scenarios,
            annuities.Blobs,
            cancellation
        );
        Book? book = spec.Book is null ? null : await annuities.Blobs.ReadBookAsync(record, cancellation);
        return For(spec, book, scenarios);
    }

    /// <summary>
    /// A pipeline that is good for its cost and warnings, but has no scenarios or policies to compute.
    /// </summary>
    public IPipeline Sketch(RunRecord record)
    {
        RunSpec spec = record.Run.Spec;
        if (spec.Explain is not null)
        {
            return new ExplanationPipeline(record.CellCosts, explainer);
        }

        if (spec.Study is null)
        {
            Book? book = spec.Book is null ? null : Book.Outline(record.PolicyTerms);
            return Sketch(spec, book, record.Scenarios?.Count ?? spec.Scenarios?.Count ?? 0);
        }

        var study = new ResolvedSpec(spec);
        IEnumerable<IEstimate> cells =
            record.CellCosts.Count > 0
                ? record.CellCosts.Select(cost => new StoredEstimate(cost))
                : study.Runs.Zip(record.CellScenarios, (each, scenarios) => Sketch(each, book: null, scenarios));
        return new StudyPipeline(study, [.. cells], [.. record.FixedCells], services.GetRequiredService<StudyRuns>());
    }

    /// <param name="book">Null for a spec that has no file of policies.</param>
    public IPipeline Sketch(RunSpec spec, Book? book, int scenarios) =>
        For(spec, book, new ScenarioSource(spec.MeasuredOf(scenarios), null));

    private IPipeline For(RunSpec spec, Book? book, ScenarioSource scenarios)
    {
        if (spec.Retirement is not null)
        {
            return new RetirementPipeline(spec, peers, annuities.Metamodels, annuities.Blobs);
        }

        if (spec.Options is not null)
        {
            return new PortfolioPipeline(spec, annuities.Losses, fits);
        }

        var run = new AnnuityRun(spec);
        return new AnnuityPipeline(run, book ?? run.OwnBook!, scenarios, annuities);
    }
}
