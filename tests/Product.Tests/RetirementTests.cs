using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Grpc.Core;

namespace Nestor.Product.Tests;

public class RetirementTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Small = "metamodel: {plans: 600, scenarios: 20000, hidden: [10], iterations: 60}";

    [Fact]
    public async Task The_default_network_is_within_a_hundredth_of_fresh_simulation_and_the_papers_is_said_to_be_rough()
    {
        JsonNode usual = await PlanAsync("metamodel: {}"),
            paper = await PlanAsync("metamodel: {plans: 2000, scenarios: 500, hidden: [5], sweep: [1, 5]}");
        Assert.InRange(Number(usual, "metamodel.retirement.true_rmse"), 1e-4, 0.01);
        Assert.Equal((300, ""), (Number(usual, "metamodel.retirement.test_plans"), Warnings(usual)));
        Assert.Equal(Number(usual, "retirement.probability"), Number(usual, "what_if.probability"), 0.01);
        Assert.Equal(10, usual["what_if"]["curves"].AsArray().Count);
        double[] byAge = [.. usual["what_if"]["curves"][0]["probabilities"].AsArray().Select(chance => (double)chance)];
        Assert.Equal(byAge.Order(), byAge);

        Assert.Equal(
            (61, 1700),
            (Number(paper, "metamodel.parameters"), Number(paper, "metamodel.retirement.training_plans"))
        );
        Assert.InRange(
            Number(paper, "metamodel.retirement.sweep.1.test_rmse"),
            0,
            Number(paper, "metamodel.retirement.sweep.0.test_rmse") / 2
        );
        Assert.Contains("what-if figures are rough", Warnings(paper));
    }

    [Fact]
    public async Task A_search_gives_the_last_plan_that_keeps_the_probability_or_else_the_nearest()
    {
        JsonNode age = await PlanAsync("search: {goal: earliest_retirement, probability: 0.85}"),
            spending = await PlanAsync("search: {goal: highest_spending, probability: 0.85}");
        double earliest = Number(age, "search.plan.retirement_age"),
            highest = Number(spending, "search.plan.expense_ratio");
        Assert.All([age, spending], found =>
            Assert.True((bool)found["search"]["reached"] && Number(found, "search.confirmed.low") >= 0.85)
        );
        Assert.InRange(Number(await PlanAsync($"retirement_age: {earliest - 1}"), "retirement.high"), 0.7, 0.85);
        Assert.InRange(
            Number(await PlanAsync($"expense_ratio: {highest + 0.006}"), "retirement.probability"),
            0.83,
            0.85
        );

        // The confirmation is on other scenarios than the run's, and agrees with them.
        JsonNode again = await PlanAsync($"retirement_age: {earliest}");
        Assert.NotEqual(Number(again, "retirement.probability"), Number(age, "search.confirmed.probability"));
        Assert.Equal(
            Number(again, "retirement.probability"),
            Number(age, "search.confirmed.probability"),
            4 * Math.Sqrt(2 * 0.85 * 0.15 / 1e5)
        );

        JsonNode impossible = await PlanAsync(
            "search: {goal: earliest_retirement, probability: 0.99, retirement_age: {high: 62}}"
        );
        Assert.Equal(
            (false, 62),
            ((bool)impossible["search"]["reached"], Number(impossible, "search.plan.retirement_age"))
        );
        Assert.Contains("No plan within the bounds is confirmed at a probability of 0.99", Warnings(impossible));
    }

    [Fact]
    public async Task The_best_mixes_are_those_that_simulating_every_one_within_the_bounds_finds()
    {
        JsonNode found = await PlanAsync(
            Small,
            "search: {goal: best_mixes, probability: 0.5, scenarios: 20000, working_mix: {cash: {low: 0.2}, small_stocks: {high: 0}}, retired_mix: {bonds: {low: 0.7}}}"
        );
        string[] working =
        [
            "{cash: 0.2, large_stocks: 0.8}",
            "{cash: 0.2, bonds: 0.1, large_stocks: 0.7}",
            "{cash: 0.3, large_stocks: 0.7}",
        ];
        string[] retired =
        [
            "{bonds: 0.7, small_stocks: 0.3}",
            "{bonds: 0.7, small_stocks: 0.2, large_stocks: 0.1}",
            "{bonds: 0.7, large_stocks: 0.3}",
            "{bonds: 1}",
        ];
        string study =
            $"study: {{repetitions: 1, sweep: [{{field: retirement.working_mix, values: [{string.Join(", ", working)}]}}, {{field: retirement.retired_mix, values: [{string.Join(", ", retired)}]}}]}}";
        JsonArray cells = (
            await Sandbox.SucceedAsync(
                "run",
                Sandbox.Write("study.yaml", $"{File.ReadAllText(Spec())}\n{study}"),
                "--json"
            )
        )
            .Json["study"]["cells"]
            .AsArray();
        Assert.Equal(
            cells.Max(cell => Number(cell, "measures.0.value.value")),
            Number(found, "search.confirmed.probability"),
            4 * Math.Sqrt(0.2 * (1 / 2e4 + 1 / 1e5))
        );
        Assert.Equal(
            (0.2, 0, 0.7),
            (
                Number(found, "search.plan.working_mix.cash"),
                Number(found, "search.plan.working_mix.small_stocks"),
                Number(found, "search.plan.retired_mix.bonds")
            )
        );
    }

    [Fact]
    public async Task A_stored_network_predicts_flags_what_it_never_saw_and_survives_export()
    {
        Server server = await UseOwnServerAsync();
        JsonNode trained = await PlanAsync(Small);
        string id = (string)trained["model"];
        await Sandbox.SucceedAsync("models", "export", id, "model.safetensors");
        await Sandbox.SucceedAsync("models", "delete", id);
        await Sandbox.SucceedAsync("models", "import", "model.safetensors");
        Assert.Contains("10-10-1 logistic network", (await Sandbox.SucceedAsync("models", "show", id)).Output);
        Assert.Matches($"{id} .* retirement ", (await Sandbox.SucceedAsync("models", "list")).Output);

        await File.WriteAllTextAsync(
            Sandbox.At("plans.csv"),
            "ID;Retirement age;Expense ratio;Working mix cash\r\n=own;65;0,8\r\nearly;45;\r\nbad;65;0,8;0,5\r\n",
            Encoding.Unicode
        );
        Child listed = await Sandbox.SucceedAsync("predict", id, "plans.csv");
        Assert.Matches(
            $"^plan,probability,note\n'=own,{Number(trained, "what_if.probability"):R},\nearly,0[.0-9E-]+,\"the retirement age is 45, and training saw 55 to 70\"\nbad,,\"plan.working_mix: sums to 0.5",
            listed.Output
        );
        Assert.Contains("a cell is empty on lines 2, 3", listed.Error);
        Assert.Contains(
            "outside the network's range",
            Warnings(await PlanAsync($"metamodel: {{model: '{id}'}}", "expense_ratio: 0.5"))
        );
        JsonNode wide = await PlanAsync(
            $"metamodel: {{model: '{id}'}}",
            "search: {goal: earliest_retirement, probability: 0.85, vary_mixes: true, scenarios: 2000, retirement_age: {low: 40}}"
        );
        Assert.InRange(Number(wide, "search.plan.retirement_age"), 55, 70);
        Assert.Contains("The search goes outside the network's range: the retirement age is 40", Warnings(wide));
        Assert.Contains(
            "assets is 1 here and 250000 in the model",
            (await Sandbox.RunAsync("run", Spec($"metamodel: {{model: '{id}'}}", "assets: 1"))).Error
        );
        foreach (
            string use in new[]
            {
                $"procedure: {{single_stage: {{metamodel: {{model: '{id}'}}}}}}",
                $"procedure: {{single_stage: {{metamodel: {{transfer: {{from: '{id}'}}}}}}}}",
                $"hedge: {{policy: '{id}'}}",
            }
        )
        {
            Assert.Equal(2, (await Sandbox.RunAsync("run", Sandbox.Spec(use), "--check")).ExitCode);
        }

        PredictionRow[] rows = [new() { Plan = new() { RetirementAge = 62 } }, new() { Returns = { 0.1f } }];
        PredictResponse predicted = await server.Metamodels.PredictAsync(
            new PredictRequest { Model = id, Rows = { rows } }
        );
        JsonNode explored = await PostAsync(server, $"/v1/models/{id}:explore", """{"retirement_age": 62}""");
        Assert.Equal(Number(trained, "what_if.curves.0.probabilities.7"), predicted.Predictions[0].Probability, 1e-12);
        Assert.Equal(Number(explored, "probability"), predicted.Predictions[0].Probability, 1e-12);
        Assert.Contains("takes a retirement plan", predicted.Predictions[1].Error);
        RpcException refused = await Assert.ThrowsAsync<RpcException>(async () =>
            await server.Metamodels.ExplorePlanAsync(
                new()
                {
                    Model = id,
                    Plan = new() { ExpenseRatio = double.NaN },
                }
            )
        );
        Assert.Contains("plan.expense_ratio", refused.Status.Detail);
    }

    [Fact]
    public async Task The_economy_that_is_exported_is_the_one_that_is_described()
    {
        JsonNode economy = (
            await Sandbox.SucceedAsync(
                "economy",
                Sandbox.Write("few.yaml", File.ReadAllText(Spec()).Replace("100000", "130")),
                "--json",
                "--export",
                "economy.csv"
            )
        ).Json;
        string[][] rows = [.. File.ReadLines(Sandbox.At("economy.csv")).Select(line => line.Split(','))];
        Assert.Equal((1 + (130 * 50), "130", "50"), (rows.Length, rows[^1][0], rows[^1][1]));
        Assert.All(economy["series"].AsArray(), series =>
            Assert.Equal(
                Number(series, "mean"),
                rows.Skip(1).Average(row => double.Parse(row[Array.IndexOf(rows[0], (string)series["name"])])),
                1e-6
            )
        );
        Assert.Matches(
            "gmwb.yaml:.*retirement: is required",
            (await Sandbox.RunAsync("economy", Repository.At("examples/gmwb.yaml"))).Error
        );
    }

    [Fact]
    public async Task A_cluster_gives_the_numbers_of_one_process_and_simulates_a_plan_with_no_run()
    {
        string spec = Spec(
            Small,
            "search: {goal: highest_spending, probability: 0.8, vary_mixes: true, scenarios: 5000}"
        );
        using Cluster cluster = await Cluster.StartAsync(Sandbox);
        await cluster.AddMetamodelsAsync();
        JsonNode alone = (await Sandbox.SucceedAsync("run", spec, "--json", "--threads", "3")).Json,
            shared = (await Sandbox.SucceedAsync("run", spec, "--json", "--server", cluster.Gateway.Url)).Json;
        Assert.All(["retirement", "what_if", "search"], key =>
            Assert.Equal(alone[key].ToJsonString(), shared[key].ToJsonString())
        );

        Assert.Equal(
            Number(alone, "retirement.probability"),
            Number(await PostAsync(cluster.Gateway, "/v1/runs:simulate", File.ReadAllText(Spec())), "probability")
        );
        Assert.Equal(
            16,
            (await PostAsync(cluster.Gateway, "/v1/economy:describe", File.ReadAllText(Spec())))["series"]
                .AsArray()
                .Count
        );
        Assert.Equal(1, (await cluster.Gateway.Risk.ListRunsAsync(new())).TotalSize);
    }

    private static async Task<JsonNode> PostAsync(Server server, string path, string body)
    {
        using HttpResponseMessage response = await server.Http.PostAsync(
            path,
            new StringContent(body, Encoding.UTF8, "application/json")
        );
        Assert.True(response.StatusCode == HttpStatusCode.OK, await response.Content.ReadAsStringAsync());
        return JsonNode.Parse(await response.Content.ReadAsStringAsync());
    }

    private string Spec(params string[] lines) => Sandbox.RetirementSpec(lines);

    private Task<JsonNode> PlanAsync(params string[] lines) => ResultOfAsync(Spec(lines));
}
