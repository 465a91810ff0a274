using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Hedging;
using Nestor.Risk.Jobs;
using Nestor.Risk.Portfolios;
using Nestor.Risk.Retirement;
using Nestor.Risk.Staged;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>Finds the pipeline for a run's subject.</summary>
/// <param name="services">A study starts runs, which need this in turn, so what it needs is asked for late.</param>
internal sealed class Pipelines(
    IBlobStore blobs,
    RunLosses losses,
    MetamodelCalls metamodels,
    StrategyCalls policies,
    FitCalls fits,
    Peers peers,
    IServiceProvider services
)
{
    public async Task<IPipeline> OpenAsync(RunRecord record, CancellationToken cancellation) =>
        record.Run.Spec.Study is not null
            ? Sketch(record)
            : For(
                record,
                record.Run.Spec,
                await ScenarioSource.OpenAsync(record.Run.Spec, record.Scenarios, blobs, cancellation)
            );

    /// <summary>Good for its cost and warnings, but not for computing: it has no chunks.</summary>
    public IPipeline Sketch(RunRecord record)
    {
        RunSpec spec = record.Run.Spec;
        if (spec.Study is null)
        {
            return For(record, spec, new ScenarioSource(record.Scenarios?.Count ?? spec.Scenarios?.Count ?? 0, null));
        }

        var study = new ResolvedSpec(spec);
        return new StudyPipeline(
            study,
            [
                .. study.Runs.Zip(record.CellScenarios, (each, count) =>
                    For(record, each, new ScenarioSource(count, null))
                ),
            ],
            services.GetRequiredService<StudyRuns>()
        );
    }

    private IPipeline For(RunRecord record, RunSpec spec, ScenarioSource scenarios) =>
        spec.Retirement is not null ? new RetirementPipeline(spec, peers, metamodels, blobs)
        : spec.Options is not null ? new PortfolioPipeline(spec, losses, fits)
        : spec.Book is not null ? new BookPipeline(spec, record.PolicyTerms, scenarios, losses, blobs)
        : new AnnuityPipeline(spec, scenarios, losses, metamodels, policies);
}
