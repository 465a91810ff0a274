using System.Text.Json.Nodes;

namespace Nestor.Benchmarks;

internal static class HedgingBenchmarks
{
    private static readonly (string Name, string[] Lines)[] Contracts =
    [
        (
            "GMMB",
            [
                "market: {per: month, rate: 0.002, gbm: {mean_log_return: 0.00375, volatility: 0.0457627}}",
                "annuity: {rider: gmmb, period: month, term: 240, premium: 1000, gross_fee: 0.002, net_fee: 0.001}",
            ]
        ),
        ("GMWB", []),
    ];

    /// <summary>Each agent with its default settings, at a cost of 0.02 and on 100,000 scenarios.</summary>
    public static async Task StrategiesAsync(Bench bench)
    {
        foreach (var (contract, lines) in Contracts)
        {
            var (deep, ppo, recurrent) = await AgentsAsync(bench, lines, cost: 0.02);
            double ratio = Risk(deep, "policy") / Risk(deep, "band");
            double ofPpo = Math.Max(Risk(ppo, "policy"), Risk(recurrent, "policy"));
            bench.Report(
                $"95% CVaR, {contract}",
                $"none {Risk(deep, "none"):0}, delta {Risk(deep, "delta"):0.0}, band {Risk(deep, "band"):0.0}, deep {Risk(deep, "policy"):0.0}, ppo {Risk(ppo, "policy"):0.0}, recurrent {Risk(recurrent, "policy"):0.0}; "
                    + $"from drift: band {Drift(deep, "band"):0.0}, deep {Drift(deep, "policy"):0.0}, ppo {Drift(ppo, "policy"):0.0}, recurrent {Drift(recurrent, "policy"):0.0}",
                "deep at most 0.95 of the band, and both kinds of PPO at most 1.05",
                ratio <= 0.95 && ofPpo <= 1.05 * Risk(deep, "band")
            );
            ReportSpeed(bench, contract, deep, ppo, recurrent);
        }
    }

    /// <summary>Robust agents, beside delta and the band that is tuned for each market alone.</summary>
    public static async Task RobustAsync(Bench bench)
    {
        foreach (var (contract, lines) in Contracts)
        {
            foreach (double cost in new[] { 0.005, 0.02 })
            {
                Task<Measured> RunAsync(double premium, string hedge) =>
                    bench.RunAsync(
                        2,
                        [
                            MarketOf(contract, premium),
                            .. lines.Skip(1),
                            $"hedge: {{{hedge}, cost: {cost}}}",
                            "scenarios: {count: 30000}",
                            "measures: [{cvar: 0.95}]",
                        ]
                    );
                Measured trained = await RunAsync(premium: 1, "strategy: deep, drift: robust");
                foreach (double premium in new[] { 1, 0.5, 0 })
                {
                    Measured band = await RunAsync(premium, "strategy: band");
                    Measured deep =
                        premium == 1 ? trained : await RunAsync(premium, $"policy: '{trained.Result["model"]}'");
                    double risk = Risk(deep, "policy");
                    double ratio = risk / Risk(band, "policy");
                    bench.Report(
                        $"Robust deep hedging, {contract} at {cost}, {premium} of the premium",
                        $"{risk:0.0}; delta {Risk(deep, "delta"):0.0}, band {Risk(band, "policy"):0.0}; {ratio:0.00} × the band",
                        "below delta, and at most 1.05 × the band",
                        risk < Risk(deep, "delta") && ratio <= 1.05
                    );
                }

                double ofBand = Risk(await RunAsync(premium: 1, "strategy: band"), "policy");
                foreach (string strategy in new[] { "ppo", "recurrent_ppo" })
                {
                    Measured run = await RunAsync(premium: 1, $"strategy: {strategy}, drift: robust");
                    double risk = Risk(run, "policy");
                    bench.Report(
                        $"Robust `{strategy}`, {contract} at {cost}",
                        $"{risk:0.0}, kept at epoch {Training(run)["best_epoch"]}; {risk / ofBand:0.00} × the band",
                        "at most 1.05 × the band",
                        risk <= 1.05 * ofBand
                    );
                }
            }
        }
    }

