using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Files.Histories;
using Nestor.Quant.Markets;

namespace Nestor.Scenarios;

/// <summary>Fits both markets to a history, and says how far the fits can be trusted.</summary>
internal static class MarketCalibration
{
    private const double UsualRate = 0.03;
    private static readonly string[] Names = ["mean_log_return", "volatility", "leave"];

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, if the history cannot give the model.</exception>
    public static CalibrateMarketResponse Of(PriceHistory history, string name, CalibrateMarketRequest request)
    {
        double[] returns = [.. history.Growth.Select(growth => Math.Log(growth))];
        int least =
            request.Model == FittedModel.RegimeSwitching ? Calibration.LeastForRegimes : Calibration.LeastForGbm;
        if (returns.Length < least || returns.Max() - returns.Min() < 1e-9)
        {
            string cause =
                returns.Length < least ? $"the fit needs at least {least} returns" : "the returns do not vary";
            throw FaultStatus.ToException(new Fault("file", $"{name}: {cause}; it has {history.Description}"));
        }

        LikelihoodFit gbm = Calibration.FitGbm(returns);
        LikelihoodFit? regimes = returns.Length >= Calibration.LeastForRegimes ? Calibration.FitRegimes(returns) : null;
        double[] chances = regimes is null ? [] : Calibration.FilteredRegimes(returns, regimes.Parameters);
        bool switching =
            request.Model == default ? regimes?.Aic < gbm.Aic : request.Model == FittedModel.RegimeSwitching;
        TimeUnit per = TimeUnits.OfMonths(history.Months);
        return new CalibrateMarketResponse
        {
            Description = history.Description,
            Warnings = { history.Warnings, Warnings(regimes, chances, switching) },
            Fits = { new[] { gbm, regimes }.OfType<LikelihoodFit>().Select(Describe) },
            Market = Market(switching ? regimes! : gbm, per, RateOf(request, per)),
            RateAssumed = !request.HasRate,
            Periods = { returns.Select(Period) },
        };

        HistoryPeriod Period(double logReturn, int i)
        {
            var period = new HistoryPeriod { Date = $"{history.Dates[i + 1]:yyyy-MM-dd}", LogReturn = logReturn };
            if (regimes is not null)
            {
                period.SecondRegimeChance = chances[i];
            }

            return period;
        }
    }

    /// <summary>The risk-free rate for a period.</summary>
    public static double RateOf(CalibrateMarketRequest request, TimeUnit per) =>
        (request.HasRate ? request.Rate : UsualRate) / per.PerYear();

    private static IEnumerable<string> Warnings(LikelihoodFit? regimes, double[] chances, bool chosen)
    {
        if (regimes is null)
        {
            yield return $"Two regimes are not fitted to fewer than {Calibration.LeastForRegimes} returns, "
                + "and with so few, the mean return of GBM is very uncertain.";
        }
        else if (regimes.StandardErrors is null)
        {
            yield return "The history does not pin down two regimes: the likelihood is flat or highest at a parameter's bound, "
                + "so it has no standard errors."
                + (chosen ? " Consider setting model to gbm." : "");
        }
        else if (chosen && Math.Min(chances.Sum(), chances.Length - chances.Sum()) is < 20 and var fewer)
        {
            yield return $"One regime rests on about {fewer:0} periods, "
                + "too few for its figures or their standard errors to be trusted.";
        }
    }

    private static MarketFit Describe(LikelihoodFit fit)
    {
        var described = new MarketFit
        {
            Model = fit.Parameters.Length == 2 ? FittedModel.Gbm : FittedModel.RegimeSwitching,
            LogLikelihood = fit.LogLikelihood,
            Aic = fit.Aic,
        };
        foreach (var (i, value) in fit.Parameters.Index())
        {
            var parameter = new FittedParameter { Name = Names[i % 3], Value = value };
            described.Parameters.Add(parameter);
            if (described.Model == FittedModel.RegimeSwitching)
            {
                parameter.Regime = 1 + (i / 3);
            }

            if (fit.StandardErrors is { } errors)
            {
                parameter.StandardError = errors[i];
            }
        }

        return described;
    }

    /// <summary>To four digits, which is finer than any standard error.</summary>
    private static MarketSpec Market(LikelihoodFit fit, TimeUnit per, double rate)
    {
        double[] p = [.. fit.Parameters.Select(value => double.Parse($"{value:G4}"))];
        var market = new MarketSpec { Per = per, Rate = double.Parse($"{rate:G6}") };
        return p.Length == 2
            ? new MarketSpec(market)
            {
                Gbm = new GbmSpec { MeanLogReturn = p[0], Volatility = p[1] },
            }
            : new MarketSpec(market)
            {
                RegimeSwitching = new()
                {
                    Regimes =
                    {
                        p.Chunk(3)
                            .Select(each => new RegimeSpec
                            {
                                MeanLogReturn = each[0],
                                Volatility = each[1],
                                Leave = each[2],
                            }),
                    },
                },
            };
    }
}
