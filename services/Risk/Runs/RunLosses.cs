using System.Runtime.CompilerServices;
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
        byte[] first = new byte[Page * sizeof(double)];
        byte[] second = new byte[Page * sizeof(double)];
        for (int start = 0; start < record.Run.Distribution.Scenarios; start += Page)
        {
            int count = Math.Min(Page, record.Run.Distribution.Scenarios - start);
            await losses.ReadExactlyAsync(first.AsMemory(0, count * sizeof(double)), cancellation);
            await unhedged.ReadExactlyAsync(second.AsMemory(0, count * sizeof(double)), cancellation);
            yield return new StreamLossesResponse
            {
                Losses =
                {
                    Enumerable
                        .Range(0, count)
                        .Select(i => new ScenarioLoss
                        {
                            Scenario = id(start + i),
                            Loss = BitConverter.ToDouble(first, i * sizeof(double)),
                            UnhedgedLoss = BitConverter.ToDouble(second, i * sizeof(double)),
                        }),
                },
            };
        }
    }

    /// <summary>The place of the scenario with this id, or -1.</summary>
    public async Task<int> FindAsync(RunRecord record, string scenario, CancellationToken cancellation) =>
        await FileIdsAsync(record, cancellation) is { } ids ? ids.IndexOf(scenario)
        : int.TryParse(scenario, out int number) && number > 0 && number <= record.Run.Distribution.Scenarios
            ? number - 1
        : -1;

    private async Task<Func<int, string>> IdsAsync(RunRecord record, CancellationToken cancellation) =>
        await FileIdsAsync(record, cancellation) is { } ids ? index => ids[index] : index => $"{index + 1}";

    private async Task<List<string>?> FileIdsAsync(RunRecord record, CancellationToken cancellation) =>
        await (await ScenarioSource.OpenAsync(record.Run.Spec, record.Scenarios, blobs, cancellation)).ReadIdsAsync(
            blobs,
            cancellation
        );
}
