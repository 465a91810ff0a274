namespace Nestor.Api.Specs;

/// <summary>Checks a yield curve and the model that moves it. Their figures are yearly.</summary>
public static class CurveRules
{
    /// <summary>No zero rate is so high. A figure above it is a percentage.</summary>
    private const double MostRate = 0.6;
    private const double LeastRate = -0.1;
    private const double HighRate = 0.2;

    private const double MostVolatility = 0.05;
    private const double HighVolatility = 0.03;

    internal static void Resolve(CurveSpec curve, Findings findings)
    {
        const string Path = "market.curve";
        bool isListed = curve.ZeroRates.Count > 0;
        findings.OneOf(Path, isListed || curve.HasFile, "zero_rates", "file");
        findings.Check($"{Path}.file", !(isListed && curve.HasFile), "cannot be given together with zero_rates");
        if (curve.HasSha256)
        {
            curve.Sha256 = curve.Sha256.ToLowerInvariant();
        }

        findings.File(Path, curve.HasFile ? curve.File : null, curve.HasSha256 ? curve.Sha256 : null);
        findings.Without(Path, curve, curve.HasFile ? [] : FileSettings.Curve, "applies only with a file");
        ScenarioRules.Settings(curve, $"{Path}.", findings);
        bool isDay = curve.Date.Count(c => c == '-') == 2 && ScenarioRules.ParseDate(curve.Date, end: true) is not null;
        findings.Check($"{Path}.date", !curve.HasDate || isDay, "must be a date such as 2026-12-31");
        if (findings.AtMost($"{Path}.zero_rates", curve.ZeroRates.Count, Limits.CurvePoints))
        {
            CheckPoints(curve, findings);
        }
    }

    internal static void Resolve(HullWhiteSpec rates, Findings findings)
    {
        const string Path = "market.hull_white";
        if (findings.Required($"{Path}.mean_reversion", rates.HasMeanReversion))
        {
            findings.Between($"{Path}.mean_reversion", rates.MeanReversion, 0, 10);
        }

        bool isSound =
            findings.Required($"{Path}.volatility", rates.HasVolatility)
            && findings.Check(
                $"{Path}.volatility",
                rates.Volatility is >= 0 and <= MostVolatility,
                $"must be from 0 to {MostVolatility}, not {rates.Volatility}; for 1% a year write 0.01"
            );
        if (isSound && rates.Volatility > HighVolatility)
        {
            findings.Warnings.Add(
                $"{Path}.volatility is {rates.Volatility}, which moves the short rate by "
                    + $"{rates.Volatility * 1e4:0} basis points a year. It is used as given."
            );
        }
    }

    private static void CheckPoints(CurveSpec curve, Findings findings)
    {
        foreach (var (i, point) in curve.ZeroRates.Index())
        {
            string path = $"market.curve.zero_rates[{i}]";
            if (
                findings.Required($"{path}.years", point.HasYears)
                && findings.Between($"{path}.years", point.Years, 0, 200)
            )
            {
                findings.Check(
                    $"{path}.years",
                    i == 0 || point.Years > curve.ZeroRates[i - 1].Years,
                    "must be greater than at the point before"
                );
            }

            if (findings.Required($"{path}.rate", point.HasRate))
            {
                string hint =
                    Math.Abs(point.Rate) < 100 ? $"; for {point.Rate}% write {(decimal)point.Rate / 100}" : "";
                findings.Check(
                    $"{path}.rate",
                    point.Rate is >= LeastRate and <= MostRate,
                    $"must be from {LeastRate} to {MostRate}, not {point.Rate}{hint}"
                );
            }
        }

        if (curve.ZeroRates.FirstOrDefault(point => point.Rate is > HighRate and <= MostRate) is { } high)
        {
            findings.Warnings.Add(
                $"market.curve has a rate of {high.Rate * 100:0.#}% a year at {high.Years} years. "
                    + "Is the figure a percentage? It is used as given."
            );
        }
    }
}
