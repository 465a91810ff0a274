using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Nestor.Product.Tests;

public class ResultTests(SharedServer shared) : SharedServerTest(shared)
{
    [Theory]
    [InlineData(1, "controlled", "too few to tell the bias")]
    [InlineData(2, "plain", "too few to tell the bias")]
    [InlineData(30, "antithetic", "makes the 95% CVaR too high")]
    [InlineData(4, "controlled", "makes the 95% CVaR too high")]
    public async Task Few_inner_paths_are_warned_of_without_the_exact_engine(int inner, string sampling, string warning)
    {
        JsonNode result = await ResultAsync(
            "scenarios: {count: 10000}",
            $"procedure: {{standard: {{inner: {inner}, sampling: {sampling}}}}}",
            "audit: none"
        );
        Assert.Contains(result["warnings"].AsArray(), text => ((string)text).Contains(warning));
        Assert.Null(result["audit"]);
        Assert.Null(result["measures"][0]["exact"]);
    }

    [Fact]
    public async Task The_default_sampling_has_a_tenth_of_plain_sampling_s_error_and_knows_it()
    {
        JsonNode usual = await ResultAsync("scenarios: {count: 2000}", "procedure: {standard: {inner: 16}}"),
            plain =
                await ResultAsync("scenarios: {count: 2000}", "procedure: {standard: {inner: 16, sampling: plain}}");
        double mse = Number(usual, "audit.true_mse");

        // Over seeds, each of these has a standard error of about 6%.
        Assert.InRange(16 * Number(plain, "audit.true_mse"), 7.6 * 0.75, 7.6 * 1.25);
        Assert.InRange(Number(plain, "audit.true_mse") / mse, 7, 30);
        Assert.InRange(Number(usual, "inner_noise_share") * (1 + mse) / mse, 0.75, 1.25);
    }

    [Fact]
    public async Task A_report_holds_the_result_and_a_spec_that_gives_it_again()
    {
        JsonNode run = await ResultAsync(
            "name: <i>mine</i>",
            "scenarios: {count: 500}",
            "procedure: {standard: {inner: 8}}"
        );
        await Sandbox.SucceedAsync("report", (string)run["id"]);
        string html = await File.ReadAllTextAsync(Sandbox.At($"report-{run["id"]}.html")),
            spec = System.Net.WebUtility.HtmlDecode(html.Split("<pre>")[1].Split("</pre>")[0]);

        Assert.Contains($"content: \"Run {run["id"]}\"; }} }}</style>", html);
        Assert.Contains("<h1>&lt;i&gt;mine&lt;/i&gt;</h1>", html);
        Assert.All(
            [
                "95% CVaR",
                "one of two regimes",
                "holder withdraws",
                "The CVaR, or CTE",
                "adds a bias of about",
                "Against the exact engine",
                "<td>Gross fee</td><td class=\"value\">0.002 a month</td>",
                "data:image/svg",
            ],
            text => Assert.Contains(text, html)
        );
        Assert.Equal(
            await StoredLossesAsync((string)run["id"]),
            await Sandbox.LossesAsync(Sandbox.Write("again.yaml", spec))
        );
        Assert.Equal(2, (await Sandbox.RunAsync("report", "nosuchrun")).ExitCode);
        Assert.Contains("must end in .html", (await Sandbox.RunAsync("report", (string)run["id"], "again.yaml")).Error);
        Assert.Equal(spec, await File.ReadAllTextAsync(Sandbox.At("again.yaml")));
    }

    [Fact]
    public async Task A_study_s_report_has_the_defaults_and_a_warning_of_its_runs()
    {
        string html = await ReportAsync(
            await ResultAsync(
                "annuity: {rider: gmmb, period: month, term: 12, premium: 777}",
                "scenarios: {count: 50}",
                "study: {repetitions: 1, sweep: [{field: hedge.cost, values: [0.01]}]}"
            )
        );
        Assert.Contains("<td>Guarantee</td><td class=\"value\">777</td>", html);
        Assert.Contains("The study has warnings", html);
        Assert.Matches("runs have warnings of their own, and this is the first. Run [0-9a-f]{12}: .*rests on", html);
    }

