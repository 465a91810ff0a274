using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a market, and restates it in the contract's period.</summary>
internal static class MarketRules
{
    /// <summary>Compounding by more than e^30 over the term would overflow the kernel's floats.</summary>
    private const double MostCompounding = 30;

    /// <param name="annuity">Null when its period or term is at fault.</param>
    /// <returns>Whether its indices have sound names.</returns>
    public static bool Resolve(MarketSpec market, AnnuitySpec? annuity, Findings findings)
    {
        int before = findings.Faults.Count;
        findings.Choice("market.per", market.Per);
        CheckRates(market, findings);
        bool hasModel = market.ModelCase != MarketSpec.ModelOneofCase.None;
        findings.OneOf("market", hasModel || market.Indices.Count > 0, "gbm", "regime_switching", "heston", "indices");
        findings.Check(
            "market.indices",
            !hasModel || market.Indices.Count == 0,
            $"cannot be given together with {market.ModelCase.ShortName()}"
        );
        bool areNamed = IndexRules.Check(market, findings);
        if (areNamed)
        {
            IndexRules.CheckCorrelations(market, findings);
        }

        if (market.Gbm is { } gbm)
        {
            var returns = new Returns(
                "market.gbm",
                gbm.HasMeanLogReturn ? gbm.MeanLogReturn : null,
                gbm.HasDrift ? gbm.Drift : null,
                gbm.HasVolatility ? gbm.Volatility : null
            );
            returns.Check(market.Per, usualMean: 0.23, usualVolatility: 0.34, findings);
        }

        if (market.Heston is { } heston)
        {
            HestonRules.Resolve(heston, market.Per, findings);
        }

        if (market.RegimeSwitching is { } switching)
        {
            Check(switching, market.Per, findings);
            findings.Check(
                "market.per",
                annuity is null || market.Per == annuity.Period || market.Per == TimeUnit.Unspecified,
                $"regime switching per {market.Per.ShortName()} has no single meaning per "
                    + $"{annuity?.Period.ShortName()}, since regimes can change only once a period; "
                    + $"give the market per {annuity?.Period.ShortName()}, as annuity.period is"
            );
        }

        if (annuity is not null && findings.Faults.Count == before)
        {
            Convert(market, annuity.Period, findings);
            findings.Check(
                "market.rate",
                Math.Abs(market.Rate) * annuity.Term <= MostCompounding,
                $"times the term must be within ±{MostCompounding}; check market.per"
            );
        }

        return areNamed;
    }

    private static void CheckRates(MarketSpec market, Findings findings)
    {
        if (market.HullWhite is { } rates)
        {
            CurveRules.Resolve(rates, findings);
        }

        if (market.Curve is { } curve)
        {
            findings.Check("market.rate", !market.HasRate, "cannot be given together with curve");
            CurveRules.Resolve(curve, findings);
        }
        else if (
            findings.Check("market.rate", market.HasRate, "is required, unless curve is given")
            && findings.Fraction("market.rate", market.Rate, -1)
        )
        {
            findings.WarnOfUnit("market.rate", market.Rate, market.Per, 0.115);
        }
    }

    private static void Check(RegimeSwitchingSpec switching, TimeUnit per, Findings findings)
    {
        const string Path = "market.regime_switching";
        findings.Check(
            $"{Path}.regimes",
            switching.Regimes.Count == 2,
            $"must list two regimes, not {switching.Regimes.Count}"
        );
        foreach (var (i, regime) in switching.Regimes.Take(2).Index())
        {
            // A crisis regime is far wilder than any whole market, so it raises doubt later.
            string path = $"{Path}.regimes[{i}]";
            bool calmest = switching.Regimes.All(other => other.Volatility >= regime.Volatility);
            new Returns(
                path,
                regime.HasMeanLogReturn ? regime.MeanLogReturn : null,
                regime.HasDrift ? regime.Drift : null,
                regime.HasVolatility ? regime.Volatility : null
            ).Check(per, usualMean: calmest ? 0.35 : 0.7, usualVolatility: calmest ? 0.3 : 0.41, findings);
            if (findings.Required($"{path}.leave", regime.HasLeave))
            {
                findings.Fraction($"{path}.leave", regime.Leave);
            }
        }

        if (switching.HasInitialRegime)
        {
            findings.Count($"{Path}.initial_regime", switching.InitialRegime, 1, 2);
        }
        else if (switching.Regimes is [{ HasLeave: true, Leave: 0 }, { HasLeave: true, Leave: 0 }])
        {
            findings.Check($"{Path}.initial_regime", false, "is required when neither regime is ever left");
        }
    }

    private static void Convert(MarketSpec market, TimeUnit period, Findings findings)
    {
        if (market.Per == period)
        {
            return;
        }

        double Scale(double figure) => figure * market.Per.PerYear() / period.PerYear();
        if (market.HasRate)
        {
            market.Rate = Scale(market.Rate);
        }

        double largest = market switch
        {
            { Gbm: { } gbm } => Convert(gbm, Scale),
            { Heston: { } heston } => HestonRules.Convert(heston, Scale),
            _ => IndexRules.Convert(market, Scale),
        };
        market.Per = period;
        findings.Check(
            $"market.{market.ModelName()}",
            Math.Max(largest, Math.Abs(market.Rate)) <= 1,
            $"comes to a rate, mean or volatility above the limit of 1 a {period.ShortName()}; check market.per"
        );
    }

    /// <summary>Returns the larger of its mean and its volatility.</summary>
    private static double Convert(GbmSpec gbm, Func<double, double> scale)
    {
        gbm.Volatility *= Math.Sqrt(scale(1));
        if (gbm.HasDrift)
        {
            gbm.Drift = scale(gbm.Drift);
        }
        else
        {
            gbm.MeanLogReturn = scale(gbm.MeanLogReturn);
        }

        return Math.Max(gbm.Volatility, Math.Abs(gbm.Drift + gbm.MeanLogReturn));
    }

    private readonly record struct Returns(string Path, double? MeanLogReturn, double? Drift, double? Volatility)
    {
        public void Check(TimeUnit per, double usualMean, double usualVolatility, Findings findings)
        {
            string meanPath = $"{Path}.{(Drift is null ? "mean_log_return" : "drift")}";
            string volatilityPath = $"{Path}.volatility";
            double? mean = MeanLogReturn ?? Drift;
            if (
                findings.OneOf(Path, mean is not null, "mean_log_return", "drift")
                && findings.Fraction(meanPath, mean!.Value, -1)
            )
            {
                findings.WarnOfUnit(meanPath, mean.Value, per, usualMean);
            }

            if (
                findings.Required(volatilityPath, Volatility is not null)
                && findings.Fraction(volatilityPath, Volatility!.Value)
            )
            {
                findings.WarnOfUnit(volatilityPath, Volatility.Value, per, usualVolatility, power: 0.5);
            }
        }
    }
}
