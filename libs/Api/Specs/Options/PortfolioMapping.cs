using Nestor.Quant.Options;
using Nestor.Quant.Smoothers;

namespace Nestor.Api.Specs;

/// <summary>Turns a resolved spec's options and market into the objects that compute.</summary>
public static class PortfolioMapping
{
    /// <summary>
    /// Assets that no position is on are left out: they change no loss, and would only be noise to a metamodel.
    /// </summary>
    public static Portfolio ToPortfolio(this RunSpec spec)
    {
        MarketSpec market = spec.Market;
        Position[] positions =
        [
            .. spec.Options.Positions.SelectMany(each =>
                (each.HasAsset ? [market.FindAsset(each.Asset)] : Enumerable.Range(0, market.AssetCount())).Select(
                    each.ToPosition
                )
            ),
        ];
        int[] held = [.. positions.Select(position => position.Asset).Distinct().Order()];
        double[,] all = market.ToCorrelations();
        double[,] correlation = new double[held.Length, held.Length];
        foreach (var (a, b) in held.Index().SelectMany(a => held.Index().Select(b => (a, b))))
        {
            correlation[a.Index, b.Index] = all[a.Item, b.Item];
        }

        return new Portfolio(
            market.Rate,
            [.. held.Select(market.ToUnderlying)],
            correlation,
            [.. positions.Select(each => each with { Asset = Array.BinarySearch(held, each.Asset) })],
            spec.Options.Horizon,
            spec.Options.Step
        );
    }

    public static int AssetCount(this MarketSpec market) =>
        market.Underlyings.Count > 0 ? market.Underlyings.Count : market.Gbm?.Assets ?? market.Heston?.Assets ?? 1;

    /// <summary>Whether every position has one.</summary>
    public static bool HasClosedForms(this RunSpec spec) =>
        spec.Market?.Heston is null || spec.Options.Positions.All(position => position.Type == OptionType.European);

    public static Polynomials ToPolynomials(this RegressionSpec regression, Portfolio portfolio) =>
        new(
            StateFeatures.Kinds(portfolio),
            regression.Degree,
            regression.Basis == Basis.Laguerre,
            regression.CrossTerms
        );

    public static KernelRidge ToKernelRidge(this KrrSpec krr, int features, int scenarios) =>
        new(
            krr.HasCentres ? krr.Centres : KernelRidge.UsualCentres(features, scenarios),
            krr.HasSmoothness ? krr.Smoothness : null,
            krr.HasScale ? krr.Scale : null,
            krr.HasPenalty ? krr.Penalty : null
        );

    /// <summary>The place of the asset with this name or, if they have no names, this number; −1 for none.</summary>
    internal static int FindAsset(this MarketSpec market, string name) =>
        market.Underlyings.Any(each => each.Name.Length > 0)
            ? market
                .Underlyings.Select(each => each.Name)
                .ToList()
                .FindIndex(each => each.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        : int.TryParse(name, out int number) && number > 0 && number <= market.AssetCount() ? number - 1
        : -1;

    internal static Underlying ToUnderlying(this MarketSpec market, int asset)
    {
        UnderlyingSpec own = market.Underlyings.ElementAtOrDefault(asset) ?? new UnderlyingSpec();
        GbmSpec gbm = market.Gbm ?? new GbmSpec();
        HestonSpec heston = market.Heston ?? new HestonSpec();
        double volatility = own.HasVolatility ? own.Volatility : gbm.Volatility + Math.Sqrt(heston.LongRunVariance);
        double variance = volatility * volatility;
        double drift =
            own.HasDrift ? own.Drift
            : gbm.HasDrift || heston.HasDrift ? gbm.Drift + heston.Drift
            : gbm.MeanLogReturn + heston.MeanLogReturn + (variance / 2);
        return new Underlying(
            own.HasSpot ? own.Spot : gbm.Spot + heston.Spot,
            drift,
            volatility,
            own.HasDividend ? own.Dividend : gbm.Dividend + heston.Dividend
        )
        {
            Heston = market.Heston is null
                ? null
                : new VarianceProcess(
                    own.HasVolatility ? variance : heston.InitialVariance,
                    variance,
                    heston.MeanReversion,
                    heston.VolatilityOfVariance,
                    heston.Correlation
                ),
        };
    }

    internal static double[,] ToCorrelations(this MarketSpec market)
    {
        double[,] matrix = Correlations.Pairwise(
            market.AssetCount(),
            market.Gbm?.Correlation ?? market.Heston.AssetCorrelation
        );
        foreach (var (a, row) in market.CorrelationMatrix.Index())
        {
            for (int b = 0; b < a; b++)
            {
                matrix[a, b] = matrix[b, a] = row.Values[b];
            }
        }

        return matrix;
    }

    private static Position ToPosition(this PositionSpec position, int asset) =>
        new(asset, position.Right == Right.Call, position.Strike, position.Maturity, position.Quantity)
        {
            Asian = position.Type == OptionType.GeometricAsian,
            Barrier =
                position.Type == OptionType.Barrier
                    ? new Quant.Options.Barrier(
                        position.UpAndOut + position.DownAndOut,
                        position.HasUpAndOut,
                        position.LiveFrom
                    )
                    : null,
            Rebate = position.Rebate,
        };
}