    [Fact]
    public async Task A_report_keeps_a_narrow_range_of_budgets_on_a_log_scale()
    {
        string spec = Sandbox.Write(
            "rates.yaml",
            """
            market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.1, spot: 100}}
            options: {horizon: 0.06, positions: [{type: european, right: call, strike: 90, maturity: 1}]}
            procedure: regression
            study: {repetitions: 2, budgets: [1000, 3000, 10000]}
            """
        );
        string image = (await ReportAsync(await ResultOfAsync(spec))).Split("base64,")[1].Split('"')[0];
        var labels = XElement
            .Parse(Encoding.UTF8.GetString(Convert.FromBase64String(image)))
            .Descendants()
            .Where(part => part.Name.LocalName == "text");
        double Across(string tick) =>
            double.Parse(((string)labels.Last(label => label.Value == tick).Attribute("transform")).Split('(', ',')[1]);
        Assert.Equal(Across("2,000") - Across("1,000"), Across("10,000") - Across("5,000"), 0.01);
    }

    [Theory]
    [InlineData("regression", "none", "The fit's bias is in no interval, and was not measured.")]
    [InlineData("regression", "exact", "The fit's bias is in no interval, and is part of the audit's error")]
    [InlineData(
        "likelihood_ratio",
        "none",
        "The bias that their noise leaves is in no interval, and was not measured."
    )]
    public async Task A_report_on_options_says_what_it_knows_of_the_bias(
        string procedure,
        string audit,
        string expected
    )
    {
        string spec = Sandbox.Write(
            "book.yaml",
            $$$"""
            market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.1, spot: 100}}
            options: {horizon: 0.06, positions: [{type: european, right: call, strike: 90, maturity: 1}]}
            procedure: { {{{procedure}}}: {budget: 2000}}
            audit: {{{audit}}}
            """
        );
        Assert.Contains(expected, await ReportAsync(await ResultOfAsync(spec)));
    }

    [Fact]
    public async Task Bias_under_trading_costs_is_warned_of_although_the_halves_understate_it()
    {
        JsonNode result = await ResultAsync(
            "scenarios: {count: 2000}",
            "procedure: {standard: {inner: 200, sampling: antithetic}}",
            "hedge: {strategy: delta, delta: frozen_lapse, cost: 0.01}",
            "audit: none"
        );
        Assert.Contains(result["warnings"].AsArray(), text => ((string)text).Contains("makes the 95% CVaR too high"));
    }

    [Fact]
    public async Task A_monthly_file_under_a_yearly_contract_is_warned_of()
    {
        JsonNode result = await ResultAsync(
            "market: {per: year, rate: 0, gbm: {drift: 0, volatility: 0.18}}",
            "annuity: {rider: gmmb, period: year, term: 20, premium: 1}",
            $"scenarios: {{file: '{Repository.At("tests/Product.Tests/Cases/academy.txt")}'}}"
        );
        Assert.Contains(result["warnings"].AsArray(), text =>
            ((string)text).Contains("Is each of their periods one year?")
        );
    }

    [Fact]
    public async Task Enough_inner_paths_give_no_warning_and_the_two_audits_agree()
    {
        string[] enough = ["scenarios: {count: 1000}", "procedure: {standard: {inner: 100}}"];
        JsonNode exact = await ResultAsync(enough),
            sampled = await ResultAsync([.. enough, "audit: sampled", "audit_sample: {scenarios: 150, inner: 1000}"]);
        Assert.Empty(exact["warnings"].AsArray());
        Assert.Equal(Number(exact, "measures.0.value"), Number(sampled, "measures.0.value"));
        Assert.Equal(
            Number(exact, "measures.0.value") - Number(exact, "measures.0.exact"),
            Number(exact, "measures.0.error")
        );
        Assert.Equal(Number(await ResultAsync(enough[0]), "measures.0.value"), Number(exact, "measures.0.exact"));
        Assert.InRange(Number(exact, "audit.tail_recall"), 0.75, 1);

        Assert.Equal(
            Number(exact, "audit.true_mse"),
            Number(sampled, "audit.true_mse"),
            4 * Number(sampled, "audit.true_mse_standard_error")
        );
        Assert.InRange(Number(exact, "budget.path_steps") / (1000.0 * 100 * 240 * 241 / 2), 0.95, 1);
        Assert.Equal(Number(exact, "budget.path_steps"), Number(sampled, "budget.path_steps"));
    }

    [Theory]
    [InlineData("{standard: {inner: 6}}")]
    [InlineData("{exact: {}}")]
    public async Task Losses_are_byte_identical_on_any_threads_and_at_any_vector_width(string procedure)
    {
        UseNoServer();
        string spec = Sandbox.Spec(
            "scenarios: {count: 301}",
            $"procedure: {procedure}",
            "hedge: {strategy: delta, cost: 0.005}"
        );
        string expected = await Sandbox.LossesAsync(spec, "--threads", "1");
        Assert.StartsWith("scenario,loss\n1,", expected);
        Assert.Equal(expected, await Sandbox.LossesAsync(spec, "--threads", "5"));
        foreach (string setting in new[] { "DOTNET_EnableAVX512", "DOTNET_EnableAVX2" })
        {
            Sandbox.Environment[setting] = "0";
            Assert.Equal(expected, await Sandbox.LossesAsync(spec));
        }
    }

