using System.Text.Json.Nodes;
using Nestor.Api.Text;
using Nestor.V1;

namespace Nestor.Benchmarks;

internal static class TransferBenchmarks
{
    private const string Gmmb = "annuity.rider: gmmb, annuity.withdrawal_rate: null, annuity.ratchet: false";

    /// <summary>Transfer is for pilots with noise, which the control variate would all but take away.</summary>
    private const string Noisy = "sampling: antithetic";

    private static readonly string[] Methods = ["fine_tune", "freeze", "freeze, layers: dense", "multi_task"];

    public static async Task FreezingAsync(Bench bench)
    {
        async Task<JsonNode> TrainAsync(string transfer, int epochs) =>
            (
                await bench.RunAsync(
                    2,
                    "scenarios: {count: 2000}",
                    $"procedure: {{single_stage: {{metamodel: {{kind: lstm, epochs: {epochs}, patience: {epochs}, transfer: {{{transfer}}}}}}}}}"
                )
            ).Result["metamodel"]!;
        string source = (string)(await TrainAsync("method: scratch", 5))["id"]!;
        async Task<double> EpochAsync(string method) =>
            (await TrainAsync($"from: '{source}', method: {method}", 20))["curve"]!
                .AsArray()
                .Average(epoch => (double)epoch!["seconds"]!);
        Rounds seconds = await Bench.RepeatAsync(3, () => EpochAsync("fine_tune"), () => EpochAsync("freeze"));
        bench.Report(
            "An epoch with frozen recurrent layers",
            $"{seconds.Median(1) * 1000:0} ms, {seconds.Ratio(1, 0):0.00} of one with none frozen",
            "at most a third",
            seconds.Ratio(1, 0) <= 1.0 / 3
        );
    }

    public static async Task NetworksAsync(Bench bench)
    {
        const string Scratch = "{kind: lstm}",
            Longer = "{kind: lstm, epochs: 400}",
            TunedLonger = "{kind: lstm, epochs: 400, transfer: {from: gmmb, method: fine_tune}}";
        static string By(string source, string method) =>
            $"{{kind: lstm, transfer: {{from: {source}, method: {method}}}}}";
        Dictionary<string, Mean> errors = await StudyAsync(
            bench,
            "pilot_scenarios: 2000, pilot_inner: 100",
            [
                $"{{name: gmmb, set: {{{Gmmb}, procedure: {{single_stage: {{{Noisy}, metamodel: {{kind: lstm}}}}}}}}}}",
                $"{{name: useless, set: {{{Gmmb}, procedure: {{single_stage: {{{Noisy}, pilot_scenarios: 200, pilot_inner: 1, metamodel: {{kind: lstm, epochs: 1}}}}}}}}}}",
            ],
            [
                Scratch,
                Longer,
                TunedLonger,
                .. new[] { "gmmb", "useless" }.SelectMany(source =>
                    Methods.Append("auto").Select(method => By(source, method))
                ),
            ]
        );
        foreach (
            var (epochs, tuned, scratch) in new[]
            {
                (200, errors[By("gmmb", "fine_tune")].Value, errors[Scratch].Value),
                (400, errors[TunedLonger].Value, errors[Longer].Value),
            }
        )
        {
            bench.Report(
                $"Fine-tuned LSTM, true MSE at {epochs} epochs",
                $"{tuned:0.0000}, against {scratch:0.0000} from scratch",
                "at most 0.07, and below scratch",
                tuned <= 0.07 && tuned < scratch
            );
        }

        foreach (string source in new[] { "gmmb", "useless" })
        {
            double ratio =
                errors[By(source, "auto")].Value
                / Methods.Select(method => By(source, method)).Append(Scratch).Min(each => errors[each].Value);
            bench.Report(
                $"auto over the best single method, source {source}",
                $"{ratio:0.00}",
                "at most 1.15",
                ratio <= 1.15
            );
        }
    }

    public static async Task SurfacesAsync(Bench bench)
    {
        const string Large = $"procedure: {{single_stage: {{{Noisy}}}}}";
        foreach (
            string pilot in new[]
            {
                "pilot_scenarios: 2000, pilot_inner: 100",
                "pilot_scenarios: 2000, pilot_inner: 4",
                "pilot_scenarios: 100, pilot_inner: 4",
            }
        )
        {
            await StudyAsync(
                bench,
                pilot,
                [
                    $"{{name: gmmb, set: {{{Gmmb}, {Large}}}}}",
                    $"{{name: static, set: {{annuity.lapse.model: static, {Large}}}}}",
                ],
                [
                    "{kind: delta_surface}",
                    .. new[] { "gmmb", "static" }.SelectMany(source =>
                        new[] { "fine_tune", "auto" }.Select(method =>
                            $"{{transfer: {{from: {source}, method: {method}}}}}"
                        )
                    ),
                ]
            );
        }
    }

    /// <summary>
    /// Reports each metamodel's true MSE over three seeds, on 20,000 scenarios of the reference GMWB.
    /// </summary>
    private static async Task<Dictionary<string, Mean>> StudyAsync(
        Bench bench,
        string pilot,
        string[] sources,
        string[] metamodels
    )
    {
        Measured study = await bench.RunAsync(
            2,
            "scenarios: {count: 20000}",
            "measures: [{cvar: 0.95}]",
            $"procedure: {{single_stage: {{{Noisy}, {pilot}}}}}",
            $"study: {{repetitions: 3, sources: [{string.Join(", ", sources)}], sweep: [{{field: procedure.single_stage.metamodel, values: [{string.Join(", ", metamodels)}]}}]}}"
        );
        Dictionary<string, Mean> errors = metamodels
            .Zip(study.Result["study"]!["cells"]!.AsArray())
            .ToDictionary(
                cell => cell.First,
                cell => new Mean
                {
                    Value = (double)cell.Second!["true_mse"]!["value"]!,
                    StandardError = (double)cell.Second["true_mse"]!["standard_error"]!,
                }
            );
        foreach (var (metamodel, error) in errors)
        {
            bench.Report($"True MSE with {pilot}: {metamodel}", error.Show());
        }

        return errors;
    }
}
