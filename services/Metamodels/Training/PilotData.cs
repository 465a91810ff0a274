using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Learning;
using Nestor.Metamodels.Predictions;
using Nestor.Quant.Markets;
using Nestor.Quant.Measures;

namespace Nestor.Metamodels.Training;

internal sealed class Pilots(IBlobStore blobs, HostSettings settings, ComputeThreads threads)
{
    /// <param name="scenarios">Null for generated ones.</param>
    public async Task<PilotData> OpenAsync(
        Model model,
        string pilot,
        ScenarioSet? scenarios,
        CancellationToken cancellation
    ) =>
        new(
            Pilot.Parser.ParseFrom((await blobs.ReadAllAsync(pilot, cancellation)).Span),
            model.Spec,
            model.ReturnsRead(),
            await ScenarioSource.OpenAsync(model.Spec, scenarios, blobs, cancellation),
            blobs,
            settings,
            threads
        );
}

/// <summary>A pilot's labels, with its scenarios made again or fetched as the workers did.</summary>
internal sealed class PilotData(
    Pilot pilot,
    RunSpec spec,
    ReturnRows rows,
    ScenarioSource source,
    IBlobStore blobs,
    HostSettings settings,
    ComputeThreads threads
)
{
    private const int MostScored = 10_000;
    private const int BlockScenarios = 256;

    public Pilot Pilot => pilot;

    public async Task<Examples> ExamplesAsync(Labels labels, CancellationToken cancellation) =>
        new(
            await MapAsync([.. labels.Scenarios], block => block.ReturnsFor(spec), rows.Length, cancellation),
            [.. labels.Losses]
        );

    public async Task<ModelScores> ScoreAsync(Predictor predictor, CancellationToken cancellation)
    {
        // Losses that differ only by the kernel's rounding have no variance to compare with.
        double spread = new LossSample([.. pilot.Training.Losses]).MomentsOf(loss => loss).Second;
        double variance = Math.Sqrt(spread) > 1e-6 * spec.Annuity.Premium ? spread : 1;
        Moments test = await ErrorsAsync(pilot.Test);
        var scores = new ModelScores
        {
            TrainingMse = (await ErrorsAsync(pilot.Training)).Mean,
            ValidationMse = (await ErrorsAsync(pilot.Validation)).Mean,
            TestMse = test.Mean,
            TestMseStandardError = Math.Sqrt(test.Variance / test.Count),
        };
        if (pilot.HasNoise)
        {
            scores.LabelNoise = pilot.Noise / variance;
        }

        if (!double.IsFinite(scores.TrainingMse + scores.ValidationMse + scores.TestMseStandardError))
        {
            throw new LearningException("The fitted model's predictions are NaN or infinite.");
        }

        return scores;

        async Task<Moments> ErrorsAsync(Labels labels)
        {
            int count = Math.Min(labels.Losses.Count, MostScored);
            int[] places = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * labels.Losses.Count / count))];
            double[] predicted = await MapAsync(
                [.. places.Select(place => labels.Scenarios[place])],
                predictor.Predict,
                1,
                cancellation
            );
            return new LossSample([.. places.Zip(predicted, (place, loss) => loss - labels.Losses[place])]).MomentsOf(
                gap => gap * gap / variance
            );
        }
    }

    /// <param name="width">The values that each scenario gives.</param>
    private async Task<T[]> MapAsync<T>(
        int[] scenarios,
        Func<ScenarioBlock, T[]> map,
        int width,
        CancellationToken cancellation
    )
    {
        var results = new T[scenarios.Length * width];
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = threads.MaximumConcurrencyLevel,
            CancellationToken = cancellation,
        };
        await Parallel.ForEachAsync(scenarios.Chunk(BlockScenarios).Index(), options, async (part, token) =>
        {
            Func<int[], ScenarioBlock> make = await blobs.OpenAsync(
                source.Slice(part.Item),
                spec,
                settings.VectorWidth,
                token,
                rows.Periods
            );
            using ScenarioBlock block = make(part.Item);
            (await threads.RunAsync(() => map(block), token)).CopyTo(results, part.Index * BlockScenarios * width);
        });
        return results;
    }
}
