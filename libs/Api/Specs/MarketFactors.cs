using Nestor.Api.Text;
using Nestor.Quant.Markets;

namespace Nestor.Api.Specs;

/// <summary>Which risk factors a spec's market has. These may be asked of a spec that has not been checked.</summary>
public static class MarketFactors
{
    /// <summary>What a correlation calls the short rate's shock.</summary>
    public const string Rate = "rate";

    /// <summary>With no other key rate, it shifts the whole curve.</summary>
    public const double UsualKeyRate = 10;

    /// <summary>
    /// Whether an account's growth and the discount need more than one index at a flat rate. A user's scenarios for a
    /// list of indices count, since they may bring their own yields.
    /// </summary>
    public static bool HasSeveralFactors(this RunSpec spec)
    {
        bool ofMarket = spec.Market is { Curve: not null } or { HullWhite: not null } or { Indices.Count: > 1 };
        bool ofScenarios =
            spec.Scenarios is { Backtest: null } scenarios
            && scenarios.SourceName() is not null
            && (scenarios.Yields != default || spec.Market?.Indices.Count > 0);
        return ofMarket || ofScenarios || spec.Funds.Count > 1 || spec.HedgesRho();
    }

    public static string[] IndexNames(this MarketSpec market) =>
        [.. market.Indices.Select(index => index.Name).DefaultIfEmpty(RiskFactor.Index.Name)];

    /// <summary>The key of its model of the indices.</summary>
    public static string ModelName(this MarketSpec market) =>
        market.Indices.Count > 0 ? "indices" : market.ModelCase.ShortName();

    /// <summary>In years.</summary>
    public static IReadOnlyList<double> KeyRates(this RunSpec spec) =>
        spec.Greeks is { KeyRates.Count: > 0 } ? spec.Greeks.KeyRates : [UsualKeyRate];

    public static bool HasHorizon(this RunSpec spec) => spec.Scenarios is { HasHorizon: true };

    /// <summary>Whether a scenario's loss needs the liability or its Greeks, and not only its own cash flows.</summary>
    public static bool ValuesScenarios(this RunSpec spec) =>
        spec.Scenarios is not null && (spec.HasHorizon() || spec.Hedge is { Strategy: not HedgeStrategy.None });

    /// <summary>
    /// With one factor there is at most one fund, and its fee is charged with the contract's gross fee.
    /// </summary>
    internal static double FoldedFundFee(this RunSpec spec) =>
        spec.HasSeveralFactors() ? 0 : spec.Funds.FirstOrDefault()?.Fee ?? 0;
}
