using System.Diagnostics;
using System.Text.Json;
using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Files;
using Nestor.Learning;
using Nestor.V1;

namespace Nestor.Benchmarks;

internal static class MetamodelBenchmarks
{
    private const int Periods = 240;

    private static readonly string Script = Repository.At("tests/Benchmarks/baselines/lstm_torch.py");

    public static async Task TwoStageAsync(Bench bench)
    {
        double before = await bench.BaselineAsync(copies: 2);
        Measured run = await bench.RunAsync(2, "procedure: {two_stage: {inner: 1000}}", "measures: [{cvar: 0.95}]");
        double allowed =
                0.1
                * 100_000
                * 1000
                * Periods
                * (Periods + 1)
                / 2
                / ((before + await bench.BaselineAsync(copies: 2)) / 2),
            recall = (double)run.Result["audit"]!["tail_recall"]!;
        bench.Report(
            "Two-stage, 100,000 scenarios and 1,000 inner paths, two threads",
            $"{run.Seconds:0} s, {run.Seconds / allowed:0.00} × two copies of the C on a tenth of the steps; {(double)run.Result["budget"]!["share_of_standard"]! * 100:0.0}% of the steps; tail recall {recall:0.0000}",
            "at most 1.0; at least 0.99",
            run.Seconds <= allowed && recall >= 0.99
        );

        Measured single = await bench.RunAsync(2, "procedure: single_stage", "measures: [{cvar: 0.95}]");
        static string Error(Measured of) => $"{(double)of.Result["measures"]![0]!["error"]!:0.0000}";
        bench.Report(
            "Single-stage on the same scenarios",
            $"{single.Seconds:0.0} s; its 95% CVaR is off by {Error(single)}, and two-stage's by {Error(run)}, "
                + $"of an exact {(double)single.Result["measures"]![0]!["exact"]!:0.00}"
        );

        const string Heston =
            "market: {per: year, rate: 0.024, heston: {drift: 0.07, long_run_variance: 0.03, mean_reversion: 2, volatility_of_variance: 0.35, correlation: -0.7}}";
        Rounds rates = await Bench.RepeatAsync(
            3,
            () => bench.BaselineAsync(),
            async () =>
                (
                    await bench.RunAsync(
                        1,
                        Heston,
                        "scenarios:",
                        "measures:",
                        "valuation: {}",
                        "procedure: {standard: {inner: 8000000}}"
                    )
                ).Rate
        );
        bench.Report(
            "Heston, path steps a second on one thread",
            $"{rates.Median(1) / 1e6:N0} million, {rates.Ratio(1, 0):0.00} × the C on regime switching"
        );
    }

    public static async Task TrainingAsync(Bench bench)
    {
        async Task<double> NestorAsync(int threads) =>
            (await bench.RunAsync(threads, Lstm(4000, 3))).Result["metamodel"] is { } model
                ? 2
                    * (double)model["data"]!["training"]!
                    / model["curve"]!.AsArray().Skip(1).Sum(epoch => (double)epoch!["seconds"]!)
                : 0;

        // With the heap settings that Nestor gives itself.
        async Task<double> PythonAsync(int threads) =>
            (double)
                (
                    await bench
                        .Sandbox.StartProgram(
                            "env",
                            "MALLOC_MMAP_MAX_=0",
                            "MALLOC_TRIM_THRESHOLD_=1073741824",
                            "MALLOC_TOP_PAD_=67108864",
                            "/usr/bin/python3",
                            Script,
                            "train",
                            $"{threads}"
                        )
                        .SucceedAsync()
                ).Json;
        foreach (int threads in new[] { 1, 2 })
        {
            Rounds rates = await Bench.RepeatAsync(3, () => PythonAsync(threads), () => NestorAsync(threads));
            bench.Report(
                $"LSTM training, samples a second on {threads} of the threads",
                $"{rates.Median(1):N0}, {rates.Ratio(1, 0):0.0} × python3-torch's {rates.Median(0):N0}",
                "at least 1.0",
                rates.Ratio(1, 0) >= 1
            );
        }

        Child run = bench.Sandbox.Start("run", bench.Sandbox.Spec(Lstm(5000, 60)));
        List<double> held = [];
        for (int epoch = 10; epoch <= 50; epoch += 10)
        {
            await run.PrintsAsync($"epoch {epoch}:");
            held.Add(Bench.Megabytes(run, "VmRSS"));
        }

        await run.SucceedAsync();
        ReportMemory(bench, "Memory after 10, 20, 30, 40 and 50 epochs", held);
    }

