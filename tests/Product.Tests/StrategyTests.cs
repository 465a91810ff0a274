using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Grpc.Core;

namespace Nestor.Product.Tests;

public class StrategyTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Heston =
        "market: {per: year, rate: 0.02, heston: {drift: 0.06, long_run_variance: 0.04, mean_reversion: 2, volatility_of_variance: 0.4, correlation: -0.7}}";
    private const string Brisk =
        "training: {epochs: 10, updates: 3, batch: 512, dense: [12], learning_rate: 0.02, validation_episodes: 2000, start: random}";
    private static readonly string[] Small = [.. TwoYears, "scenarios: {count: 5000}", "procedure:"];

    [Fact]
    public async Task A_band_of_no_width_has_the_losses_of_the_delta_hedge_and_is_said_to_be_worse_than_the_tuned_one()
    {
        JsonNode result = await ResultAsync([.. Small, "hedge: {strategy: band, cost: 0.02, band: {width: 0}}"]);
        Assert.Equal(
            await Sandbox.LossesAsync(Sandbox.Spec([.. Small, "hedge: {strategy: delta, cost: 0.02}"])),
            await StoredLossesAsync((string)result["id"])
        );
        Assert.Equal(["policy", "delta", "band", "none"], Names(result));
        Assert.Matches(
            @"The policy is worse than the tuned band: its .* is higher by [\d.]+ \([\d.]+ to [\d.]+\)",
            Warnings(result)
        );

        JsonNode tuned = await ResultAsync([.. Small, "hedge: {strategy: band, cost: 0.02}"]),
            free = await ResultAsync([.. Small, "hedge: {strategy: delta}"]);
        Assert.Equal(["policy", "delta", "none"], Names(tuned));
        Assert.Equal(Figure(result, "band", "objective.value"), Number(tuned, "measures.0.value"));
        Assert.Equal(Figure(tuned, "none", "objective.value"), Number(tuned, "measures.0.unhedged"));
        Assert.Equal(
            Figure(tuned, "delta", "mean") - Column(await StoredLossesAsync((string)free["id"])).Average(),
            Figure(tuned, "delta", "costs"),
            1e-8
        );
        Assert.InRange(
            Figure(tuned, "delta", "costs") / (0.02 * 1000 * Figure(tuned, "delta", "turnover")),
            Math.Exp(-0.002 * 24),
            1
        );
    }

    [Fact]
    public async Task A_trained_policy_beats_its_start_and_is_stored_exported_replayed_and_measured_elsewhere()
    {
        await UseOwnServerAsync();
        JsonNode trained = await ResultAsync([.. Small, $"hedge: {{strategy: deep, cost: 0.02, {Brisk}}}"]);
        string id = (string)trained["id"],
            policy = (string)trained["model"],
            losses = await StoredLossesAsync(id);
        Assert.Equal(["policy", "delta", "band", "untrained", "none"], Names(trained));
        Assert.All(["delta", "untrained", "none"], rival =>
            Assert.InRange(Figure(trained, rival, "objective.difference_high"), double.MinValue, 0)
        );
        Assert.Equal(
            Number(trained, "measures.0.value") - Figure(trained, "band", "objective.value"),
            Figure(trained, "band", "measures.0.difference"),
            1e-9
        );

        string[] replay = (await Sandbox.SucceedAsync("runs", "show", id, "--scenario", "7"))
            .Output.TrimEnd()
            .Split('\n');
        Assert.EndsWith("cumulative_loss,holding,band_holding", replay[0]);
        Assert.Equal(Column(losses)[6], double.Parse(replay[^1].Split(',')[6]), 1e-4);

        await Sandbox.SucceedAsync("models", "export", policy, "p.safetensors");
        await Sandbox.SucceedAsync("models", "delete", policy);
        Assert.Equal(
            replay,
            (await Sandbox.SucceedAsync("runs", "show", id, "--scenario", "7")).Output.TrimEnd().Split('\n')
        );
        await Sandbox.SucceedAsync("models", "import", "p.safetensors");
        Assert.Matches($@"{policy} .* deep .* 95% CVaR", (await Sandbox.SucceedAsync("models", "list")).Output);
        Assert.Contains("kept", (await Sandbox.SucceedAsync("models", "show", policy)).Output);
        Sandbox.Environment["DOTNET_EnableAVX512"] = "0";
        Assert.Equal(
            losses,
            await Sandbox.LossesAsync(
                Sandbox.Spec([.. Small, $"hedge: {{policy: '{policy}', cost: 0.02}}"]),
                "--threads",
                "5"
            )
        );

        JsonNode elsewhere = await ResultAsync([
            .. TwoYears,
            Heston,
            $"hedge: {{policy: '{policy}', cost: 0.02}}",
            $"scenarios: {{file: '{Repository.At("tests/Product.Tests/Cases/scenarios.csv")}'}}",
            "procedure: {single_stage: {pilot_scenarios: 2000}}",
        ]);
        Assert.Contains("was trained for another contract, market or hedge", Warnings(elsewhere));
        Assert.Equal(["policy", "delta", "band", "none"], Names(elsewhere));
        foreach (
            var (line, fault) in new[]
            {
                ($"hedge: {{policy: '{(string)elsewhere["hedging"]["surface"]}'}}", "hedge.policy: .* is a metamodel"),
                ("hedge: {policy: nothing}", "hedge.policy: there is no policy"),
                ($"procedure: {{single_stage: {{metamodel: {{model: '{policy}'}}}}}}", "model: .* is a hedging policy"),
                ($"hedge: {{strategy: ppo, transfer: {{from: '{policy}'}}}}", "from: .* has dense: \\[12\\]"),
            }
        )
        {
            Child refused = await Sandbox.RunAsync("run", Sandbox.Spec([.. TwoYears, line]));
            Assert.Equal(2, refused.ExitCode);
            Assert.Matches(fault, refused.Error);
        }
    }

    [Fact]
    public async Task A_training_that_gains_nothing_is_warned_of() =>
        Assert.Contains(
            "did not clearly improve",
            Warnings(
                await ResultAsync([
                    .. Small,
                    "hedge: {strategy: deep, cost: 0.02, training: {epochs: 1, updates: 1, learning_rate: 1e-8}}",
                ])
            )
        );

    [Fact]
    public async Task A_study_sets_each_transfer_to_another_market_against_one_training_from_scratch()
    {
        await UseOwnServerAsync();
        JsonNode study = await ResultAsync([
            .. TwoYears,
            Heston,
            "scenarios: {count: 2000}",
            "procedure: {single_stage: {pilot_scenarios: 2000}}",
            $"hedge: {{strategy: ppo, cost: 0.02, {Brisk}}}",
            "study: {repetitions: 1, sources: [{name: gbm, set: {market.gbm: {drift: 0.06, volatility: 0.2}, procedure: exact}}], "
                + "sweep: [{field: hedge.transfer, values: [{from: gbm}, {from: gbm, method: features}, {from: gbm, method: distil}, {from: gbm, method: shaping}]}]}",
        ]);
        Assert.DoesNotContain("true value", Warnings(study));
        double[] jumpstarts =
        [
            .. study["study"]
                ["cells"]
                .AsArray()
                .Select(cell =>
                    Number(
                        cell["figures"].AsArray().Single(figure => (string)figure["key"] == "jumpstart"),
                        "value.value"
                    )
                ),
        ];
        Assert.True(jumpstarts is [> 0.3, _, > 0.3, 0], string.Join(' ', jumpstarts));

        JsonArray models = (await Sandbox.SucceedAsync("models", "list", "--json")).Json["models"].AsArray();
        Assert.Equal(
            (6, 1),
            (models.Count(model => model["policy"] is not null), models.Count(model => model["policy"] is null))
        );
        string id = (string)
            models.Single(model => (string)model["policy"]?["transfer"]?["method"] == "fine_tune")["id"];
        JsonNode tuned = (await Sandbox.SucceedAsync("models", "show", id, "--json")).Json,
            gain = tuned["policy"]["transfer"];
        double[] Risks(JsonNode curve) => [.. curve.AsArray().Select(epoch => Number(epoch, "risk"))];
        double[] own = Risks(tuned["policy"]["curve"]),
            scratch = Risks(gain["scratch_curve"]);
        double threshold = (0.1 * scratch[0]) + (0.9 * scratch.Min());
        Assert.Equal(
            (scratch[0] - own[0], "fine_tune"),
            (Number(gain, "jumpstart"), (string)tuned["ancestors"][0]["policy_method"])
        );
        Assert.Equal(-own.Sum(), Number(gain, "with_transfer.accumulated_reward"), 1e-9);
        Assert.Equal(
            3 * 512 * Array.FindIndex(scratch, risk => risk <= threshold),
            Number(gain, "from_scratch.episodes_to_threshold")
        );
        Assert.Equal([own[0], own[1], own[2], own[5], own[10]], Risks(gain["with_transfer"]["fixed_epochs"]));
        Assert.Matches(
            @"episodes to a risk of \S+ +\S+ +\S+",
            (await Sandbox.SucceedAsync("models", "show", id)).Output
        );
        await Sandbox.SucceedAsync("models", "export", id, "p.safetensors");
        await Sandbox.SucceedAsync("models", "import", "p.safetensors");
        Assert.Contains(
            "Jumpstart",
            (await Sandbox.SucceedAsync("runs", "show", (string)study["id"], "--table", "t.csv")).Output
        );
        Assert.Contains(",jumpstart,jumpstart_se,", File.ReadAllText(Sandbox.At("t.csv")));
    }

    [Fact]
    public async Task Each_stream_trades_as_the_run_did_with_a_memory_of_its_own_and_a_bad_state_changes_nothing()
    {
        Server server = Sandbox.Server;
        Run run = await server.EndAsync(
            (
                await server.SubmitAsync(
                    Sandbox.Spec([
                        .. Small,
                        $"hedge: {{strategy: recurrent_ppo, cost: 0.02, withhold: [regime], {Brisk}}}",
                    ])
                )
            ).Id
        );
        ReplayedDate[][] scenarios =
        [
            .. new[] { "1", "2" }.Select(id =>
                server.Risk.ReplayScenario(new() { Id = run.Id, Scenario = id }).Dates.ToArray()
            ),
        ];
        HedgeState State(ReplayedDate[] dates, int t) =>
            t == 0
                ? new()
                : new()
                {
                    Period = t,
                    Fund = dates[t].Fund,
                    Guarantee = dates[t].Guarantee,
                    Growth = dates[t].Index / dates[t - 1].Index,
                };
        using AsyncDuplexStreamingCall<StreamTradesRequest, StreamTradesResponse> first = server.Hedging.StreamTrades(),
            second = server.Hedging.StreamTrades();
        async Task<Trade> AskAsync(int stream, HedgeState state)
        {
            var call = stream == 0 ? first : second;
            await call.RequestStream.WriteAsync(
                new() { Policy = state is { Period: 0 } ? run.Model : "", State = state }
            );
            Assert.True(await call.ResponseStream.MoveNext());
            return call.ResponseStream.Current.Trade;
        }

        for (int t = 0; t < 24; t++)
        {
            foreach (var (stream, dates) in scenarios.Index())
            {
                HedgeState state = State(dates, t);
                foreach (
                    var (bad, field) in t != 5
                        ? []
                        : new (HedgeState, string)[]
                        {
                            (new(state) { Fund = double.NaN }, "fund"),
                            (new(state) { Growth = -0.02 }, "growth"),
                            (State(dates, 9), "period"),
                            (new(state) { Period = 24 }, "period"),
                            (new() { Period = 5 }, "fund"),
                            (new(state) { Variance = 0.1 }, "variance"),
                            (new(state) { Regime = 3 }, "regime"),
                            (null, "state"),
                        }
                )
                {
                    Assert.StartsWith($"{field}: ", (await AskAsync(stream, bad)).Error);
                }

                Trade trade = await AskAsync(stream, state);
                Assert.Equal(dates[t].Holding, trade.Holding, 1e-3);
                Assert.Equal(dates[t].Holding - (t == 0 ? 0 : dates[t - 1].Holding * state.Growth), trade.Amount, 1e-3);
                Assert.Equal(dates[t].CumulativeLoss, trade.Loss, 1e-3);
            }
        }

        using HttpResponseMessage posted = await server.Http.PostAsync(
            $"/v1/policies/{run.Model}:trade",
            new StringContent("""{"states": [{}]}""", null, "application/json")
        );
        Assert.Equal(
            scenarios[0][0].Holding,
            Number(JsonNode.Parse(await posted.Content.ReadAsStringAsync()), "trades.0.holding"),
            1e-3
        );
        Assert.Equal(
            HttpStatusCode.NotFound,
            (
                await server.Http.PostAsync(
                    "/v1/policies/none:trade",
                    new StringContent("{}", null, "application/json")
                )
            ).StatusCode
        );
        Assert.Equal(
            StatusCode.FailedPrecondition,
            Assert.Throws<RpcException>(() => server.Metamodels.Predict(new() { Model = run.Model })).StatusCode
        );
    }

    [Fact]
    public async Task On_nats_a_training_is_cancelled_and_killed_and_another_replica_goes_on_to_the_same_losses()
    {
        string spec = Sandbox.Spec([
            .. Small,
            "hedge: {strategy: ppo, cost: 0.02, training: {epochs: 60, dense: [12], validation_episodes: 2000}}",
        ]);
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1, ownExecutables: true);
        Assert.Contains(
            "No hedging service answers",
            (await Assert.ThrowsAsync<RpcException>(() => cluster.Gateway.SubmitAsync(spec))).Status.Detail
        );
        Child first = await cluster.AddHedgingAsync();
        await Wait.UntilAsync("the service is known", async () =>
            (await Sandbox.RunAsync("run", spec, "--check", "--server", cluster.Gateway.Url)).ExitCode == 0
        );
        string id = (await cluster.Gateway.SubmitAsync(spec)).Id;
        await cluster.Gateway.UntilAsync(id, run => run.Progress.Stage == "waiting for the metamodels service");
        await cluster.AddMetamodelsAsync();
        await cluster.Gateway.UntilAsync(id, run => run.Progress.PolicyCurve.Count > 2);
        await cluster.Gateway.Risk.CancelRunAsync(new() { Id = id });
        Run cancelled = await cluster.Gateway.EndAsync(id);
        Assert.Equal(RunState.Cancelled, cancelled.State);

        await cluster.Gateway.Risk.ResumeRunAsync(new() { Id = id });
        await cluster.Gateway.UntilAsync(id, run =>
            run.Progress.PolicyCurve.Count > cancelled.Progress.PolicyCurve.Count + 4
        );
        first.Signal("KILL");
        Child second = await cluster.AddHedgingAsync();
        Run done = await cluster.Gateway.EndAsync(id);
        Assert.InRange(int.Parse(Regex.Match(second.Error, @"at epoch (\d+),").Groups[1].Value), 6, 59);
        Assert.Equal(
            cancelled.Progress.PolicyCurve,
            done.Hedging.Policy.Policy.Curve.Take(cancelled.Progress.PolicyCurve.Count)
        );
        Assert.Equal(await Sandbox.LossesAsync(spec), await StoredLossesAsync(id, "--server", cluster.Gateway.Url));
        Assert.DoesNotContain("libtorch", File.ReadAllText($"/proc/{cluster.Workers[0].Id}/maps"));
    }

    private static IEnumerable<string> Names(JsonNode result) =>
        result["hedging"]["strategies"].AsArray().Select(strategy => (string)strategy["name"]);

    private static double Figure(JsonNode result, string strategy, string path) =>
        Number(result["hedging"]["strategies"].AsArray().Single(each => (string)each["name"] == strategy), path);
}
