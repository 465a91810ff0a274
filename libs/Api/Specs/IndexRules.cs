using Nestor.Api.Text;
using Nestor.Quant.Options;

namespace Nestor.Api.Specs;

/// <summary>Checks a market's indices and their correlations.</summary>
internal static class IndexRules
{
    /// <summary>Returns whether their names are sound, which funds and correlations depend on.</summary>
    public static bool Check(MarketSpec market, Findings findings)
    {
        if (!findings.AtMost("market.indices", market.Indices.Count, Limits.Indices))
        {
            return false;
        }

        bool areNamed = findings.Names("market.indices", [.. market.Indices.Select(index => index.Name)]);
        foreach (var (i, index) in market.Indices.Index())
        {
            string path = $"market.indices[{i}]";
            areNamed &= findings.Check(
                $"{path}.name",
                index.Name != MarketFactors.Rate,
                "cannot be rate, which is what a correlation calls the short rate"
            );
            ScenarioRules.Settings(new IndexSpec { Series = index.Series }, $"{path}.", findings);
            if (
                findings.Required($"{path}.risk_premium", index.HasRiskPremium)
                && findings.Fraction($"{path}.risk_premium", index.RiskPremium, -1)
            )
            {
                findings.WarnOfUnit($"{path}.risk_premium", index.RiskPremium, market.Per, usualYearly: 0.2);
            }

            if (
                findings.Required($"{path}.volatility", index.HasVolatility)
                && findings.Fraction($"{path}.volatility", index.Volatility)
            )
            {
                findings.WarnOfUnit($"{path}.volatility", index.Volatility, market.Per, usualYearly: 0.4, power: 0.5);
            }
        }

        return areNamed;
    }

    public static void CheckCorrelations(MarketSpec market, Findings findings)
    {
        const string Path = "market.correlations";
        string[] names = [.. market.IndexNames(), MarketFactors.Rate];
        int before = findings.Faults.Count;
        if (!findings.AtMost(Path, market.Correlations.Count, Limits.Indices * (Limits.Indices + 1) / 2))
        {
            return;
        }

        HashSet<string> pairs = [];
        foreach (var (i, pair) in market.Correlations.Index())
        {
            string path = $"{Path}[{i}]";
            bool isPair = findings.Check(
                $"{path}.between",
                pair.Between.Distinct().Count() == 2 && pair.Between.Count == 2,
                "must name two different indices, or an index and rate"
            );
            if (isPair && pair.Between.All(name => findings.Known($"{path}.between", name, names, "index")))
            {
                findings.Check(
                    $"{path}.between",
                    pairs.Add(string.Join(' ', pair.Between.Order(StringComparer.Ordinal))),
                    "names a pair that an earlier row already gives"
                );
            }

            if (findings.Required($"{path}.value", pair.HasValue))
            {
                findings.Fraction($"{path}.value", pair.Value, -1);
            }
        }

        if (findings.Faults.Count == before && market.Correlations.Count > 0)
        {
            CheckMatrix(market, findings);
        }
    }

    /// <summary>Restates them in another time unit, and returns the largest figure.</summary>
    public static double Convert(MarketSpec market, Func<double, double> scale)
    {
        foreach (IndexSpec index in market.Indices)
        {
            index.RiskPremium = scale(index.RiskPremium);
            index.Volatility *= Math.Sqrt(scale(1));
        }

        return market.Indices.Max(index => Math.Max(Math.Abs(index.RiskPremium), index.Volatility));
    }

    private static void CheckMatrix(MarketSpec market, Findings findings)
    {
        double[,] matrix = market.ToShockCorrelations();
        double least = Correlations.LeastEigenvalue(matrix);
        findings.Check(
            "market.correlations",
            least >= -Correlations.Rounding,
            "are not a correlation matrix: "
                + $"no shocks can have them all, since an eigenvalue is {Figures.Rough(least)}. "
                + "Pairs that are left out count as 0"
        );
        if (market.Heston is { } heston)
        {
            double most = Math.Sqrt(Math.Max(1 - (heston.Correlation * heston.Correlation), 0));
            findings.Check(
                "market.correlations",
                Math.Abs(matrix[0, 1]) <= most + Correlations.Rounding,
                "are not a correlation matrix: the rate is independent of Heston's variance, "
                    + $"so its correlation with the index can be at most {most:0.###} in size"
            );
        }

        if (market.HullWhite is null && market.Correlations.Any(pair => pair.Between.Contains(MarketFactors.Rate)))
        {
            findings.Warnings.Add(
                "The correlations with rate are not used: without market.hull_white, rates follow today's forwards."
            );
        }
    }
}