    public static async Task PredictionsAsync(Bench bench)
    {
        string id = (string)(await bench.RunAsync(2, Lstm(1000, 2))).Result["model"]!;
        using Server server = await Server.UpAsync(bench.Sandbox, "--threads", "2");
        var random = new Random(1);
        PredictionRow[] rows =
        [
            .. Enumerable
                .Range(0, 1024)
                .Select(i => new PredictionRow
                {
                    Id = $"{i}",
                    Returns = { Enumerable.Range(0, Periods).Select(_ => (random.NextSingle() - 0.47f) * 0.15f) },
                }),
        ];
        byte[] file = await server.Http.GetByteArrayAsync($"/v1/models/{id}/file");
        await CompareWithPyTorchAsync(bench, server, id, file, rows[..64]);

        using var network = new Network(
            server
                .Metamodels.GetModel(new() { Id = id })
                .Model.Spec.Procedure.Metamodel()!
                .ToNetworkShape(new ReturnRows(Periods))!,
            Safetensors.Read(file).Weights,
            DeviceChoice.Cpu
        );
        float[] returns = [.. rows.SelectMany(row => row.Returns)];
        async Task<double> InProcessAsync()
        {
            var clock = Stopwatch.StartNew();
            await Task.WhenAll(
                Enumerable
                    .Range(0, 2)
                    .Select(_ =>
                        Task.Factory.StartNew(
                            () => Enumerable.Range(0, 30).Sum(_ => network.Predict(returns).Length),
                            TaskCreationOptions.LongRunning
                        )
                    )
            );
            return 60 * rows.Length / clock.Elapsed.TotalSeconds;
        }

        await StreamAsync(server, id, rows, 1, 100);
        Rounds rates = await Bench.RepeatAsync(
            5,
            InProcessAsync,
            () => StreamAsync(server, id, rows, 64, 60),
            () => StreamAsync(server, id, rows, 1, 60)
        );
        bench.Report("LSTM predictions a second, batched in process on two threads", $"{rates.Median(0):N0}");
        bench.Report(
            "Streamed through the gateway, 64 rows a message",
            $"{rates.Median(1):N0}, {rates.Ratio(1, 0):0.00} of that",
            "at least 0.7",
            rates.Ratio(1, 0) >= 0.7
        );
        bench.Report(
            "Streamed through the gateway, one row a message",
            $"{rates.Median(2):N0}, {rates.Ratio(2, 0):0.00} of that",
            "at least 0.7",
            rates.Ratio(2, 0) >= 0.7
        );

        List<double> waits = [],
            held = [];
        for (int i = 0; i < 1000; i++, await Task.Delay(6))
        {
            long start = Stopwatch.GetTimestamp();
            await server.Metamodels.PredictAsync(new PredictRequest { Model = id, Rows = { rows[i] } });
            waits.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }

        waits.Sort();
        bench.Report(
            "A lone prediction through the gateway",
            $"median {waits[499]:0.0} ms, p99 {waits[989]:0.0} ms",
            "p99 under 20 ms",
            waits[989] < 20
        );
        for (int i = 0; i < 5; i++)
        {
            await StreamAsync(server, id, rows, 64, 196);
            held.Add(Bench.Megabytes(server.Process, "VmRSS"));
        }

        ReportMemory(bench, "Memory after each fifth of a million predictions", held);
    }

    private static string[] Lstm(int scenarios, int epochs) =>
        [
            $"scenarios: {{count: {scenarios}}}",
            "audit: none",
            $"procedure: {{single_stage: {{pilot_inner: 4, metamodel: {{kind: lstm, epochs: {epochs}, patience: 100}}}}}}",
        ];

    private static void ReportMemory(Bench bench, string work, List<double> held) =>
        bench.Report(
            work,
            $"{string.Join(", ", held.Select(megabytes => $"{megabytes:0}"))} MB",
            "flat",
            held[^1] < 1.1 * held[0]
        );

    private static async Task CompareWithPyTorchAsync(
        Bench bench,
        Server server,
        string id,
        byte[] file,
        PredictionRow[] rows
    )
    {
        await File.WriteAllBytesAsync(bench.Sandbox.At("model.safetensors"), file);
        bench.Sandbox.Write("rows.json", JsonSerializer.Serialize(rows.Select(row => row.Returns)));
        Child python = await bench
            .Sandbox.StartProgram("/usr/bin/python3", Script, "predict", "model.safetensors", "rows.json")
            .SucceedAsync();
        double gap = server
            .Metamodels.Predict(new PredictRequest { Model = id, Rows = { rows } })
            .Predictions.Zip(python.Json.AsArray(), (own, theirs) => Math.Abs(own.Loss - (double)theirs!))
            .Max();
        bench.Report(
            "An exported LSTM's losses in python3-torch",
            $"within {gap:0e0} of Nestor's",
            "the same",
            gap < 1e-3
        );
    }

    /// <summary>Returns rows a second.</summary>
    private static async Task<double> StreamAsync(
        Server server,
        string id,
        PredictionRow[] rows,
        int rowsEach,
        int times
    )
    {
        StreamPredictionsRequest[] requests =
        [
            .. rows.Chunk(rowsEach).Select(some => new StreamPredictionsRequest { Model = id, Rows = { some } }),
        ];
        var clock = Stopwatch.StartNew();
        using var call = server.Metamodels.StreamPredictions();
        Task<int> answered = call
            .ResponseStream.ReadAllAsync()
            .SelectMany(response => response.Predictions)
            .CountAsync(prediction => prediction.HasLoss)
            .AsTask();
        foreach (StreamPredictionsRequest request in Enumerable.Repeat(requests, times).SelectMany(all => all))
        {
            await call.RequestStream.WriteAsync(request);
        }

        await call.RequestStream.CompleteAsync();
        return await answered / clock.Elapsed.TotalSeconds;
    }
}
