using System.Diagnostics;
using Grpc.Core;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Work;
using Nestor.V1;

namespace Nestor.Benchmarks;

/// <summary>The services as separate processes on one broker, all on this machine.</summary>
internal static class ClusterBenchmarks
{
    public static async Task MinuteAsync(Bench bench)
    {
        string[] spec = await RunBenchmarks.RunOfAsync(bench, 60);
        using var sandbox = new Sandbox();
        using Cluster cluster = await Cluster.StartAsync(sandbox);
        string[] onNats = ["--server", cluster.Gateway.Url];

        // In the order A B B A, so that a drift in the machine's speed falls on both alike.
        Measured[] runs =
        [
            await bench.RunAsync(2, spec),
            await bench.RunAsync(onNats, spec),
            await bench.RunAsync(onNats, spec),
            await bench.RunAsync(2, spec),
        ];
        RunBenchmarks.ReportOverhead(bench, runs[0]);
        double ratio = (runs[1].Seconds + runs[2].Seconds) / (runs[0].Seconds + runs[3].Seconds);
        bench.Report(
            "That run on NATS, with two one-thread workers",
            $"{ratio:0.00} × the one-process time; the workers computed for {runs[1].BusyShare(2) * 100:0}% of it",
            "at most 1.1",
            ratio <= 1.1
        );
    }

    public static async Task WorkersAsync(Bench bench)
    {
        using Sandbox first = new(),
            second = new();
        using Cluster one = await Cluster.StartAsync(first, workers: 1),
            two = await Cluster.StartAsync(second, workers: 2);
        async Task<double> RateAsync(Cluster cluster, int scenarios) =>
            (
                await bench.RunAsync(
                    ["--server", cluster.Gateway.Url],
                    "audit: none",
                    $"scenarios: {{count: {scenarios}}}",
                    "procedure: {standard: {inner: 1000}}"
                )
            ).Rate;
        await Task.WhenAll(RateAsync(one, 50), RateAsync(two, 50));
        Rounds rates = await Bench.RepeatAsync(
            5,
            () => bench.BaselineAsync(1),
            () => bench.BaselineAsync(2),
            () => RateAsync(one, 500),
            () => RateAsync(two, 1000)
        );
        double share = rates.Ratio(3, 2) / rates.Ratio(1, 0);
        bench.Report(
            "Two one-thread workers over one",
            $"{rates.Ratio(3, 2):0.00}, which is {share:0.00} of the C's gain",
            "at least 0.9",
            share >= 0.9
        );
    }

    /// <summary>
    /// A real Risk drives a huge run, and workers here make every call that real ones do, but compute nothing.
    /// </summary>
    public static async Task ShardsAsync(Bench bench)
    {
        const int Slots = 64,
            Inner = 1000;
        using var sandbox = new Sandbox();
        using Cluster cluster = await Cluster.StartAsync(sandbox, workers: 0);
        await using Broker broker = await cluster.Brokers[0].ConnectAsync();
        var roster = new Roster(broker);
        await roster.StartAsync(CancellationToken.None);
        var (queue, log) = (new NatsWorkQueue(broker, roster, Slots), new NatsAnswerLog(broker));
        using var stop = new CancellationTokenSource();
        long answered = 0,
            scenarios = 0;
        Task working = Task.WhenAll(
            Enumerable
                .Range(0, Slots)
                .Select(async _ =>
                {
                    while (true)
                    {
                        await using IDelivery delivery = await queue.TakeAsync(stop.Token);
                        int count = delivery.Shard.Losses.Scenarios.Indices.Count;
                        await log.HasAnswerAsync(delivery.Shard, stop.Token);
                        var losses = new LossAnswer
                        {
                            Unhedged = { new double[count] },
                            Hedged = { new double[3 * count] },
                        };
                        await log.AppendAsync(
                            delivery.Shard,
                            new ShardAnswer { Index = delivery.Shard.Index, Losses = losses },
                            stop.Token
                        );
                        await delivery.AcknowledgeAsync();
                        Interlocked.Increment(ref answered);
                        Interlocked.Add(ref scenarios, count);
                    }
                })
        );
        await cluster.Gateway.SubmitAsync(
            sandbox.Spec("audit: none", "scenarios: {count: 10000000}", $"procedure: {{standard: {{inner: {Inner}}}}}")
        );
        await Task.Delay(TimeSpan.FromSeconds(4));
        var (before, clock) = (answered, Stopwatch.StartNew());
        await Task.Delay(TimeSpan.FromSeconds(8));
        double rate = (answered - before) / clock.Elapsed.TotalSeconds;
        await stop.CancelAsync();
        await working.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        double shardSeconds = (
            await bench.RunAsync(
                1,
                "audit: none",
                $"scenarios: {{count: {scenarios / answered}}}",
                $"procedure: {{standard: {{inner: {Inner}}}}}"
            )
        ).WorkerSeconds;
        bench.Report(
            "Trivial shards through one Risk and one broker",
            $"{rate:N0} a second; a real one takes {shardSeconds:0.00} s, so {rate * shardSeconds:N0} cores",
            "1,000 cores",
            rate * shardSeconds >= 1000
        );
    }

    public static async Task CrowdAsync(Bench bench)
    {
        const int Runs = 200,
            Watchers = 100,
            Waves = 4;
        using var sandbox = new Sandbox();
        using Cluster cluster = await Cluster.StartAsync(sandbox, risks: 2);
        Server server = cluster.Gateway;
        string spec = sandbox.Spec("audit: none", "scenarios: {count: 200}", "procedure: {standard: {inner: 10}}");
        async Task<List<Event>> EventsAsync() =>
            await server
                .Risk.WatchEvents(new())
                .ResponseStream.ReadAllAsync()
                .Select(update => update.Event)
                .TakeWhile(next => next is not null)
                .ToListAsync();
        List<double> megabytes = [];
        int told = 0;
        for (int wave = 1; wave <= Waves; wave++)
        {
            Run[] runs = await Task.WhenAll(Enumerable.Range(0, Runs).Select(_ => server.SubmitAsync(spec)));
            WatchRunResponse[] ends = await Task.WhenAll(
                runs.TakeLast(Watchers)
                    .Select(run =>
                        server.Risk.WatchRun(new() { Id = run.Id }).ResponseStream.ReadAllAsync().LastAsync().AsTask()
                    )
            );
            told += ends.Count(end => end.Run.State == RunState.Succeeded);
            await Wait.UntilAsync("every run has ended", () =>
                server.Risk.ListRuns(new() { PageSize = 1000 }).Runs.Count(run => run.Progress is null) == wave * Runs
            );
            megabytes.Add(
                cluster
                    .Risks.Concat(cluster.Workers)
                    .Append(server.Process)
                    .Sum(process => Bench.Megabytes(process, "VmRSS"))
            );
        }

        await Task.Delay(TimeSpan.FromSeconds(1));
        List<Event> events = await EventsAsync();
        int started = events.Count(next => next.RunStarted is not null),
            succeeded = events.Count(next => next.RunFinished?.Run.State == RunState.Succeeded);
        bench.Report(
            $"{Runs} runs at once with {Watchers} watchers, {Waves} times over",
            $"{started} started, {succeeded} succeeded, {told} watchers told; the five processes hold {string.Join(", ", megabytes.Select(held => $"{held:0}"))} MB after each wave",
            "all finish, none twice, memory flat",
            started == Waves * Runs
                && succeeded == started
                && told == Waves * Watchers
                && megabytes[^1] <= 1.1 * megabytes[1]
        );
    }
}
