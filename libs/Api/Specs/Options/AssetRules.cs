using Nestor.Api.Text;
using Nestor.Quant.Options;

namespace Nestor.Api.Specs;

/// <summary>Checks the market of a book of options. It stays in its own time unit.</summary>
internal static class AssetRules
{
    public const double LeastPrice = 1e-6;
    public const double MostPrice = 1e12;

    private const double MostVolatility = 4;

    public static void Resolve(MarketSpec market, Findings findings)
    {
        findings.Choice("market.per", market.Per);
        if (findings.Required("market.rate", market.HasRate))
        {
            Rate("market.rate", market.Rate, 0.115);
        }

        if (
            market.RegimeSwitching is not null
            || !findings.OneOf("market", (market.Gbm, market.Heston) is not (null, null), "gbm", "heston")
        )
        {
            return;
        }

        GbmSpec gbm = market.Gbm ?? new GbmSpec();
        HestonSpec heston = market.Heston ?? new HestonSpec();
        string path = $"market.{market.ModelCase.ShortName()}";
        bool Own(Func<UnderlyingSpec, bool> given) => market.Underlyings.Count > 0 && market.Underlyings.All(given);
        if (
            findings.OneOf(
                path,
                gbm.GrowthCase != default || heston.GrowthCase != default || Own(each => each.HasDrift),
                "drift",
                "mean_log_return"
            )
        )
        {
            Rate(
                $"{path}.{(gbm.HasDrift || heston.HasDrift ? "drift" : "mean_log_return")}",
                gbm.Drift + gbm.MeanLogReturn + heston.Drift + heston.MeanLogReturn,
                0.23
            );
        }

        if (gbm.HasSpot || heston.HasSpot)
        {
            findings.Between($"{path}.spot", gbm.Spot + heston.Spot, LeastPrice, MostPrice);
        }
        else
        {
            findings.Required($"{path}.spot", Own(each => each.HasSpot));
        }

        Rate($"{path}.dividend", gbm.Dividend + heston.Dividend, 0.115);
        if (
            market.Gbm is not null
            && findings.Required($"{path}.volatility", gbm.HasVolatility || Own(each => each.HasVolatility))
        )
        {
            Volatility($"{path}.volatility", gbm.Volatility);
        }

        if (market.Heston is not null)
        {
            HestonRules.ResolveVariance(heston, market.Per, findings, required: !Own(each => each.HasVolatility));
        }

        foreach (var (i, own) in market.Underlyings.Take(Limits.Assets).Index())
        {
            string at = $"market.underlyings[{i}]";
            if (
                findings.Check(
                    $"{at}.name",
                    own.Name.Length > 0 || market.Underlyings.All(other => other.Name.Length == 0),
                    "is required, since other assets have names"
                )
                && findings.Check(
                    $"{at}.name",
                    own.Name.Length <= 60 && own.Name == Wording.Printable(own.Name.Trim()),
                    "must be one line of at most 60 characters, with no space at either end"
                )
            )
            {
                findings.Check(
                    $"{at}.name",
                    own.Name.Length == 0 || market.FindAsset(own.Name) == i,
                    "is the name of an earlier asset"
                );
            }

            if (own.HasSpot)
            {
                findings.Between($"{at}.spot", own.Spot, LeastPrice, MostPrice);
            }

            Rate($"{at}.drift", own.Drift, 0.23);
            Rate($"{at}.dividend", own.Dividend, 0.115);
            Volatility($"{at}.volatility", own.Volatility);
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
            findings.WarnOfUnit(field, sound ? value : 0, market.Per, usualYearly);
            return sound;
        }

        bool Volatility(string field, double value)
        {
            bool sound = findings.Fraction(field, value, 0, MostVolatility);
            findings.WarnOfUnit(field, sound ? value : 0, market.Per, 0.6, power: 0.5);
            return sound;
        }
    }

    private static void CheckCorrelations(MarketSpec market, string pairwisePath, double? pairwise, Findings findings)
    {
        const string Path = "market.correlation_matrix";
        int assets = market.AssetCount();
        int before = findings.Faults.Count;
        if (market.CorrelationMatrix is not { Count: > 0 } rows)
        {
            if (findings.Fraction(pairwisePath, pairwise ?? 0, -1))
            {
                findings.Check(
                    pairwisePath,
                    !(1 + (pairwise * (assets - 1)) < -Correlations.Rounding),
                    $"must be at least {-1.0 / (assets - 1):0.####} for {assets} assets: below that, "
                        + "their matrix is not positive semi-definite"
                );
            }

            if (pairwise is null && assets > 1)
            {
                findings.Warnings.Add($"The {assets} assets are taken as independent. Give {pairwisePath} or {Path}.");
            }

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
        for (int cell = 0; cell < assets * assets; cell++)
        {
            var (row, column) = Math.DivRem(cell, assets);
            string at = $"{Path}[{row}][{column}]";
            double value = rows[row].Values[column];
            double mirrored = rows[column].Values[row];
            bool sound =
                findings.Fraction(at, value, -1)
                && findings.Check(
                    at,
                    row != column || Math.Abs(value - 1) < 1e-9,
                    $"is on the diagonal, so it must be 1, not {value}"
                )
                && findings.Check(
                    at,
                    row < column || Math.Abs(value - mirrored) < 1e-9,
                    $"is {value}, and [{column}][{row}] is {mirrored}; the matrix must be symmetric"
                );
            if (!sound)
            {
                return;
            }
        }

        if (findings.Faults.Count == before && Correlations.LeastEigenvalue(market.ToCorrelations()) is var least)
        {
            findings.Check(
                Path,
                least >= -Correlations.Rounding,
                $"is not positive semi-definite: its least eigenvalue is {least:G3}, "
                    + "so no assets can have all these correlations at once"
            );
        }
    }
}