    /// <summary>The two shipped studies, in the spec's market alone.</summary>
    public static async Task TransferAsync(Bench bench)
    {
        foreach (string example in new[] { "hedge-transfer-market", "hedge-transfer-rider" })
        {
            string shipped = await File.ReadAllTextAsync(Repository.At($"examples/{example}.yaml"));
            string spec = bench.Sandbox.Write($"{example}.yaml", shipped.Replace("drift: robust", "drift: market"));
            JsonNode study = (
                await bench.Sandbox.Start("run", spec, "--json").SucceedAsync(TimeSpan.FromHours(1))
            ).Json["study"]!;
            foreach (var (i, cell) in study["cells"]!.AsArray().Index())
            {
                double? Of(string key) =>
                    (double?)
                        cell!["figures"]!
                            .AsArray()
                            .FirstOrDefault(figure => (string)figure!["key"]! == key)
                            ?["value"]!["value"];
                double? share = Of("episodes_to_threshold") / Of("scratch_episodes_to_threshold");
                bench.Report(
                    $"{example}, {cell!["values"]![0]}",
                    $"threshold reached in {3 * Of("reached_threshold"):0} of 3, after {Of("episodes_to_threshold"):N0} episodes, {share:0.00} of scratch's {Of("scratch_episodes_to_threshold"):N0}; "
                        + $"jumpstart {Of("jumpstart"):0.0}; CVaR {Of("policy_risk"):0.0}, band {Of("band_risk"):0.0}",
                    i == 0 ? "at most half" : "",
                    i > 0 || (Of("reached_threshold") == 1 && share <= 0.5)
                );
            }
        }
    }

    private static void ReportSpeed(Bench bench, string contract, Measured deep, Measured ppo, Measured recurrent)
    {
        foreach (var (name, run) in new[] { ("deep", deep), ("ppo", ppo), ("recurrent_ppo", recurrent) })
        {
            bench.Report(
                $"A run of `{name}`, {contract}",
                $"{run.Seconds:0} s, in {run.PeakMegabytes:N0} MB",
                "ten minutes, 2 GB",
                run.Seconds <= 600 && run.PeakMegabytes < 2000
            );
        }

        double share = Speed(recurrent) / Speed(ppo);
        bench.Report(
            $"Recurrent PPO, steps a second in training, {contract}",
            $"{Speed(recurrent) / 1e6:0.00} million, {share:0.00} of plain PPO's",
            "at least a third",
            share >= 1.0 / 3
        );
    }

    private static async Task<(Measured Deep, Measured Ppo, Measured Recurrent)> AgentsAsync(
        Bench bench,
        string[] contract,
        double cost
    )
    {
        Task<Measured> RunAsync(string strategy) =>
            bench.RunAsync(
                2,
                [
                    .. contract,
                    $"hedge: {{strategy: {strategy}, cost: {cost}}}",
                    "scenarios: {count: 100000}",
                    "measures: [{cvar: 0.95}]",
                ]
            );
        return (await RunAsync("deep"), await RunAsync("ppo"), await RunAsync("recurrent_ppo"));
    }

    /// <summary>A contract's market, with a share of its risk premium in each regime.</summary>
    private static string MarketOf(string contract, double premium)
    {
        const double Rate = 0.002;
        string Returns(double mean, double volatility) =>
            $"mean_log_return: {double.Lerp(Rate - (volatility * volatility / 2), mean, premium)}, volatility: {volatility}";
        string model =
            contract == "GMMB"
                ? $"gbm: {{{Returns(0.00375, 0.0457627)}}}"
                : $"regime_switching: {{regimes: [{{{Returns(0.0085, 0.035)}, leave: 0.04}}, {{{Returns(-0.02, 0.08)}, leave: 0.2}}]}}";
        return $"market: {{per: month, rate: {Rate}, {model}}}";
    }

    private static JsonNode Strategy(Measured run, string name) =>
        run.Result["hedging"]!["strategies"]!.AsArray().First(each => (string)each!["name"]! == name)!;

    private static double Risk(Measured run, string name) => (double)Strategy(run, name)["objective"]!["value"]!;

    private static double Drift(Measured run, string name) => (double)Strategy(run, name)["drift_gain"]!;

    private static JsonNode Training(Measured run) => run.Result["hedging"]!["policy"]!["policy"]!;

    private static double Speed(Measured run) => (double)Training(run)["steps_per_second"]!;
}
