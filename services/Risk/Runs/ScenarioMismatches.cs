using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;
using Nestor.Quant.Markets;
using Nestor.Quant.Rates;

namespace Nestor.Risk.Runs;

/// <summary>Warns where a user's scenarios and the spec's market do not agree.</summary>
internal static class ScenarioMismatches
{
    /// <summary>A month's volatility is 0.58 of a quarter's, and that is the nearest pair of units.</summary>
    private const double NearestUnits = 0.62;

    /// <summary>Curves that were bootstrapped in different ways differ by up to about five basis points.</summary>
    private const double SameCurve = 5e-4;

    /// <summary>A quarter of them choose the best epoch, and for the 95% CVaR that leaves 25 in the tail.</summary>
    private const int FewToLearnFrom = 2000;

    public static IEnumerable<string> Of(ScenarioSet set, RunSpec spec)
    {
        string name = spec.Scenarios.SourceName()!;
        if (set.HasRegimes && spec.Market.RegimeSwitching is null)
        {
            yield return $"The regimes in {name} are not used: the market does not switch regimes.";
        }

        if (OfVolatility(set, spec, name) is { } volatility)
        {
            yield return volatility;
        }

        if (
            set.Quotes() is { } quotes
            && OfCurve(quotes.ToCurve([.. set.StartingYields]), quotes, spec.Market, name) is { } curve
        )
        {
            yield return curve;
        }

        if (set.Tenors.Count == 0 && spec.Market is { Curve: not null } or { HullWhite: not null })
        {
            yield return $"{name} has no yields, so in every scenario rates follow today's forwards.";
        }

        if (set.Tenors.Count > 0 && spec.Hedge.HasRule() && !spec.HedgesRho() && spec.HasSeveralFactors())
        {
            yield return $"{name} has yields, but the hedge holds no bonds. Give hedge.bond_cost, even as 0, to add them.";
        }

        if (
            set.Tenors.Count > 0
            && spec.Hedge is { HasHeldOut: false }
            && spec.Hedge.HasRule()
            && spec.HedgesAsBook()
            && spec.Procedure.Metamodel() is { HasModel: false }
        )
        {
            yield return $"The Greek surface learns from the spec's market, so it has not seen the curves of {name}, and is less "
                + "accurate where they differ. With hedge.held_out, it learns from a part of them.";
        }

        if (
            spec.Hedge is { HasHeldOut: true, HasPolicy: false }
            && set.Count - spec.MeasuredOf(set.Count) is < FewToLearnFrom and var left
        )
        {
            yield return $"Only {left:N0} scenarios of {name} are left to learn from, so the policy may learn their "
                + "noise. The result is still fair, since it is measured on the other scenarios.";
        }
    }

    private static string? OfVolatility(ScenarioSet set, RunSpec spec, string name)
    {
        Market market = spec.Market.ToMarket();
        double[] expected = market is LognormalMarket lognormal
            ? [.. lognormal.Regimes.Select(regime => regime.Volatility)]
            : [market.TypicalVolatility];
        if (
            !set.HasVolatility
            || (set.Volatility >= NearestUnits * expected.Min() && set.Volatility <= expected.Max() / NearestUnits)
        )
        {
            return null;
        }

        string advice = spec.Scenarios.Backtest is null
            ? $"Is each of their periods one {spec.Annuity.Period.ShortName()}? If not, set per where the file is read."
            : "'nestor calibrate' fits a market to them.";
        string index = spec.Market.Indices.Count > 1 ? $" in {spec.Market.Indices[0].Name}" : "";
        return $"The scenarios in {name} have a volatility of {set.Volatility:G2} a period{index}, "
            + $"and the market {string.Join(" or ", expected.Select(v => $"{v:G2}"))}. {advice}";
    }

    private static string? OfCurve(ZeroCurve own, YieldQuotes quotes, MarketSpec market, string name)
    {
        ZeroCurve today = market.ToCurve();
        double farthest = quotes.Tenors.MaxBy(years => Math.Abs(own.RateAt(years) - today.RateAt(years)));
        if (Math.Abs(own.RateAt(farthest) - today.RateAt(farthest)) <= SameCurve)
        {
            return null;
        }

        return $"The curve of period 0 in {name} disagrees with market.{(market.Curve is null ? "rate" : "curve")}: "
            + $"at {farthest:0.##} years its zero rate is {own.RateAt(farthest) * 100:0.00}%, "
            + $"and the market's {today.RateAt(farthest) * 100:0.00}%. "
            + "The losses use the file's curves, and today's liability uses the market's.";
    }
}
