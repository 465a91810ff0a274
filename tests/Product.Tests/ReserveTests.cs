using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class ReserveTests(SharedServer shared) : SharedServerTest(shared)
{
    /// <summary>
    /// With no interest and a guarantee that never pays, the liability is minus the net fees to come, and the hedge
    /// holds just that: −0.05 F (0.9 + 0.9² + …), which is −12.195 at first.
    /// </summary>
    private static readonly string[] ByHand =
    [
        "market: {per: year, rate: 0, gbm: {drift: 0, volatility: 0.05}}",
        "annuity: {rider: gmmb, period: year, term: 3, premium: 100, guarantee: 5, gross_fee: 0.1, net_fee: 0.05, "
            + "surrender_charges: [{from: 0, rate: 0.5}]}",
        "hedge: {strategy: delta}",
        "scenarios: {file: s.csv, kind: growth}",
        "measures: [{mean: {}}]",
    ];

    [Theory]
    [InlineData("exact", 0.25, 72.683)]
    [InlineData("exact", 1, 80)]
    [InlineData("{standard: {inner: 20000}}", 0.05, 70.7318)]
    public async Task Three_hedged_scenarios_have_the_reserves_worked_by_hand(
        string procedure,
        double factor,
        double expected
    )
    {
        // The need at a year's end is 100 less the gross fees so far, less the fund, plus the hedge's losses so far.
        //   crash: 100 − 2 − 18 − 9.756 = 70.244 after one year, and 100 − 42.32 + 6.849 = 64.529 at the end.
        //          With no hedge these are 80 and 57.68.
        //   rise:  100 − 40.65 + 6.0975 = 65.4475 at the end, and 59.35 with no hedge.
        //   boom:  100 − 120.8 + 42.165 = 21.365 at the end, which is below the surrender value of 50.
        // The CTE 70 of three scenarios is the worst, so the reserve is 70.244 + factor × (80 − 70.244).
        WriteScenarios(("crash", [0.2, 8, 2]), ("rise", [1.5, 1, 1]), ("boom", [2, 2, 2]));

        var (run, losses) = await RunAsync([
            .. ByHand,
            $"procedure: {procedure}",
            $"reserve: {{error_factor: {factor}}}",
        ]);

        Dictionary<string, double> reserves = losses.Texts("scenario").Zip(losses["scenario_reserve"]).ToDictionary();
        Assert.Equal(["scenario", "loss", "scenario_reserve"], losses.Header);
        Assert.Equal(70.244, reserves["crash"], 0.01);
        Assert.Equal(65.4475, reserves["rise"], 0.01);
        Assert.Equal(50, reserves["boom"], 1e-9);
        Assert.Equal(70.244, Number(run, "reserve.best_efforts"), 0.01);
        Assert.Equal(80, Number(run, "reserve.adjusted"), 1e-9);
        Assert.Equal(expected, Number(run, "reserve.stochastic_reserve"), 0.01);
        Assert.Equal(1.0 / 3, Number(run, "reserve.share_at_surrender_value"), 1e-12);
    }

    [Fact]
    public async Task A_hedge_that_raises_the_reserve_is_not_blended()
    {
        WriteScenarios(("rise", [1.5, 1, 1]), ("boom", [2, 2, 2]));

        var (run, _) = await RunAsync([.. ByHand, "procedure: exact", "reserve: {error_factor: 0.5}"]);

        Assert.Equal(59.35, Number(run, "reserve.adjusted"), 1e-9);
        Assert.Equal(65.4475, Number(run, "reserve.stochastic_reserve"), 0.01);
    }

    [Fact]
    public async Task Starting_with_a_scenario_s_reserve_leaves_no_deficiency_at_any_year_s_end_and_less_would()
    {
        const int Term = 22;
        const double Rate = 0.01;
        const double Lapse = 0.03;
        const double Cost = 0.004;
        string[] lines =
        [
            $"market: {{per: quarter, rate: {Rate}, gbm: {{drift: 0.015, volatility: 0.15}}}}",
            $"annuity: {{rider: gmwb, period: quarter, term: {Term}, premium: 1000, gross_fee: 0.02, net_fee: 0.001, "
                + $"withdrawal_rate: 0.005, lapse: {{model: static, base: [{{from: 0, rate: {Lapse}}}]}}, "
                + "surrender_charges: [{from: 0, rate: 0.2}, {from: 10, rate: 0.05}]}",
            $"hedge: {{strategy: delta, cost: {Cost}}}",
            "scenarios: {file: s.csv, kind: growth}",
            "reserve: {expense: 2, expense_share: 0.001}",
        ];
        double[] Path(Func<int, double> growth) => [.. Enumerable.Range(0, Term).Select(growth)];
        WriteScenarios(
            ("1", Path(t => t < 4 ? 0.6 : 1.45)),
            ("2", Path(_ => 0.85)),
            ("3", Path(t => t % 2 == 0 ? 0.8 : 1.2)),
            ("4", Path(_ => 1.1))
        );
        var (run, losses) = await RunAsync(lines);

        List<int> tightest = [];
        foreach (var (i, reserve) in losses["scenario_reserve"].Index())
        {
            Child replay = await Sandbox.SucceedAsync(
                "runs",
                "show",
                $"{run["id"]}",
                "--scenario",
                $"{i + 1}",
                "--json"
            );
            JsonArray dates = replay.Json["dates"].AsArray();
            double At(int t, string figure) => (double?)dates[t][figure] ?? 0;
            double Invested(int t) => Math.Max(At(t, "fund") - (t > 0 ? 0.005 * At(t, "guarantee") : 0), 0);
            double general = reserve - Invested(0);
            double carried = 0;
            Dictionary<int, double> assets = [];
            for (int t = 0; t < Term; t++)
            {
                double growth = At(t + 1, "index") / At(t, "index");
                double held = At(t, "dollar_delta");
                general = (general - held - (Cost * Math.Abs(held - carried))) * Math.Exp(Rate);
                carried = held * growth;
                double claim = Math.Max((0.005 * At(t + 1, "guarantee")) - At(t + 1, "fund"), 0);
                double charges = (t < 10 ? 0.2 : 0.05) * Lapse * Invested(t);
                double fees = 0.02 * Invested(t) * (1 - Lapse) * growth;
                double expenses = (2 * Math.Pow(1 - Lapse, t)) + (0.001 * Invested(t));
                general += carried + charges + fees - expenses - claim;
                if ((t + 1) % 4 == 0 || t + 1 == Term)
                {
                    assets[t + 1] = general + (t + 1 < Term ? Invested(t + 1) : 0);
                }
            }

            Assert.InRange(assets.Values.Min(), -1e-6, reserve > 800 ? 1e-6 : double.MaxValue);
            tightest.Add(reserve > 800 ? assets.MinBy(each => each.Value).Key : 0);
        }

        Assert.Contains(tightest, date => date is > 0 and < Term);
    }

    [Fact]
    public async Task Noise_in_the_hedge_raises_the_reserve_by_what_its_bias_and_its_audits_say()
    {
        string[] lines =
        [
            "market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}",
            "annuity: {rider: gmmb, period: quarter, term: 20, premium: 1000, gross_fee: 0.004, net_fee: 0.004}",
            "scenarios: {count: 20000}",
            "reserve: {error_factor: 0.05}",
        ];
        const string Noisy = "procedure: {standard: {inner: 8, sampling: plain}}";

        JsonNode exact = await ResultAsync([.. lines, "procedure: exact"]);
        JsonNode noisy = await ResultAsync([.. lines, Noisy]);
        JsonNode sampled = await ResultAsync([.. lines, Noisy, "audit: sampled"]);

        double excess = Number(noisy, "reserve.stochastic_reserve") - Number(exact, "reserve.stochastic_reserve");
        Assert.Equal(excess, Number(noisy, "reserve.figures.0.error"), 1e-6);
        Assert.InRange(Number(noisy, "reserve.figures.0.bias") / excess, 0.5, 1.2);
        Assert.Equal(
            excess,
            Number(sampled, "reserve.figures.0.error"),
            4 * Number(sampled, "reserve.figures.0.error_standard_error")
        );
        Assert.Contains("Noise in the hedge makes the stochastic reserve too high", Warnings(noisy));
    }

    [Fact]
    public async Task A_Greek_surface_gives_the_reserves_of_brute_force_and_its_products_sum_to_them()
    {
        SmallBook.Write(Sandbox);
        const string Reserve = "reserve: {expense: 8, error_factor: 0.3}";

        var (_, truth) = await RunAsync(
            SmallBook.Lines(Reserve, "scenarios: {count: 60}", "procedure: {standard: {inner: 400}}", "audit: none")
        );
        var (run, losses) = await RunAsync(SmallBook.Lines(Reserve));

        double[] gaps = [.. truth["scenario_reserve"].Zip(losses["scenario_reserve"], (a, b) => (a - b) * (a - b))];
        Assert.InRange(
            gaps.Average() / MathNet.Numerics.Statistics.Statistics.Variance(losses["scenario_reserve"]),
            0,
            0.04
        );
        Assert.Equal(
            0,
            Number(run, "reserve.figures.1.error"),
            Number(run, "reserve.figures.1.high") - Number(run, "reserve.best_efforts")
        );
        Assert.All(["stochastic_reserve", "best_efforts", "adjusted", "surrender_value"], figure =>
            Assert.Equal(
                Number(run, $"reserve.{figure}"),
                Field(run, "reserve.products").AsArray().Sum(part => (double)part[figure]),
                1e-6
            )
        );
    }

    [Fact]
    public async Task A_product_s_part_is_its_own_reserve_where_both_need_most_at_the_end()
    {
        string[] Lines() =>
            [
                ByHand[0],
                "annuity: {rider: gmmb, period: year, gross_fee: 0.1}",
                "book: {file: b.csv, products: [{name: A}, {name: unsold}, {name: B, gross_fee: 0}]}",
                "hedge:",
                ByHand[3],
                "reserve: {}",
            ];
        Sandbox.Write("b.csv", "product,fund,guarantee,remaining\nB,50,80,3\nA,100,200,3\n");
        WriteScenarios(("flat", [1, 1, 1]), ("boom", [2, 2, 2]));

        var (run, _) = await RunAsync(Lines());

        // In the flat scenario A needs 100 + (200 − 72.9) − 27.1, and B needs 50 + 30.
        Assert.Equal(
            [("A", 200), ("B", 80)],
            Field(run, "reserve.products")
                .AsArray()
                .Select(part => ((string)part["name"], Math.Round((double)part["stochastic_reserve"], 6)))
        );
    }

    [Theory]
    [InlineData("reserve: {error_factor: 0.01}", "reserve.error_factor: must be from 0.05 to 1")]
    [InlineData("scenarios: {count: 100, horizon: 12}", "scenarios.horizon: cannot be used with a reserve")]
    [InlineData("scenarios: {count: 100001}", "at most 100,000 for a reserve")]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: lstm}}}",
        "a reserve or cash flows need the figures of each date"
    )]
    public async Task What_cannot_give_a_reserve_is_refused(string line, string cause)
    {
        Child refused = await Sandbox.RunAsync(
            "run",
            Sandbox.Spec([.. new[] { line, "reserve: {}" }.DistinctBy(each => each.Split(':')[0])])
        );

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains(cause, refused.Error);
    }

    private void WriteScenarios(params (string Name, double[] Growths)[] scenarios) =>
        File.WriteAllLines(
            Sandbox.At("s.csv"),
            [
                "scenario,period,growth",
                .. scenarios.SelectMany(each => each.Growths.Select((growth, t) => $"{each.Name},{t + 1},{growth}")),
            ]
        );

    private async Task<(JsonNode Run, CsvTable Losses)> RunAsync(string[] lines)
    {
        Child run = await Sandbox.SucceedAsync("run", Sandbox.Spec(lines), "--json", "--losses", "losses.csv");
        return (run.Json, new CsvTable(Sandbox.At("losses.csv")));
    }
}
