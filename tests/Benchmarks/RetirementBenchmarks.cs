using System.Text.Json.Nodes;

namespace Nestor.Benchmarks;

internal static class RetirementBenchmarks
{
    public static async Task PlansAsync(Bench bench)
    {
        async Task<(JsonNode Result, double Seconds)> RunAsync(params string[] lines) =>
            await bench
                .Sandbox.Start("run", bench.Sandbox.RetirementSpec(lines), "--json", "--threads", "2")
                .SucceedAsync()
                is var run
                ? (run.Json, run.Seconds)
                : default;
        static string Errors(JsonNode result) =>
            result["metamodel"]!["retirement"] is { } found
                ? $"RMSE {(double)found["true_rmse"]!:0.0000} against 100,000 fresh scenarios, largest {(double)found["largest_error"]!:0.000}; {(double)found["test_rmse"]!:0.0000} against its own"
                : "";
        var (plan, paper, usual) = (
            await RunAsync(),
            await RunAsync("metamodel: {plans: 2000, scenarios: 500, hidden: [5]}"),
            await RunAsync("metamodel: {}")
        );
        var search = await RunAsync(
            $"metamodel: {{model: '{usual.Result["model"]}'}}",
            "search: {goal: highest_spending, probability: 0.9, vary_mixes: true}"
        );
        bench.Report("One plan on 100,000 scenarios", $"{plan.Seconds:0.0} s");
        bench.Report(
            "The paper's experiment: 2,000 plans × 500 scenarios, training and audit",
            $"{paper.Seconds:0.0} s",
            "about ten seconds",
            paper.Seconds <= 10
        );
        bench.Report("The paper's 10-5-1 network, on 300 unseen plans", Errors(paper.Result));
        bench.Report(
            "The default network, on 300 unseen plans",
            $"{Errors(usual.Result)}; {usual.Seconds:0.0} s in all",
            "RMSE at most 0.01",
            (double)usual.Result["metamodel"]!["retirement"]!["true_rmse"]! <= 0.01
        );
        bench.Report("A search for the highest spending over all mixes, with that network", $"{search.Seconds:0.0} s");

        using Server server = await Server.UpAsync(bench.Sandbox);
        await using var chromium = new Chromium();
        await using Browser browser = await Browser.OpenAsync(chromium, server.Url);
        await browser.VisitAsync($"/planner?model={usual.Result["model"]}");

        // The page times itself, from the slider's event to the first frame with the new number. Every other move comes
        // while the charts follow the last.
        double[] times =
        [
            .. (
                await browser.Page.EvaluateAsync<double[]>(
                    """
                    async () => {
                      const slider = document.querySelector('[aria-label="Retirement age"]'), shown = () => document.querySelector('.answer .figure').textContent, times = [];
                      for (let move = 0; move < 40; move++) {
                        await new Promise(resolve => setTimeout(resolve, move % 2 ? 100 + 10 * move : 1000));
                        const before = shown(), start = performance.now();
                        slider.value = 55 + (move * 7) % 16;
                        slider.dispatchEvent(new Event('input', { bubbles: true }));
                        while (shown() === before) await new Promise(requestAnimationFrame);
                        times.push(performance.now() - start);
                      }
                      return times;
                    }
                    """
                )
            ).Order(),
        ];
        bench.Report(
            "A slider's move to the new number",
            $"median {times[20]:0} ms, 90th percentile {times[35]:0} ms, slowest of 40 {times[^1]:0} ms",
            "under 100 ms",
            times[35] < 100
        );
    }
}
