using System.Runtime.CompilerServices;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Metamodels.Retirement;
using Nestor.Quant.Markets;

namespace Nestor.Metamodels.Predictions;

/// <summary>
/// Predicts the plans or the scenarios of an uploaded file. The Scenarios service reads those as it does for a run.
/// </summary>
internal sealed class FilePredictions(Predictors predictors, Peers peers, IBlobStore blobs)
{
    public async IAsyncEnumerable<PredictFileResponse> PredictAsync(
        PredictFileRequest request,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        Batcher batcher = await predictors.OpenAsync(request.Model, Device.Auto, cancellation);
        RunSpec spec = batcher.Predictor.Model.Spec;
        if (spec.Retirement is not null)
        {
            PlanFile file = await PlanFile.OpenAsync(request, blobs, cancellation);
            foreach (var (i, plans) in file.Rows.Chunk(1024).Index())
            {
                yield return new PredictFileResponse
                {
                    Predictions = { await batcher.PredictAsync(plans) },
                    Plans = true,
                    Description = i > 0 ? "" : file.Description,
                    Warnings = { i > 0 ? [] : file.Warnings },
                };
            }

            yield break;
        }

        var upload = new ScenariosSpec(request.Settings ?? new())
        {
            File = request.Name.Length > 0 ? Wording.FileName(request.Name) : "the file",
            Sha256 = request.Sha256,
        };
        ScenarioSet set = await peers.ImportAsync(upload, spec.Needs(spec.Annuity.Term), "", cancellation);
        ScenarioSource source = await ScenarioSource.OpenAsync(spec, set, blobs, cancellation);
        List<string>? ids = await source.ReadIdsAsync(blobs, cancellation);
        foreach (int[] indices in Enumerable.Range(0, set.Count).Chunk(ScenarioSets.ChunkScenarios))
        {
            Func<int, ObservedScenario> scenarios = await blobs.ReadAsync(source.Slice(indices), cancellation);
            PredictionRow[] rows =
            [
                .. indices.Select(index => new PredictionRow
                {
                    Id = ids?[index] ?? $"{index + 1}",
                    Returns = { scenarios(index).Growth.ToArray().Select(growth => (float)(growth - 1)) },
                    Regimes = { scenarios(index).Regimes.ToArray().Select(regime => (int)regime) },
                }),
            ];
            var page = new PredictFileResponse { Predictions = { await batcher.PredictAsync(rows) } };
            if (indices[0] == 0)
            {
                page.Description = set.Description;
                page.Warnings.Add(set.Warnings);
            }

            yield return page;
        }
    }
}