    [Fact]
    public async Task A_scenario_cut_by_dates_has_the_loss_that_it_has_whole()
    {
        string Spec(int count) =>
            Sandbox.Spec(
                $"scenarios: {{count: {count}}}",
                "procedure: {standard: {inner: 1500}}",
                "hedge: {strategy: delta, cost: 0.005}",
                "audit: none"
            );
        Assert.StartsWith(await Sandbox.LossesAsync(Spec(2)), await Sandbox.LossesAsync(Spec(64)));
    }

    [Fact]
    public async Task A_valuation_is_the_same_on_any_threads_and_its_standard_error_is_honest()
    {
        string spec = Sandbox.Spec(
            "scenarios:",
            "measures:",
            "valuation: {period: 100, fund: 300, guarantee: 500}",
            "procedure: {standard: {inner: 1000002}}"
        );
        JsonNode one = (await Sandbox.SucceedAsync("run", spec, "--json", "--threads", "1")).Json,
            three = (await Sandbox.SucceedAsync("run", spec, "--json", "--threads", "3")).Json;
        Assert.Equal(one["valuation"].ToJsonString(), three["valuation"].ToJsonString());
        Assert.Equal(
            Number(one, "valuation.exact_dollar_delta"),
            Number(one, "valuation.dollar_delta"),
            4 * Number(one, "valuation.dollar_delta_standard_error")
        );
        Assert.InRange(Number(one, "valuation.dollar_delta_standard_error"), 0.004, 0.016);
        Assert.Equal(1000002.0 * 140, Number(one, "budget.path_steps"));
    }

    [Fact]
    public async Task A_result_can_be_run_again_and_replayed_even_when_its_file_is_gone()
    {
        string file = Sandbox.Write(
            "own.csv",
            File.ReadAllText(Repository.At("tests/Product.Tests/Cases/scenarios.csv")).Replace("\n7,", "\n=cmd(),")
        );
        JsonNode result = await ResultAsync("seed:", "scenarios: {file: own.csv}", "procedure: {standard: {inner: 8}}");
        string id = (string)result["id"],
            losses = await StoredLossesAsync(id);
        Assert.Equal(
            Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(file))),
            (string)result["inputs"][0]["sha256"]
        );
        Assert.Equal(
            (1, Api.Product.Version.Split('+')[0]),
            ((int)result["seed"], ((string)result["version"]).Split('+')[0])
        );
        Assert.Contains("\n'=cmd(),", losses);

        string again = Sandbox.Write("again.yaml", (await Sandbox.SucceedAsync("runs", "show", id, "--spec")).Output);
        File.AppendAllText(file, "\n");
        Assert.Contains("has changed", (await Sandbox.RunAsync("run", again)).Error);
        File.Delete(file);
        Assert.Equal(losses, await Sandbox.LossesAsync(again));
        Assert.Contains("so the stored file", (await Sandbox.SucceedAsync("run", again, "--check")).Error);
        JsonNode replay = (await Sandbox.SucceedAsync("runs", "show", id, "--scenario", "=cmd()", "--json")).Json;
        Assert.Equal(Column(losses)[6], Number(replay, "dates.240.cumulative_loss"));
    }

    [Fact]
    public async Task A_file_of_several_chunks_keeps_each_scenario_in_its_place()
    {
        // Unhedged and without fees, the loss of a one-period GMMB is the fall in the index.
        Sandbox.Write("wide.csv", string.Concat(Enumerable.Range(1, 2500).Select(i => $"1,{1 - (i / 10000m)}\n")));
        string spec = Sandbox.Spec(
            "market: {per: year, rate: 0, gbm: {drift: 0, volatility: 0.2}}",
            "annuity: {rider: gmmb, period: year, term: 1, premium: 10000}",
            "hedge:",
            "scenarios: {file: wide.csv}"
        );
        Assert.Equal(
            Enumerable.Range(1, 2500),
            Column(await Sandbox.LossesAsync(spec)).Select(loss => (int)Math.Round(loss))
        );
    }

    private async Task<string> ReportAsync(JsonNode run)
    {
        await Sandbox.SucceedAsync("report", (string)run["id"], "report.html");
        return System.Net.WebUtility.HtmlDecode(await File.ReadAllTextAsync(Sandbox.At("report.html")));
    }
}
