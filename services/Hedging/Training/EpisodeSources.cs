using Nestor.Api.Annuities;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;

namespace Nestor.Hedging.Training;

/// <summary>Where a policy's episodes come from, and what is stored with it.</summary>
/// <param name="DeltaSurface">Null for the exact engine, and for a book.</param>
/// <param name="Book">Null for one contract on one index.</param>
internal sealed record Schooling(EpisodeSource Episodes, Weights? DeltaSurface, HedgedBook? Book);

/// <summary>Sets up the episodes that a spec's policy is tuned or trained on. The same request gives the same ones.</summary>
internal sealed class EpisodeSources(IBlobStore blobs, LiabilityModels liabilities)
{
    /// <summary>So many of the user's figures are held, which is 200 MB.</summary>
    private const int MostFigures = 25_000_000;

    /// <param name="surface">The blob of a surface's weights; empty for the exact engine.</param>
    public async Task<Schooling> OpenAsync(
        RunSpec spec,
        string surface,
        EpisodeInputs? inputs,
        CancellationToken cancellation
    )
    {
        var run = new AnnuityRun(spec);
        int periods = inputs?.Book?.Periods ?? spec.Annuity.Term;
        Weights? weights = surface.Length > 0 ? await blobs.ReadWeightsAsync(surface, cancellation) : null;
        IScenarioSupply scenarios = inputs?.Scenarios is { } own
            ? await ReadAsync(run, own, periods, cancellation)
            : run.Generated(periods);

        Schooling OfContract()
        {
            var problem = spec.ToContractProblem(liabilities.For(spec, weights, cancellation), spec.Hedge.ToWithheld());
            return new Schooling(new EpisodeSource(problem, scenarios), weights, Book: null);
        }

        return await ComputeThreads.OnOwnThreadAsync(() =>
            inputs?.Book is null ? OfContract() : OfBook(run, weights!, inputs, scenarios, cancellation)
        );
    }

    private static Schooling OfBook(
        AnnuityRun run,
        Weights weights,
        EpisodeInputs inputs,
        IScenarioSupply scenarios,
        CancellationToken cancellation
    )
    {
        SurfaceLayout layout = run.Spec.ToSurfaceLayout();
        var compressed = new SurfaceBook(
            GreekSurface.From(layout, weights),
            inputs.Policies.Select(run.Products.ModelOf).ToArray(),
            run.Instruments,
            cancellation
        );
        BookScales scales = BookSurvey.Of(compressed, run.Market, scenarios, run.Spec.Seed, inputs.Book.Size());
        double[] today = new MovedBook(layout, weights).Revalue([Quant.GreekSurfaces.MarketMove.None(layout)])[0];
        HedgedBook book = inputs.Book.With(run, scales, today);
        return new Schooling(new EpisodeSource(book.ToProblem(run), compressed, scenarios), DeltaSurface: null, book);
    }

    /// <summary>Those that are not held out.</summary>
    private async Task<OwnScenarios> ReadAsync(
        AnnuityRun run,
        ScenarioSet set,
        int periods,
        CancellationToken cancellation
    )
    {
        int figuresEach = (set.Periods + 1) * (run.Spec.Market.IndexNames().Length + set.Tenors.Count);
        int[] learnt = [.. HeldOutScenarios.Split(run.Spec, set.Count).Learnt.Take(MostFigures / figuresEach)];
        ScenarioSource whole = await ScenarioSource.OpenAsync(set, blobs, cancellation);
        var (scenarioAt, quotes) = await blobs.ReadWithQuotesAsync(whole.Slice(learnt.Order()), cancellation);
        CapitalMarket? capital = run.HasSeveralFactors ? run.Products.Capital : null;
        return new OwnScenarios(run.Market, capital, periods, [.. learnt.Select(scenarioAt)], quotes);
    }
}
