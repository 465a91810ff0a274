using System.Text;
using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class OptionTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Market = "market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.1, spot: 100}}";
    private const string Heston =
        "market: {per: year, rate: 0.05, heston: {drift: 0.08, long_run_variance: 0.04, mean_reversion: 2, volatility_of_variance: 0.1, correlation: 0.3, spot: 100}}";
    private const string Two =
        "market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.2, spot: 100}, underlyings: [{name: Société}, {name: B, spot: 50}], correlation_matrix: [[1, -0.5], [-0.5, 1]]}";
    private const string Calls =
        "options: {horizon: 0.06, step: 0.02, positions: [{type: european, right: call, strike: 90, maturity: 1}, {type: european, right: call, strike: 100, maturity: 1}, "
        + "{type: european, right: call, strike: 110, maturity: 1}]}";
    private const string Mixed =
        "options: {horizon: 0.06, step: 0.02, positions: [{type: geometric_asian, right: put, strike: 100.5, maturity: 0.2, quantity: -2, asset: Société}, "
        + "{type: barrier, right: call, strike: 45, maturity: 0.2, down_and_out: 47, rebate: 1, asset: B}]}";

    /// <summary>Published by Li with the thesis's code.</summary>
    private static readonly double[] Truth = [0.1, 0.184875, 62.5015, 5.7133, 7.5621];

    [Theory]
    [InlineData("standard", 2_000_000)]
    [InlineData("regression", 300_000)]
    [InlineData("knn", 1_000_000)]
    [InlineData("kernel", 1_000_000)]
    [InlineData("krr", 200_000)]
    [InlineData("likelihood_ratio", 20_000)]
    public async Task The_procedure_gives_the_five_measures_within_its_budget_and_its_intervals(
        string procedure,
        int budget
    )
    {
        JsonNode result = await BookAsync(
            Market,
            Calls,
            $"procedure: {{{procedure}: {{budget: {budget}}}}}",
            "measures: [{exceedance: 5.7133}, {mean_excess: 5.7133}, {tracking_error: 5.7133}, {var: 0.9}, {cvar: 0.9}]"
        );
        Assert.InRange(Number(result, "portfolio.inner_paths"), 0.99 * budget, budget);
        Assert.All(Truth, (truth, i) =>
        {
            // An interval is about four standard errors wide.
            double width = Number(result, $"measures.{i}.high") - Number(result, $"measures.{i}.low");
            Assert.Equal(truth, Number(result, $"measures.{i}.value"), width);
            Assert.InRange(width, 0, 1.5 * truth);
        });
        Assert.Equal(
            procedure is not ("regression" or "likelihood_ratio"),
            Number(result, "portfolio.seconds.tuning") > 0
        );
    }

    [Fact]
    public async Task The_network_and_a_regression_on_fresh_scenarios_learn_a_book_with_a_barrier()
    {
        JsonNode network = await BookAsync(
            Two,
            Mixed,
            "scenarios: {count: 9000}",
            "procedure: {single_stage: {pilot_scenarios: 4000, metamodel: {dense: [32], dropout: 0, epochs: 15}}}"
        );
        JsonNode fresh = await BookAsync(
            Two,
            Mixed,
            "procedure: {regression: {budget: 100000, fresh_scenarios: 9000, cross_terms: true}}"
        );
        Assert.All([network, fresh], result => Assert.InRange(Number(result, "audit.true_mse"), 0, 0.02));
        Assert.Equal(Number(network, "measures.0.exact"), Number(fresh, "measures.0.exact"));
    }

    [Fact]
    public async Task Under_Heston_the_value_now_is_simulated_and_the_audit_sampled()
    {
        JsonNode result = await BookAsync(
            Heston,
            "options: {horizon: 0.06, step: 0.02, positions: [{type: geometric_asian, right: call, strike: 100, maturity: 0.2}]}",
            "procedure: {regression: {budget: 200000}}",
            "audit_sample: {scenarios: 100}"
        );
        Assert.InRange(Number(result, "portfolio.initial_value_standard_error"), 1e-4, 0.003);
        Assert.Equal("sampled", (string)result["audit"]["method"]);
        Assert.InRange(Number(result, "audit.true_mse"), 0, 0.02);
    }

    [Fact]
    public async Task A_file_of_positions_gives_the_losses_of_the_list_however_it_was_saved()
    {
        const string Text =
            "Book as at 31.12.2025\r\n\r\nType;Right;Strike;Maturity;Quantity;Asset;Down and out;Rebate;Desk\r\nGeometric Asian;Put;100,5;0,2;(2);société;0;NA;a\r\n\r\nbarrier;call;45;0,2;;B;47;1;b\r\n";
        const string File = "options: {horizon: 0.06, step: 0.02, file: book.csv}";
        string expected = await Sandbox.LossesAsync(Spec(Two, Mixed, "scenarios: {count: 50}"));
        foreach (Encoding encoding in new[] { Encoding.Latin1, Encoding.Unicode })
        {
            await System.IO.File.WriteAllTextAsync(Sandbox.At("book.csv"), Text, encoding);
            JsonNode result = await BookAsync(Two, File, "scenarios: {count: 50}");
            Assert.Equal(expected, await StoredLossesAsync((string)result["id"]));
            Assert.Equal(
                ("2 positions", 2),
                (
                    ((string)result["inputs"][0]["description"]).Split(';')[0],
                    result["spec"]["options"]["positions"].AsArray().Count
                )
            );
            Assert.Contains("not used: desk", Warnings(result));
        }

        Sandbox.Write("book.csv", "type,right,strike,maturity,quantity,asset\neuropean,call,1,0.2,\"1,000\",B\n");
        JsonNode grouped = await BookAsync(Two, File, "scenarios: {count: 50}");
        Assert.Equal(1000, Number(grouped, "spec.options.positions.0.quantity"));
        Assert.Contains("commas between thousands", (string)grouped["inputs"][0]["description"]);

        foreach (
            var (text, fault) in new[]
            {
                (
                    "type,right,strike,maturity,asset\neuropean,call,1,1,B\n\neuropean,call,1,0.01,Z\n",
                    "^book.csv:4: maturity: .*before the horizon.*\nbook.csv:4: asset: there is no asset 'Z'"
                ),
                (
                    "type,right,strike,maturity,quantity\neuropean,call,1,1,many\namerican,put,x,1\n",
                    "^book.csv:2: quantity: must be a number.*\nbook.csv:3: type: must be european.*\nbook.csv:3: strike: must be a number"
                ),
                ("type,right,strike,maturity,quantiy\neuropean,call,1,1,5\n", "^book.csv:1: .*did you mean quantity"),
                ("type,right,strike\n", "^book.csv:1: the header has no column maturity"),
                (
                    "type;right;strike;maturity;quantity\neuropean;put;48;1;-1.000\n",
                    "^book.csv:2: quantity: .*thousands"
                ),
                ("type,right,strike,maturity,side\neuropean,put,48,1,short\n", "^book.csv:1: .*quantity below 0"),
            }
        )
        {
            Sandbox.Write("book.csv", text);
            Child refused = await Sandbox.RunAsync("run", Spec(Two, File));
            Assert.Equal(2, refused.ExitCode);
            Assert.Matches(fault, refused.Error);
        }
    }

    [Fact]
    public async Task A_convergence_study_finds_the_true_value_the_slopes_and_the_time_by_phase()
    {
        string spec = Spec(
            Market,
            "options: {horizon: 0.06, initial_value: 0, positions: [{type: european, right: call, strike: 0.001, maturity: 0.12}]}",
            "measures: [{mean: {}}]",
            "audit: none",
            "study: {repetitions: 20, budgets: [300, 3000, 30000], sweep: [{field: procedure, values: [exact, {regression: {budget: 3000}}]}]}"
        );
        JsonNode study = (await Sandbox.SucceedAsync("run", spec, "--json", "--table", "table.csv")).Json["study"];
        Assert.Equal(5, study["cells"].AsArray().Count);
        Assert.Equal(
            0.001 - (100 * Math.Exp(0.08 * 0.06)),
            Number(study, "cells.0.measures.0.reference.value"),
            4 * Number(study, "cells.0.measures.0.reference.standard_error")
        );
        Assert.All([0, 1], line =>
            Assert.Equal(
                Number(study, $"slopes.{line}.theory"),
                Number(study, $"slopes.{line}.slope"),
                Number(study, $"slopes.{line}.high") - Number(study, $"slopes.{line}.low")
            )
        );
        Assert.Matches(
            "^.?procedure,budget,measure,.*bias_squared,.*simulation_seconds,.*tuning_seconds,.*fitting_seconds,.*prediction_seconds,.*slope,slope_low",
            await File.ReadAllTextAsync(Sandbox.At("table.csv"))
        );
    }

    [Fact]
    public async Task A_cluster_gives_the_numbers_of_one_process_even_when_a_worker_dies()
    {
        string fitted = Spec(Two, Mixed, "procedure: {krr: {budget: 5000, centres: 30}}"),
            levels = Spec(Market, Calls, "procedure: {multilevel: {budget: 1e8}}", "measures: [{exceedance: 5.7133}]");
        using Cluster cluster = await Cluster.StartAsync(Sandbox);
        await cluster.AddMetamodelsAsync();
        Assert.Equal(
            await Sandbox.LossesAsync(fitted, "--threads", "3"),
            await Sandbox.LossesAsync(fitted, "--server", cluster.Gateway.Url)
        );
        Child client = Sandbox.Start("run", levels, "--json", "--server", cluster.Gateway.Url);
        await Wait.UntilAsync("the second run is under way", () =>
            cluster.Risks.Sum(risk => risk.Error.Split("Driving run").Length - 1) == 2
        );
        cluster.Workers[0].Signal("KILL");
        JsonNode result = (await client.SucceedAsync()).Json;
        Assert.Equal(0.1, Number(result, "measures.0.value"), 0.008);
        Assert.Equal(
            (await Sandbox.SucceedAsync("run", levels, "--json")).Json["measures"].ToJsonString(),
            result["measures"].ToJsonString()
        );
    }

    private string Spec(params string[] lines) => Sandbox.Write($"{Guid.NewGuid():N}.yaml", string.Join('\n', lines));

    private Task<JsonNode> BookAsync(params string[] lines) => ResultOfAsync(Spec(lines));
}
