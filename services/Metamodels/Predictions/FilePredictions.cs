using System.Runtime.CompilerServices;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Metamodels.Retirement;
using Nestor.Quant.Markets;

namespace Nestor.Metamodels.Predictions;

/// <summary>
/// Predicts the plans or the scenarios of an uploaded file. The Scenarios service reads those as it does for a run.
/// </summary>
internal sealed class FilePredictions(Predictors predictors, Peers peers, IBlobStore blobs, HostSettings settings)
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

        Model model = batcher.Predictor.Model;
        if (model.Kind == MetamodelKind.GreekSurface)
        {
            string advice = "For the losses in a file of scenarios, name it in a run's metamodel.model";
            throw FaultStatus.ToException(
                new Fault("model", $"{model.Id} is a Greek surface, which answers moves of the market. {advice}")
            );
        }

        var upload = new ScenariosSpec(request.Settings ?? new())
        {
            File = request.Name.Length > 0 ? Wording.FileName(request.Name) : "the file",
            Sha256 = request.Sha256,
        };
        ScenarioSet set = await peers.ImportAsync(upload, spec.Needs(model.ReturnsRead().Periods), "", cancellation);
        ScenarioSource source = await ScenarioSource.OpenAsync(spec, set, blobs, cancellation);
        List<string>? ids = await source.ReadIdsAsync(blobs, cancellation);
        foreach (int[] indices in Enumerable.Range(0, set.Count).Chunk(ScenarioSets.ChunkScenarios))
        {
            PredictionRow[] rows = await RowsAsync(model, source.Slice(indices), cancellation);
            foreach (var (row, index) in rows.Zip(indices))
            {
                row.Id = ids?[index] ?? $"{index + 1}";
            }

            var page = new PredictFileResponse { Predictions = { await batcher.PredictAsync(rows) } };
            if (indices[0] == 0)
            {
                page.Description = set.Description;
                page.Warnings.Add(set.Warnings);
            }

            yield return page;
        }
    }

    private async Task<PredictionRow[]> RowsAsync(Model model, ScenarioSlice slice, CancellationToken cancellation)
    {
        ReturnRows read = model.ReturnsRead();
        if (read.Channels > 1)
        {
            var scenarios = await blobs.OpenAsync(slice, model.Spec, settings.VectorWidth, cancellation, read.Periods);
            using ScenarioBlock block = scenarios([.. slice.Indices]);
            return
            [
                .. block
                    .ReturnsFor(model.Spec)
                    .Chunk(read.Length)
                    .Select(row => new PredictionRow { Returns = { row } }),
            ];
        }

        static PredictionRow RowOf(ObservedScenario scenario) =>
            new()
            {
                Returns = { scenario.Growth.ToArray().Select(growth => (float)(growth - 1)) },
                Regimes = { scenario.Regimes.ToArray().Select(regime => (int)regime) },
            };
        return [.. slice.Indices.Select(await blobs.ReadAsync(slice, cancellation)).Select(RowOf)];
    }
}
