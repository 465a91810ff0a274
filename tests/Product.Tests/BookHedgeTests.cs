using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class BookHedgeTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Costs = "cost: 0.01, bond_cost: 0.004";
    private const string Brisk = "epochs: 8, updates: 3, batch: 512, dense: [12], validation_episodes: 2000";
    private const string RoughSurface =
        "procedure: {single_stage: {pilot_states: 4000, pilot_inner: 8, metamodel: {epochs: 12}}}";
    private const string Accounts = "reserve: {expense: 1}\ncash_flows: {}\neffectiveness: {scenarios: 50}";

    private static readonly string[] Instruments = ["stocks", "bonds", "2y", "5y"];

    [Fact]
    public async Task A_band_of_no_width_has_the_losses_and_the_accounts_of_delta_rho()
    {
        SmallBook.Write(Sandbox);

        JsonNode plain = await RunAsync("strategy: delta_rho", Accounts, RoughSurface, "audit: none");
        JsonNode band = await RunAsync("strategy: band, band: {width: 0}", Accounts, RoughSurface);

        // The surface's own sums are in single precision.
        Assert.All(
            [
                "measures.1.value",
                "measures.1.unhedged",
                "reserve.best_efforts",
                "reserve.products.1.adjusted",
                "cash_flows.years.1.mean.hedge_gain",
                "cash_flows.years.1.tail.trading_costs",
                "cash_flows.products.2.tail.discounted_loss",
                "effectiveness.overall.ratio",
            ],
            path => Assert.Equal(Number(plain, path), Number(band, path), 1e-4 * Math.Abs(Number(plain, path)))
        );
        Assert.Equal(Instruments, Field(band, "hedging.instruments").AsArray().Select(name => (string)name));
        Assert.Contains("worse than the tuned band", Warnings(band));
    }

    [Fact]
    public async Task A_book_too_large_for_a_shard_is_measured_whole_and_its_accounts_and_shares_add_up()
    {
        const int Copies = 170;
        const string Hedge = "strategy: band, compressed_policies: 5, drift: market";
        SmallBook.Write(Sandbox);
        JsonNode once = await RunAsync("strategy: delta_rho", RoughSurface, "scenarios: {count: 40}", "audit: none");
        SmallBook.Write(Sandbox, policies: 12 * Copies);

        JsonNode run = await RunAsync(
            Hedge,
            RoughSurface,
            "scenarios: {count: 40}",
            "cash_flows: {tail: 0.7}",
            Book(paths: 100)
        );

        double tail = Number(run, "measures.0.value");
        double Total(string path) => Field(run, "cash_flows.years").AsArray().Sum(year => Number(year, path));
        Assert.Equal(Copies * Number(once, "measures.0.unhedged"), Number(run, "measures.0.unhedged"), 1e-3);
        Assert.Equal(tail, Total("tail.discounted_loss"), 1e-4 * Math.Abs(tail));
        Assert.Equal(tail, Number(run, "book.total.contributions.0.value"), 1e-6 * Math.Abs(tail));
        Assert.Equal(Column(await StoredLossesAsync((string)run["id"]))[6], Replay(run)[^1].CumulativeLoss, 1e-3);
    }

    [Fact]
    public async Task An_agent_beats_delta_rho_with_and_without_the_premium_serves_its_trades_and_goes_on_to_next_quarter()
    {
        SmallBook.Write(Sandbox);
        JsonNode run = await RunAsync($"strategy: deep, training: {{{Brisk}}}", "scenarios: {count: 4000}");
        string policy = (string)run["model"];

        Assert.Equal(
            ("robust", "98% CVaR"),
            ((string)Field(run, "spec.hedge.drift"), (string)Field(run, "hedging.objective"))
        );
        Assert.True(Number(run, "hedging.strategies.1.objective.difference_high") < 0);
        Assert.True(Number(run, "hedging.stresses.0.strategies.1.objective.difference_high") < 0);

        await Sandbox.SucceedAsync("models", "export", policy, "p.safetensors");
        await Sandbox.SucceedAsync("models", "import", "p.safetensors");
        AssertServes(policy, run);

        SmallBook.Write(Sandbox, stocks: 0.9, quarters: 1);
        JsonNode followed = await RunAsync($"policy: '{policy}'", "scenarios: {count: 4000}");
        JsonNode adapted = await RunAsync(
            $"strategy: deep, transfer: {{from: '{policy}', compare: false}}, training: {{epochs: 1, dense: [12], validation_episodes: 400}}",
            "scenarios: {count: 4000}"
        );

        Assert.Contains("was trained for another book", Warnings(followed));
        Assert.True(Number(followed, "hedging.strategies.1.objective.difference_high") < 0);
        Assert.Equal(Number(followed, "measures.1.value"), Number(adapted, "hedging.strategies.3.objective.value"));

        string rescaled = Sandbox.Spec(
            SmallBook.Lines([$"hedge: {{policy: '{policy}', compressed_policies: 3, {Costs}}}"])
        );
        Assert.DoesNotContain("compressed_policies", Warnings(followed));
        Assert.Contains("this run has 3.", (await Sandbox.SucceedAsync("run", rescaled, "--check", "--json")).Output);

        Child refused = await Sandbox.RunAsync("run", Sandbox.Spec([.. TwoYears, $"hedge: {{policy: '{policy}'}}"]));
        Assert.Contains("was made for a book, and has other inputs", refused.Error);
    }

    [Theory]
    [InlineData("ppo", "")]
    [InlineData("recurrent_ppo", ", horizon: 9")]
    public async Task Ppo_hedges_one_contract_in_a_market_of_several_factors_from_the_tuned_band(
        string strategy,
        string horizon
    )
    {
        JsonNode run = await ResultAsync(
            SmallBook.Market(shift: 0),
            "funds: [{name: mixed, mix: {stocks: 0.7, bonds: 0.3}}]",
            "annuity: {rider: gmmb, period: quarter, term: 16, premium: 1000}",
            $"hedge: {{strategy: {strategy}, {Costs}, training: {{epochs: 2, updates: 1, dense: [16], validation_episodes: 2000}}}}",
            $"scenarios: {{count: 2000{horizon}}}",
            "measures: [{cvar: 0.9}]",
            RoughSurface
        );

        double Risk(int place) => Number(run, $"hedging.strategies.{place}.objective.value");
        var (ofPolicy, ofDelta, ofBand) = (Risk(0), Risk(1), Risk(2));
        Assert.True(ofPolicy < ofBand + (0.25 * (ofDelta - ofBand)), $"{ofPolicy}, {ofBand}, {ofDelta}");
        Assert.Equal(Column(await StoredLossesAsync((string)run["id"]))[6], Replay(run)[^1].CumulativeLoss, 1e-6);
    }

    private static string Book(int paths) =>
        SmallBook
            .Lines()
            .Single(line => line.StartsWith("book:", StringComparison.Ordinal))
            .Replace("20000", $"{paths}");

    private void AssertServes(string policy, JsonNode run)
    {
        HedgeState Later(params string[] names) =>
            new()
            {
                Period = 1,
                Fund = 11_000,
                Guarantee = 11_800,
                Liability = 900,
                CashFlow = 20,
                Instruments =
                {
                    names.Select(name => new InstrumentState
                    {
                        Name = name,
                        Greek = 0,
                        Growth = 1.01,
                    }),
                },
            };
        var withOneHolding = new HedgeState
        {
            Instruments =
            {
                new InstrumentState { Name = "stocks", Holding = 1 },
            },
        };
        HedgeState[] states =
        [
            new(),
            Later("stocks"),
            Later("gold"),
            new(Later(Instruments)) { Growth = 1 },
            Later(Instruments),
            withOneHolding,
        ];

        Trade[] trades = [.. Sandbox.Server.Hedging.FindTrades(new() { Policy = policy, States = { states } }).Trades];

        double[] greeks = [.. Field(run, "valuation.sensitivities").AsArray().Select(greek => Number(greek, "value"))];
        double[] plain = [greeks[0], greeks[1], -10_000 * greeks[2] / 2, -10_000 * greeks[3] / 5];
        Assert.Equal(Instruments, trades[0].Instruments.Select(trade => trade.Name));
        Assert.All(trades[0].Instruments, (trade, i) => Assert.Equal(plain[i], trade.DeltaHolding, 1e-3));

        // The replay has the surface's own Greeks for today, where a served policy has the valuation's.
        Holding[] replayed = [.. Replay(run)[0].Holdings];
        Assert.All(trades[0].Instruments, (trade, i) =>
            Assert.Equal(
                replayed[i].Amount - replayed[i].DeltaAmount,
                trade.Holding - plain[i],
                0.05 * plain.Max(Math.Abs)
            )
        );
        Assert.StartsWith("instruments[bonds].greek: is required", trades[1].Error);
        Assert.StartsWith("instruments[0].name: must be stocks, bonds, 2y or 5y", trades[2].Error);
        Assert.StartsWith("growth: this policy is of a book", trades[3].Error);
        Assert.StartsWith("instruments[bonds].holding: is required, since another", trades[5].Error);
        Assert.All(trades[0].Instruments.Zip(trades[4].Instruments), pair =>
            Assert.Equal(1.01 * pair.First.Holding, pair.Second.Holding - pair.Second.Amount, 1e-6)
        );
    }

    private ReplayedDate[] Replay(JsonNode run) =>
        [.. Sandbox.Server.Risk.ReplayScenario(new() { Id = (string)run["id"], Scenario = "7" }).Dates];

    private Task<JsonNode> RunAsync(string hedge, params string[] lines) =>
        ResultAsync(SmallBook.Lines([$"hedge: {{{hedge}, {Costs}}}", .. lines]));
}
