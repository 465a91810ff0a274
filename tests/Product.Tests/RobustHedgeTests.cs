using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class RobustHedgeTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Contract =
        "annuity: {rider: gmmb, period: month, term: 24, premium: 1000, gross_fee: 0.002, net_fee: 0.001}";
    private const string Brisk =
        "training: {epochs: 20, updates: 3, batch: 1024, dense: [12], learning_rate: 0.02, validation_episodes: 4000}";

    [Fact]
    public async Task A_stress_has_the_losses_of_a_run_in_that_market()
    {
        const string Band = "strategy: band, cost: 0.01, band: {ratio: 0.8, width: 0.05}";
        JsonNode run = await RunAsync(Band);
        JsonNode withoutPremium = await RunAsync(Band, drift: 0.02);
        JsonNode wilder = await RunAsync(Band, volatility: 0.2);

        // The hedger's deltas do not depend on the drift. They do on the volatility, so there only no hedge is the same.
        Assert.Equal("no risk premium", (string)Field(run, "hedging.stresses.0.name"));
        Assert.Equal(Number(withoutPremium, "measures.0.value"), Stressed(run, 0, "policy", "value"), 1e-2);
        Assert.Equal(Number(wilder, "measures.0.unhedged"), Stressed(run, 1, "none", "value"), 1e-2);
    }

    [Fact]
    public async Task A_hedge_that_trusts_a_large_premium_is_warned_of_first_and_a_robust_one_beats_delta_without_it()
    {
        JsonNode trusting = await RunAsync($"strategy: deep, cost: 0.005, {Brisk}", drift: 0.25);
        JsonNode robust = await RunAsync($"strategy: deep, cost: 0.005, drift: robust, {Brisk}", drift: 0.25);

        Assert.Matches(
            "^Under stress the policy loses to the delta hedge.* with no risk premium.* Use hedge.drift: robust",
            (string)Field(trusting, "warnings.0")
        );
        Assert.True(Stressed(trusting, 0, "delta", "difference_low") > 0);
        Assert.True(Stressed(robust, 0, "delta", "difference_high") < 0);
        Assert.True(Number(robust, "hedging.strategies.1.objective.difference_high") < 0);
    }

    [Theory]
    [InlineData("ppo", "market")]
    [InlineData("recurrent_ppo", "robust")]
    public async Task An_agent_starts_as_the_tuned_band(string strategy, string drift)
    {
        JsonNode run = await RunAsync(
            $"strategy: {strategy}, cost: 0.02, drift: {drift}, training: {{epochs: 1, updates: 1}}"
        );

        double RiskOf(string name) => Number(Named(run["hedging"], name), "objective.value");
        double gainOfBand = RiskOf("delta") - RiskOf("band");
        Assert.Equal(RiskOf("band"), RiskOf("untrained"), 0.1 * gainOfBand);
    }

    private static JsonNode Named(JsonNode contest, string name) =>
        contest["strategies"].AsArray().First(each => (string)each["name"] == name);

    private static double Stressed(JsonNode run, int stress, string strategy, string figure) =>
        Number(Named(Field(run, $"hedging.stresses.{stress}"), strategy), $"objective.{figure}");

    private Task<JsonNode> RunAsync(string hedge, double drift = 0.08, double volatility = 0.16) =>
        ResultAsync(
            $"market: {{per: year, rate: 0.02, gbm: {{drift: {drift}, volatility: {volatility}}}}}",
            Contract,
            $"hedge: {{{hedge}}}",
            "scenarios: {count: 10000}",
            "procedure:"
        );
}
