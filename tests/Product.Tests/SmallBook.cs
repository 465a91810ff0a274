namespace Nestor.Product.Tests;

/// <summary>A quarterly book of three products on two funds, short enough for brute force.</summary>
internal static class SmallBook
{
    public const string Hedge = "hedge: {strategy: delta_rho}";

    /// <summary>Enough for errors of about a hundredth of the losses' variance.</summary>
    public const string Pilot = "pilot_states: 24000, pilot_inner: 64";

    /// <summary>Lines for <see cref="Sandbox.Spec"/>. The first with a key stands.</summary>
    public static string[] Lines(params string[] lines)
    {
        string[] usual =
        [
            Market(shift: 0),
            "funds: [{name: growth, mix: {stocks: 1}}, {name: mixed, mix: {stocks: 0.4, bonds: 0.6}, fee: 0.001}]",
            "annuity: {period: quarter, gross_fee: 0.005, net_fee: 0.002, mortality: {table: gompertz_makeham}, "
                + "lapse: {model: dynamic, floor: 0.2, base: [{from: 0, rate: 0.01}]}}",
            "book: {file: b.csv, valuation_paths: 20000, products: [{name: M, rider: gmmb}, "
                + "{name: D, rider: gmdb, ratchet: true}, {name: W, rider: gmwb, withdrawal_rate: 0.04}]}",
            "greeks: {key_rates: [2, 5]}",
            Hedge,
            "scenarios: {count: 400}",
            $"procedure: {{single_stage: {{{Pilot}}}}}",
            "measures:",
        ];
        return [.. lines.Concat(usual).DistinctBy(line => line.Split(':')[0])];
    }

    /// <param name="shift">Of the whole curve.</param>
    public static string Market(double shift) =>
        $"market: {{per: year, curve: {{zero_rates: [{{years: 1, rate: {0.03 + shift}}}, {{years: 10, rate: {0.04 + shift}}}]}}, "
        + "hull_white: {mean_reversion: 0.05, volatility: 0.01}, "
        + "indices: [{name: stocks, risk_premium: 0.04, volatility: 0.18}, {name: bonds, risk_premium: 0.01, volatility: 0.05}], "
        + "correlations: [{between: [bonds, rate], value: -0.6}]}";

    /// <summary>Writes the file of policies, which repeat after twelve.</summary>
    /// <param name="stocks">Their growth.</param>
    /// <param name="quarters">The time that has passed.</param>
    public static void Write(Sandbox sandbox, int policies = 12, double stocks = 1, int quarters = 0)
    {
        string Row(int i) =>
            $"{"MDW"[i % 3]},{60 + i},{(500 + (30 * i)) * stocks},{(450 - (20 * i)) * (0.6 + (0.4 * stocks))},1000,"
            + $"{(i % 4) + quarters},{12 + i - quarters}";
        IEnumerable<string> rows = Enumerable.Range(0, policies).Select(i => Row(i % 12));
        File.WriteAllLines(
            sandbox.At("b.csv"),
            ["product,issue_age,growth,mixed,guarantee,elapsed,remaining", .. rows]
        );
    }
}
