using Nestor.Api.Text;
using Nestor.Quant.Options;

namespace Nestor.Api.Specs;

/// <summary>Checks the market of a book of options. It stays in its own time unit.</summary>
internal static class AssetRules
{
    public const double LeastPrice = 1e-6,
        MostPrice = 1e12;

    private const double MostVolatility = 4;

    public static void Resolve(MarketSpec market, Findings findings)
    {
        findings.Choice("market.per", market.Per);
        _ = findings.Required("market.rate", market.HasRate) && Rate("market.rate", market.Rate, 0.115);
        if (
            market.RegimeSwitching is not null
            || !findings.OneOf("market", (market.Gbm, market.Heston) is not (null, null), "gbm", "heston")
        )
        {
            return;
        }

        var (gbm, heston, path) = (
            market.Gbm ?? new GbmSpec(),
            market.Heston ?? new HestonSpec(),
            $"market.{market.ModelCase.ShortName()}"
        );
        bool Own(Func<UnderlyingSpec, bool> given) => market.Underlyings.Count > 0 && market.Underlyings.All(given);
        _ =
            findings.OneOf(
                path,
                gbm.GrowthCase != default || heston.GrowthCase != default || Own(each => each.HasDrift),
                "drift",
                "mean_log_return"
            )
            && Rate(
                $"{path}.{(gbm.HasDrift || heston.HasDrift ? "drift" : "mean_log_return")}",
                gbm.Drift + gbm.MeanLogReturn + heston.Drift + heston.MeanLogReturn,
                0.23
            );
        _ =
            gbm.HasSpot || heston.HasSpot
                ? findings.Between($"{path}.spot", gbm.Spot + heston.Spot, LeastPrice, MostPrice)
                : findings.Required($"{path}.spot", Own(each => each.HasSpot));
        Rate($"{path}.dividend", gbm.Dividend + heston.Dividend, 0.115);
        _ =
            market.Gbm is null
            || (
                findings.Required($"{path}.volatility", gbm.HasVolatility || Own(each => each.HasVolatility))
                && Volatility($"{path}.volatility", gbm.Volatility)
            );
        if (market.Heston is not null)
        {
            HestonRules.ResolveVariance(heston, market.Per, findings, required: !Own(each => each.HasVolatility));
        }

        foreach (var (i, own) in market.Underlyings.Take(Limits.Assets).Index())
        {
            string at = $"market.underlyings[{i}]";
            _ =
                findings.Check(
                    $"{at}.name",
                    own.Name.Length > 0 || market.Underlyings.All(other => other.Name.Length == 0),
                    "is required, since others have names"
                )
                && findings.Check(
                    $"{at}.name",
                    own.Name.Length <= 60 && own.Name == Wording.Printable(own.Name.Trim()),
                    "must be one line of at most 60 characters, with no space at either end"
                )
                && findings.Check(
                    $"{at}.name",
                    own.Name.Length == 0 || market.FindAsset(own.Name) == i,
                    "is the name of an earlier asset"
                );
            _ =
                (!own.HasSpot || findings.Between($"{at}.spot", own.Spot, LeastPrice, MostPrice))
                & Rate($"{at}.drift", own.Drift, 0.23)
                & Rate($"{at}.dividend", own.Dividend, 0.115)
                & Volatility($"{at}.volatility", own.Volatility);
        }

        int assets =
            gbm.HasAssets || heston.HasAssets
                ? gbm.Assets + heston.Assets
                : Math.Max(market.Underlyings.Count > 0 ? market.Underlyings.Count : market.CorrelationMatrix.Count, 1);
        if (market.Underlyings.Count == 0)
        {
            gbm.Assets = heston.Assets = assets;
        }

        if (
            findings.Check(
                "market.underlyings",
                market.Underlyings.Count <= Limits.Assets,
                $"may list at most {Limits.Assets} assets"
            )
            && findings.Count($"{path}.assets", assets, 1, Limits.Assets)
            && findings.Check(
                $"{path}.assets",
                assets == market.AssetCount(),
                $"is {assets}, and market.underlyings lists {market.Underlyings.Count}; leave it out"
            )
        )
        {
            CheckCorrelations(
                market,
                $"{path}.{(market.Gbm is null ? "asset_" : "")}correlation",
                gbm.HasCorrelation || heston.HasAssetCorrelation ? gbm.Correlation + heston.AssetCorrelation : null,
                findings
            );
        }

        bool Rate(string field, double value, double usualYearly)
        {
            bool sound = findings.Fraction(field, value, -1);
            findings.DoubtUnit(field, sound ? value : 0, market.Per, usualYearly);
            return sound;
        }

        bool Volatility(string field, double value)
        {
            bool sound = findings.Fraction(field, value, 0, MostVolatility);
            findings.DoubtUnit(field, sound ? value : 0, market.Per, 0.6, power: 0.5);
            return sound;
        }
    }

    private static void CheckCorrelations(MarketSpec market, string pairwisePath, double? pairwise, Findings findings)
    {
        const string Path = "market.correlation_matrix";
        int assets = market.AssetCount(),
            before = findings.Faults.Count;
        if (market.CorrelationMatrix is not { Count: > 0 } rows)
        {
            _ =
                findings.Fraction(pairwisePath, pairwise ?? 0, -1)
                && findings.Check(
                    pairwisePath,
                    !(1 + (pairwise * (assets - 1)) < -Correlations.Rounding),
                    $"must be at least {-1.0 / (assets - 1):0.####} for {assets} assets: below that, their matrix is not positive semi-definite"
                );
            findings.Warnings.AddRange(
                pairwise is null && assets > 1
                    ? [$"The {assets} assets are taken as independent. Give {pairwisePath} or {Path}."]
                    : []
            );
            return;
        }

        findings.Check(pairwisePath, pairwise is null, $"cannot be given together with {Path}");
        if (
            !findings.Check(
                Path,
                rows.Count == assets,
                $"must have a row for each of the {assets} assets, not {rows.Count}"
            )
            || !rows.Index()
                .All(row =>
                    findings.Check(
                        $"{Path}[{row.Index}]",
                        row.Item.Values.Count == assets,
                        $"must have {assets} correlations, not {row.Item.Values.Count}"
                    )
                )
        )
        {
            return;
        }

        // Only the first fault: one slip, such as a row left out, would repeat through the matrix.
        _ = Enumerable
            .Range(0, assets)
            .SelectMany(a =>
                Enumerable
                    .Range(0, assets)
                    .Select(b => (Row: a, Column: b, Value: rows[a].Values[b], At: $"{Path}[{a}][{b}]"))
            )
            .All(cell =>
                findings.Fraction(cell.At, cell.Value, -1)
                && findings.Check(
                    cell.At,
                    cell.Row != cell.Column || Math.Abs(cell.Value - 1) < 1e-9,
                    $"is on the diagonal, so it must be 1, not {cell.Value}"
                )
                && findings.Check(
                    cell.At,
                    cell.Row < cell.Column || Math.Abs(cell.Value - rows[cell.Column].Values[cell.Row]) < 1e-9,
                    $"is {cell.Value}, and [{cell.Column}][{cell.Row}] is {rows[cell.Column].Values[cell.Row]}; the matrix must be symmetric"
                )
            );
        if (findings.Faults.Count == before && Correlations.LeastEigenvalue(market.ToCorrelations()) is var least)
        {
            findings.Check(
                Path,
                least >= -Correlations.Rounding,
                $"is not positive semi-definite: its least eigenvalue is {least:G3}, so no assets can have all these correlations at once"
            );
        }
    }
}
