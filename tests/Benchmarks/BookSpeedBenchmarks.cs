using System.Diagnostics;
using System.Text.Json.Nodes;
using Nestor.V1;

namespace Nestor.Benchmarks;

/// <summary>How long a large book takes on a Greek surface, and how its stored model serves moves of the market.</summary>
internal static class BookSpeedBenchmarks
{
    private const string Hedge = "hedge: {strategy: delta_rho}";
    private const double MostMegabytes = 2000;

    /// <summary>Each index's return, and each key rate's shift in basis points.</summary>
    private static readonly (double[] Returns, double[] Shifts)[] Moves =
    [
        ([-0.2, -0.2, -0.2, -0.2, -0.2], [-100, -100, -100]),
        ([0.2, 0.2, 0.2, 0.2, 0.2], [100, 100, 100]),
        ([-0.2, -0.2, -0.2, 0, 0], [100, 100, 100]),
        ([0.2, 0.2, 0.2, 0, 0], [-100, -100, -100]),
        ([0.2, -0.2, 0.1, -0.1, 0], [-100, 0, 100]),
        ([-0.05, -0.08, -0.03, 0.01, 0], [40, -20, -60]),
    ];

    public static async Task LargeBookAsync(Bench bench)
    {
        const int Scenarios = 1000;
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 100_000);
        Measured unhedged = await book.RunAsync(bench, 2, $"scenarios: {{count: {Scenarios}}}");
        Measured hedged = await book.RunAsync(bench, 2, $"scenarios: {{count: {Scenarios}}}", Hedge);
        double ratio = hedged.Seconds / unhedged.Seconds;
        JsonNode audit = hedged.Result["audit"]!;
        double error = (double)audit["true_mse"]!;
        bench.Report(
            "100,000 policies × 1,000 scenarios, hedged and audited",
            $"{hedged.Seconds:0} s, {ratio:0.0} × the unhedged run's time, in {hedged.PeakMegabytes:0} MB; "
                + $"true MSE by its audit {error:0.0000} ± {(double)audit["true_mse_standard_error"]!:0.0000}",
            "at most 4 ×, with an aim of 2 ×, under 2 GB",
            ratio <= 4 && hedged.PeakMegabytes < MostMegabytes
        );

        // The surface's error is taken at the top of its audit's range, which favours the standard procedure.
        double mostError = error + (2 * (double)audit["true_mse_standard_error"]!);
        var (inner, seconds) = await StandardAsync(bench, book, Scenarios, mostError);
        bench.Report(
            $"`standard` at that error, with {inner} inner path{(inner > 1 ? "s" : "")}, extrapolated",
            $"{seconds / 3600:0.0} hours, {seconds / hedged.Seconds:0} × as long",
            "at least 50 ×",
            seconds >= 50 * hedged.Seconds
        );
        await ServeAsync(bench, book, hedged.Model);

        MadeUpBook million = await MadeUpBook.MakeAsync(bench, 1_000_000);
        Measured wide = await million.RunAsync(bench, 2, $"scenarios: {{count: {Scenarios / 10}}}", Hedge);
        bench.Report(
            "A million policies × 100 scenarios",
            $"{wide.Seconds:0} s, {wide.Seconds / hedged.Seconds:0.00} × the time, in {wide.PeakMegabytes:0} MB",
            "at most 1.5 ×, under 2 GB",
            wide.Seconds <= 1.5 * hedged.Seconds && wide.PeakMegabytes < MostMegabytes
        );
    }

    /// <summary>From a part of the book. Its noise falls with the policies and the paths, and its time grows with both.</summary>
    private static async Task<(int Inner, double Seconds)> StandardAsync(
        Bench bench,
        MadeUpBook book,
        int scenarios,
        double error
    )
    {
        const int ScenariosOfPart = 256;
        MadeUpBook part = book.ValuedOn(100) with { Policies = [.. book.Policies.Take(500)] };
        Measured run = await part.RunAsync(
            bench,
            2,
            $"scenarios: {{count: {ScenariosOfPart}}}",
            Hedge,
            "procedure: {standard: {inner: 1}}",
            "audit: none"
        );
        double times = (double)book.Policies.Count / part.Policies.Count;
        double noiseShare = (double)run.Result["inner_noise_share"]!;
        int inner = (int)Math.Ceiling(noiseShare / (1 - noiseShare) / times / error);
        return (inner, run.WorkerSeconds / 2 * times * inner * scenarios / ScenariosOfPart);
    }

    private static async Task ServeAsync(Bench bench, MadeUpBook book, string model)
    {
        List<JsonNode> valuations = [];
        foreach (var (returns, shifts) in Moves)
        {
            valuations.Add((await book.Moved(returns, shifts).ValuedOn(100).RunAsync(bench, 2)).Result["valuation"]!);
        }

        using Server server = await Server.UpAsync(bench.Sandbox, "--threads", "2");
        async Task<Revaluation> AskAsync(int move)
        {
            var row = new PredictionRow { Move = ToMessage(Moves[move % Moves.Length]) };
            PredictResponse answer = await server.Metamodels.PredictAsync(new() { Model = model, Rows = { row } });
            return answer.Predictions[0].Revaluation;
        }

        double ofDeltas = 0;
        double ofRho = 0;
        foreach (var (move, valuation) in valuations.Index())
        {
            double[] full = [.. valuation["sensitivities"]!.AsArray().Select(greek => (double)greek!["value"]!)];
            double[] gaps =
            [
                .. (await AskAsync(move)).Sensitivities.Zip(full, (served, value) => served.Value - value),
            ];
            int deltas = MadeUpBook.Indices.Length;
            ofDeltas = Math.Max(ofDeltas, gaps[..deltas].Max(Math.Abs) / Math.Abs(full[..deltas].Sum()));
            ofRho = Math.Max(ofRho, Math.Abs(gaps[deltas..].Sum() / full[deltas..].Sum()));
        }

        bench.Report(
            $"Its model against full revaluation, at the worst of {Moves.Length} moves of up to 20% and 100 basis points",
            $"a delta {ofDeltas:0.0%} of the total delta, and the summed rho {ofRho:0.0%}",
            "at most 2%",
            Math.Max(ofDeltas, ofRho) <= 0.02
        );

        List<double> waits = [];
        for (int i = 0; i < 1000; i++, await Task.Delay(6))
        {
            long start = Stopwatch.GetTimestamp();
            await AskAsync(i);
            waits.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }

        waits.Sort();
        bench.Report(
            "A lone move through the gateway",
            $"median {waits[499]:0.0} ms, p99 {waits[989]:0.0} ms",
            "p99 under 20 ms",
            waits[989] < 20
        );
        server.Process.Dispose();
    }

    private static MarketMove ToMessage((double[] Returns, double[] Shifts) move)
    {
        string[] keyRates = ["2y", "10y", "30y"];
        return new MarketMove
        {
            Returns = { MadeUpBook.Indices.Zip(move.Returns).ToDictionary() },
            ShiftsBp = { keyRates.Zip(move.Shifts).ToDictionary() },
        };
    }
}
