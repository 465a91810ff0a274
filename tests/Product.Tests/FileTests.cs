using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Nestor.Files.Tables;

namespace Nestor.Product.Tests;

public class FileTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Gmmb =
        "annuity: {rider: gmmb, period: month, term: 60, premium: 1000, gross_fee: 0.002, net_fee: 0.001}";
    private static readonly string Academy = Repository.At("tests/Product.Tests/Cases/academy.txt"),
        Prices = Repository.At("examples/prices.csv");

    [Fact]
    public async Task A_set_gives_its_file_s_losses_and_outlives_its_name_in_a_run()
    {
        await UseOwnServerAsync();
        string expected = await Sandbox.LossesAsync(Sandbox.Spec(Gmmb, $"scenarios: {{file: {Academy}}}"));
        await Sandbox.SucceedAsync("scenarios", "import", Academy);
        await Sandbox.SucceedAsync("scenarios", "export", "academy", "again.parquet");
        await Sandbox.SucceedAsync("scenarios", "import", "again.parquet", "--name", "academy");
        JsonNode run = await ResultAsync(Gmmb, "scenarios: {set: academy}");
        string id = (string)run["id"],
            pinned = Sandbox.Write("pinned.yaml", (await Sandbox.SucceedAsync("runs", "show", id, "--spec")).Output);

        Assert.Equal(expected, await Sandbox.LossesAsync(pinned));
        Assert.Equal(
            120,
            Number((await Sandbox.SucceedAsync("scenarios", "show", "academy", "--json")).Json, "set.scenarios.periods")
        );

        string[] other = ["scenarios", "import", Repository.At("examples/stress-scenarios.csv"), "--name", "academy"];
        Assert.Contains("already a scenario set named academy", (await Sandbox.RunAsync(other)).Error);
        await Sandbox.SucceedAsync([.. other, "--replace"]);
        Assert.Matches(
            @"pinned.yaml:\d+: scenarios.sha256: set academy has been replaced",
            (await Sandbox.RunAsync("run", pinned)).Error
        );

        await Sandbox.SucceedAsync("scenarios", "delete", "academy");
        Assert.Empty((await Sandbox.SucceedAsync("scenarios", "list", "--json")).Json["sets"].AsArray());
        Assert.Equal(
            Column(expected)[2],
            Column((await Sandbox.SucceedAsync("runs", "show", id, "--scenario", "3")).Output)[^1],
            1e-3
        );
    }

    [Fact]
    public async Task Deleting_a_run_spares_the_set_that_it_used()
    {
        await UseOwnServerAsync();
        await Sandbox.SucceedAsync("scenarios", "import", Academy);
        JsonNode run = await ResultAsync(Gmmb.Replace("60", "120"), "scenarios: {set: academy}");

        await Sandbox.SucceedAsync("runs", "delete", (string)run["id"]);
        await Sandbox.SucceedAsync("scenarios", "export", "academy");

        Assert.Equal(1 + (20 * 120), File.ReadLines(Sandbox.At("academy.csv")).Count());
    }

    [Fact]
    public async Task The_calibrated_market_runs_as_pasted_and_a_window_s_loss_is_that_of_its_prices()
    {
        string printed = (await Sandbox.SucceedAsync("calibrate", Prices, "--table", "regimes.csv")).Output,
            market = printed[printed.IndexOf("market:", StringComparison.Ordinal)..];
        double[] prices = Column(await File.ReadAllTextAsync(Prices));
        Sandbox.Write("one.csv", string.Join(',', prices[12..73]));

        JsonNode backtest = await ResultAsync(market, Gmmb, $"scenarios: {{file: {Prices}, backtest: {{step: 12}}}}");
        string alone = await Sandbox.LossesAsync(Sandbox.Spec(market, Gmmb, "scenarios: {file: one.csv, kind: level}"));

        Assert.Contains("regime_switching", market);
        Assert.Equal(
            480,
            Column(await File.ReadAllTextAsync(Sandbox.At("regimes.csv"))).Count(chance => chance is >= 0 and <= 1)
        );
        Assert.Equal(
            (36, "1986-12-31"),
            (
                backtest["distribution"]["windows"].AsArray().Count,
                (string)backtest["distribution"]["windows"][1]["scenario"]
            )
        );
        Assert.Equal(Column(alone)[0], Number(backtest, "distribution.windows.1.loss"), 1e-9);
        Assert.Null(backtest["measures"][0]["low"]);
        Assert.Contains("windows overlap", Warnings(backtest));
        Assert.Contains("add backtest", Warnings(await ResultAsync(market, Gmmb, $"scenarios: {{file: {Prices}}}")));
    }

    [Theory]
    [InlineData("out.xlsx")]
    [InlineData("out.parquet")]
    public async Task Losses_are_written_in_the_format_that_the_name_ends_with(string name)
    {
        string spec = Sandbox.Spec(Gmmb, "scenarios: {count: 9000}");
        await Sandbox.SucceedAsync("run", spec, "--losses", name);

        var table = new HeadedTable(() => File.OpenRead(Sandbox.At(name)), name, new(), ["scenario", "loss"], 9000);

        Assert.DoesNotContain("text", table.Format);
        Assert.Equal(Column(await Sandbox.LossesAsync(spec)), table.Rows.Select(row => row.Cells[1].Number));
    }

    [Fact]
    public async Task Files_are_previewed_imported_and_calibrated_over_REST()
    {
        using Server server = await Server.UpAsync(Sandbox);
        async Task<JsonNode> PostAsync(string route, object body, HttpStatusCode expected = HttpStatusCode.OK)
        {
            using HttpResponseMessage response = await server.Http.PostAsync(
                route,
                body as HttpContent ?? JsonContent.Create(body)
            );
            Assert.Equal(expected, response.StatusCode);
            return JsonNode.Parse(await response.Content.ReadAsStringAsync());
        }

        async Task<string> UploadAsync(string path) =>
            (string)(await PostAsync("/v1/files", new ByteArrayContent(await File.ReadAllBytesAsync(path))))["sha256"];
        var (history, scenarios) = (
            new { file = "p.csv", sha256 = await UploadAsync(Prices) },
            new { file = "a.csv", sha256 = await UploadAsync(Academy) }
        );

        Assert.Equal("Close", (string)(await PostAsync("/v1/files:preview", history))["rows"][0]["cells"][1]);
        Assert.Equal(
            0.035,
            Number(await PostAsync("/v1/markets:calibrate", history), "fits.1.parameters.1.value"),
            0.005
        );
        await PostAsync("/v1/markets:calibrate", history with { sha256 = "../x" }, HttpStatusCode.BadRequest);
        await PostAsync("/v1/scenarios:import", new { source = scenarios, name = "a/b" }, HttpStatusCode.BadRequest);
        await PostAsync("/v1/scenarios:import", new { source = scenarios, name = "a_b" });
        Assert.Equal(
            20,
            Number(JsonNode.Parse(await server.Http.GetStringAsync("/v1/scenarios")), "sets.0.scenarios.count")
        );
        Assert.Equal(
            20,
            JsonNode.Parse(await server.Http.GetStringAsync("/v1/scenarios/a_b/paths"))["paths"].AsArray().Count
        );
        Assert.Equal(HttpStatusCode.OK, (await server.Http.DeleteAsync("/v1/scenarios/a_b")).StatusCode);
    }
}
