using Nestor.Api.Text;
using Nestor.Quant.Options;

namespace Nestor.Api.Specs;

/// <summary>Checks an economy, and fills in its defaults.</summary>
internal static class EconomyRules
{
    private const string Path = "retirement.economy";

    /// <summary>
    /// Hegstrom's (2010) Appendix A. It gives no correlation of the long rate with inflation, so that is the product of
    /// the other two.
    /// </summary>
    private static readonly EconomySpec Defaults = new()
    {
        RealRate = new()
        {
            Start = 0,
            Speed = 1,
            Volatility = 0.01,
            Floor = -0.05,
        },
        LongRate = new()
        {
            Start = 0.007,
            Mean = 0.028,
            Speed = 0.1,
            Volatility = 0.0165,
        },
        Inflation = new()
        {
            Start = 0.01,
            Mean = 0.048,
            Speed = 0.4,
            Volatility = 0.04,
            Floor = -0.02,
        },
        LargeStocks = new()
        {
            Calm = Regime(0.008, 0.039, 0.011),
            Wild = Regime(-0.011, 0.113, 0.059),
            StartsWild = false,
        },
        SmallStocks = new()
        {
            Calm = Regime(0.01, 0.052, 0.024),
            Wild = Regime(0.003, 0.166, 0.1),
            StartsWild = false,
        },
        DividendYield = new()
        {
            Start = 0.015,
            Mean = 0.015,
            Speed = 0,
            Volatility = 0.13,
        },
        Correlations = new()
        {
            RealLong = 0.5,
            RealInflation = -0.3,
            LongInflation = -0.15,
            StockRegimes = 0.9,
            StockReturns = 0.95,
            DividendStocks = -0.25,
        },
        BondMaturity = 10,
        BondDuration = 7,
    };

    public static void Resolve(EconomySpec economy, Findings findings)
    {
        EconomySpec given = economy.Clone();
        economy.MergeFrom(Defaults);
        economy.MergeFrom(given);
        int before = findings.Faults.Count;
        findings.Without(
            $"{Path}.real_rate",
            economy.RealRate,
            ["mean"],
            "does not apply: the real rate reverts to long_rate, which has a mean"
        );
        foreach (
            var (name, rate) in new[]
            {
                ("real_rate", economy.RealRate),
                ("long_rate", economy.LongRate),
                ("inflation", economy.Inflation),
                ("dividend_yield", economy.DividendYield),
            }
        )
        {
            Check(rate, $"{Path}.{name}", name == "dividend_yield" ? 1e-6 : -0.5, findings);
        }

        foreach (
            var (name, regime) in new[]
            {
                ("large_stocks.calm", economy.LargeStocks.Calm),
                ("large_stocks.wild", economy.LargeStocks.Wild),
                ("small_stocks.calm", economy.SmallStocks.Calm),
                ("small_stocks.wild", economy.SmallStocks.Wild),
            }
        )
        {
            findings.Fraction($"{Path}.{name}.monthly_mean", regime.MonthlyMean, -0.2, 0.2);
            findings.Fraction($"{Path}.{name}.monthly_volatility", regime.MonthlyVolatility, 0, 0.5);
            findings.Fraction($"{Path}.{name}.monthly_leave", regime.MonthlyLeave);
            findings.WarnOfUnit($"{Path}.{name}.monthly_mean", regime.MonthlyMean, TimeUnit.Month, 0.4);
            findings.WarnOfUnit(
                $"{Path}.{name}.monthly_volatility",
                regime.MonthlyVolatility,
                TimeUnit.Month,
                name.EndsWith("calm", StringComparison.Ordinal) ? 0.4 : 0.8,
                0.5
            );
        }

        foreach (var (name, value) in MessageWriter.Leaves(economy.Correlations))
        {
            findings.Fraction($"{Path}.correlations.{name}", (double)value, -1);
        }

        findings.Between($"{Path}.bond_maturity", economy.BondMaturity, 0.25, 30);
        findings.Between($"{Path}.bond_duration", economy.BondDuration, 0, 30);
        findings.Check(
            $"{Path}.correlations",
            findings.Faults.Count > before
                || Correlations.LeastEigenvalue(economy.ToEconomy().Correlations.Rates) >= -Correlations.Rounding,
            "real_long, real_inflation and long_inflation cannot all hold: their matrix is not positive semi-definite"
        );
    }

    private static StockRegimeSpec Regime(double mean, double volatility, double leave) =>
        new()
        {
            MonthlyMean = mean,
            MonthlyVolatility = volatility,
            MonthlyLeave = leave,
        };

    private static void Check(RateSpec rate, string path, double least, Findings findings)
    {
        bool started = findings.Fraction($"{path}.start", rate.Start, least);
        if (rate.HasMean)
        {
            findings.Fraction($"{path}.mean", rate.Mean, least);
        }

        // Above 12, a month's Euler step would overshoot the mean.
        findings.Between($"{path}.speed", rate.Speed, 0, 12);
        findings.Fraction($"{path}.volatility", rate.Volatility, 0, 0.5);
        if (rate.HasFloor && findings.Fraction($"{path}.floor", rate.Floor, least > 0 ? least : -1))
        {
            findings.Check(
                $"{path}.start",
                !started || rate.Start >= rate.Floor,
                $"is {rate.Start}, which is below the floor of {rate.Floor}"
            );
        }
    }
}
