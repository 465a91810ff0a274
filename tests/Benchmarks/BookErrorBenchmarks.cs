using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;

namespace Nestor.Benchmarks;

/// <summary>How near a Greek surface's losses are to brute force, on a book whose deltas and rhos are hedged.</summary>
internal static class BookErrorBenchmarks
{
    private const string Hedge = "hedge: {strategy: delta_rho}";
    private const string SingleStage = "procedure: single_stage";

    /// <summary>With no CVaR, no time goes on contributions.</summary>
    private const string OnlyLosses = "measures: [{mean: {}}]";

    /// <summary>Today's value is not the subject.</summary>
    private const int FewPaths = 100;

    public static async Task TrueErrorAsync(Bench bench)
    {
        MadeUpBook book = (await MadeUpBook.MakeAsync(bench, 2000)).ValuedOn(FewPaths);
        await CompareAsync("2,000 policies", book, book, inner: 24);

        // Brute force gives every row the same paths, so there each large policy is many rows.
        const int Large = 3;
        const int Times = 250;
        Dictionary<string, string>[] policies = [.. book.Policies.Take(400)];
        IEnumerable<Dictionary<string, string>> weighted = policies.Select(
            (policy, i) => MadeUpBook.With(policy, ("count", i < Large ? Times : 1))
        );
        IEnumerable<Dictionary<string, string>> repeated = policies
            .SelectMany((policy, i) => Enumerable.Repeat(policy, i < Large ? Times : 1))
            .Select((policy, i) => MadeUpBook.With(policy, ("id", i + 1)));
        await CompareAsync(
            $"400 policies, of which {Large} count {Times} times each",
            book with
            {
                Policies = [.. weighted],
            },
            book with
            {
                Policies = [.. repeated],
            },
            inner: 16
        );

        async Task CompareAsync(string work, MadeUpBook learnt, MadeUpBook simulated, int inner)
        {
            var (run, losses) = await learnt.LossesAsync(bench, Hedge, "scenarios: {count: 1000}", SingleStage);
            BruteForce truth = await BruteForceAsync(bench, simulated, "scenarios: {count: 32}", $"inner: {inner}");
            var (error, standardError) = truth.TrueMse(losses);
            bench.Report(
                $"True MSE, {work}",
                $"{error:0.0000} ± {standardError:0.0000}; by its audit {Audit(run)}; {run.Seconds:0} s",
                "at most 0.02, with an aim of 0.005",
                error <= 0.02
            );
        }
    }

    public static async Task AuditAsync(Bench bench)
    {
        MadeUpBook book = (await MadeUpBook.MakeAsync(bench, 20)).ValuedOn(FewPaths);
        string scenarios = book.WriteScenarios(bench, 500);
        BruteForce truth = await BruteForceAsync(bench, book, scenarios, "inner: 128", measures: "");
        for (int seed = 1; seed <= 5; seed++)
        {
            var (run, losses) = await book.LossesAsync(bench, $"seed: {seed}", Hedge, scenarios, SingleStage);
            var (error, standardError) = truth.TrueMse(losses);
            JsonNode audit = run.Result["audit"]!;
            double gap = Math.Abs((double)audit["true_mse"]! - error) / (double)audit["true_mse_standard_error"]!;
            bench.Report(
                $"True MSE, 20 policies, seed {seed}",
                $"{error:0.0000} ± {standardError:0.0000}; by its audit {Audit(run)}",
                "within two of the audit's standard errors",
                gap <= 2
            );

            double[] shares = [.. run.Result["measures"]!.AsArray().Zip(truth.Measures, ShareOfHalfWidth)];
            bench.Report(
                "Its 70% and 98% CVaR less brute force's",
                $"{shares[0]:0.00} and {shares[1]:0.00} of the interval's half-width",
                "within 0.5",
                shares.All(share => Math.Abs(share) <= 0.5)
            );
        }

        static double ShareOfHalfWidth(JsonNode? measure, JsonNode? simulated) =>
            ((double)measure!["value"]! - (double)simulated!["value"]!)
            / (((double)measure["high"]! - (double)measure["low"]!) / 2);
    }

