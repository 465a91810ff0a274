using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nestor.Hosting.Storage;
using Nestor.Quant.Measures;

namespace Nestor.Risk.Runs;

/// <summary>Keeps a finished run's losses, and gives them back under their scenarios' ids.</summary>
internal sealed class RunLosses(IBlobStore blobs)
{
    private const int Page = 8192;
    private const int WorstKept = 10;

    public async Task StoreAsync(RunRecord record, double[] losses, double[] unhedged, CancellationToken cancellation)
    {
        record.Losses = await blobs.PutNumbersAsync(losses, cancellation);
        record.UnhedgedLosses =
            unhedged == losses ? record.Losses : await blobs.PutNumbersAsync(unhedged, cancellation);
        int[] worst = Accuracy.Worst(losses, WorstKept);
        Func<int, string> id = await IdsAsync(record, cancellation);
        ScenarioLoss At(int i) =>
            new()
            {
                Scenario = id(i),
                Loss = losses[i],
                UnhedgedLoss = unhedged[i],
            };
        record.Run.Distribution.Worst.Add(worst.Select(At));
        if (record.Run.Spec.Scenarios?.Backtest is not null)
        {
            record.Run.Distribution.Windows.Add(Enumerable.Range(0, losses.Length).Select(At));
        }
    }

    public async IAsyncEnumerable<StreamLossesResponse> ReadAsync(
        RunRecord record,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        Func<int, string> id = await IdsAsync(record, cancellation);
        await using Stream losses = await blobs.OpenAsync(record.Losses, cancellation);
        await using Stream unhedged = await blobs.OpenAsync(record.UnhedgedLosses, cancellation);
        await using Stream? reserves =
            record.ScenarioReserves.Length > 0 ? await blobs.OpenAsync(record.ScenarioReserves, cancellation) : null;
        for (int start = 0; start < record.Run.Distribution.Scenarios; start += Page)
        {
            int count = Math.Min(Page, record.Run.Distribution.Scenarios - start);
            double[] ofHedged = await NextAsync(losses, count, cancellation);
            double[] ofUnhedged = await NextAsync(unhedged, count, cancellation);
            double[]? ofReserves = reserves is null ? null : await NextAsync(reserves, count, cancellation);
            var page = new StreamLossesResponse();
            for (int i = 0; i < count; i++)
            {
                var row = new ScenarioLoss
                {
                    Scenario = id(start + i),
                    Loss = ofHedged[i],
                    UnhedgedLoss = ofUnhedged[i],
                };
                if (ofReserves is not null)
                {
                    row.ScenarioReserve = ofReserves[i];
                }

                page.Losses.Add(row);
            }

            yield return page;
        }
    }

    /// <summary>The place of the scenario with this id, or -1.</summary>
    public async Task<int> FindAsync(RunRecord record, string scenario, CancellationToken cancellation) =>
        await FileIdsAsync(record, cancellation) is { } ids ? ids.IndexOf(scenario)
        : int.TryParse(scenario, out int number) && number > 0 && number <= record.Run.Distribution.Scenarios
            ? number - 1
        : -1;

    private static async Task<double[]> NextAsync(Stream numbers, int count, CancellationToken cancellation)
    {
        byte[] bytes = new byte[count * sizeof(double)];
        await numbers.ReadExactlyAsync(bytes, cancellation);
        return MemoryMarshal.Cast<byte, double>(bytes).ToArray();
    }

    private async Task<Func<int, string>> IdsAsync(RunRecord record, CancellationToken cancellation) =>
        await FileIdsAsync(record, cancellation) is { } ids ? index => ids[index] : index => $"{index + 1}";

    private async Task<List<string>?> FileIdsAsync(RunRecord record, CancellationToken cancellation) =>
        await (await ScenarioSource.OpenAsync(record.Run.Spec, record.Scenarios, blobs, cancellation)).ReadIdsAsync(
            blobs,
            cancellation
        );
}
