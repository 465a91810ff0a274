using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a market, and restates it in the contract's period.</summary>
internal static class MarketRules
{
    /// <summary>Compounding by more than e^30 over the term would overflow the kernel's floats.</summary>
    private const double MostCompounding = 30;

    /// <param name="annuity">Null when its period or term is at fault.</param>
    public static void Resolve(MarketSpec market, AnnuitySpec? annuity, Findings findings)
    {
        int before = findings.Faults.Count;
        findings.Choice("market.per", market.Per);
        if (findings.Required("market.rate", market.HasRate) && findings.Fraction("market.rate", market.Rate, -1))
        {
            findings.WarnOfUnit("market.rate", market.Rate, market.Per, 0.115);
        }

        findings.OneOf(
            "market",
            market.ModelCase != MarketSpec.ModelOneofCase.None,
            "gbm",
            "regime_switching",
            "heston"
        );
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
        market.Rate = Scale(market.Rate);
        double largest = market.Gbm is { } gbm
            ? Math.Max(
                gbm.Volatility *= Math.Sqrt(Scale(1)),
                Math.Abs(gbm.HasDrift ? gbm.Drift = Scale(gbm.Drift) : gbm.MeanLogReturn = Scale(gbm.MeanLogReturn))
            )
            : HestonRules.Convert(market.Heston, Scale);
        market.Per = period;
        findings.Check(
            $"market.{market.ModelCase.ShortName()}",
            Math.Max(largest, Math.Abs(market.Rate)) <= 1,
            $"comes to a rate, mean or volatility above the limit of 1 a {period.ShortName()}; check market.per"
        );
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