    public static async Task TransferAsync(Bench bench)
    {
        const int Policies = 1000;
        MadeUpBook book = (await MadeUpBook.MakeAsync(bench, Policies)).ValuedOn(FewPaths);
        MadeUpBook next = NextQuarter(book, await MadeUpBook.MakeAsync(bench, Policies * 3 / 100, seed: 2));
        Task<(Measured Run, double[] Losses)> RunAsync(MadeUpBook own, int seed, string settings) =>
            own.LossesAsync(
                bench,
                $"seed: {seed}",
                Hedge,
                "scenarios: {count: 500}",
                OnlyLosses,
                "audit: none",
                $"procedure: {{single_stage: {{{settings}}}}}"
            );

        // Brute force is too noisy to rank errors so small. They are taken from a surface with a far larger pilot.
        string reference = (await RunAsync(next, seed: 100, "pilot_states: 500000, pilot_inner: 160")).Run.Model;
        List<(double Scratch, double Quarter, double Tenth)> errors = [];
        for (int seed = 1; seed <= 3; seed++)
        {
            double[] truth = (await RunAsync(next, seed, $"metamodel: {{model: '{reference}'}}")).Losses;
            double Error(double[] losses) =>
                losses.Zip(truth, (a, b) => (a - b) * (a - b)).Average() / truth.Variance();

            string source = (await RunAsync(book, seed + 10, "")).Run.Model;
            var (scratch, losses) = await RunAsync(next, seed, "");
            JsonNode data = scratch.Result["metamodel"]!["data"]!;
            int states = (int)data["training"]! + (int)data["validation"]! + (int)data["test"]!;
            async Task<double> AdaptedAsync(int fraction)
            {
                string pilot = $"pilot_states: {states / fraction}, pilot_inner: {data["pilot_inner"]}";
                return Error(
                    (await RunAsync(next, seed, $"{pilot}, metamodel: {{transfer: {{from: '{source}'}}}}")).Losses
                );
            }

            errors.Add((Error(losses), await AdaptedAsync(4), await AdaptedAsync(10)));
        }

        double fromScratch = errors.Average(each => each.Scratch);
        bench.Report("Next quarter's book, from scratch", Mean(errors.Select(each => each.Scratch)));
        bench.Report(
            "Transferred, with a quarter of that pilot",
            Mean(errors.Select(each => each.Quarter)),
            "at most the error from scratch",
            errors.Average(each => each.Quarter) <= fromScratch
        );
        bench.Report("With a tenth", Mean(errors.Select(each => each.Tenth)), "the same, as an aim");

        static string Mean(IEnumerable<double> figures) =>
            $"{figures.Average():0.0000} ± {Math.Sqrt(figures.Variance() / figures.Count()):0.0000}";
    }

    /// <summary>3% have gone and 3% are new. Equities are down 10%, and rates up 50 basis points.</summary>
    private static MadeUpBook NextQuarter(MadeUpBook book, MadeUpBook sold)
    {
        static Dictionary<string, string> Aged(Dictionary<string, string> policy) =>
            MadeUpBook.With(
                policy,
                ("elapsed", int.Parse(policy["elapsed"]) + 3),
                ("remaining", int.Parse(policy["remaining"]) - 3)
            );
        MadeUpBook moved = book.Moved([-0.1, -0.1, -0.1, 0, 0], [50, 50, 50]);
        IEnumerable<Dictionary<string, string>> fresh = sold.Policies.Select(
            (policy, i) => MadeUpBook.With(policy, ("id", $"N{i + 1}"), ("elapsed", i % 3))
        );
        return moved with { Policies = [.. moved.Policies.Skip(sold.Policies.Count).Select(Aged), .. fresh] };
    }

    private static string Audit(Measured run) =>
        $"{(double)run.Result["audit"]!["true_mse"]!:0.0000} ± {(double)run.Result["audit"]!["true_mse_standard_error"]!:0.0000}";

    private static async Task<BruteForce> BruteForceAsync(
        Bench bench,
        MadeUpBook book,
        string scenarios,
        string paths,
        string measures = OnlyLosses
    )
    {
        string procedure = $"procedure: {{standard: {{{paths}}}}}";
        var (run, losses) = await book.LossesAsync(bench, Hedge, scenarios, procedure, measures, "audit: none");
        double noise = (double)run.Result["inner_noise_share"]! * losses.Variance();
        return new BruteForce(losses, noise, run.Result["measures"]!.AsArray());
    }

    /// <param name="Losses">Of a run's first scenarios.</param>
    /// <param name="Noise">The variance that inner paths add to each.</param>
    private sealed record BruteForce(double[] Losses, double Noise, JsonArray Measures)
    {
        /// <summary>Net of brute force's own noise, whose estimate has a relative variance of about 2 / n.</summary>
        public (double Value, double StandardError) TrueMse(double[] learnt)
        {
            double[] squares = [.. Losses.Zip(learnt, (a, b) => (a - b) * (a - b))];
            double ofMean = (squares.Variance() + (2 * Noise * Noise)) / squares.Length;
            return ((squares.Average() - Noise) / learnt.Variance(), Math.Sqrt(ofMean) / learnt.Variance());
        }
    }
}
