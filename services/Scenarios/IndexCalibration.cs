using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Files.Histories;
using Nestor.Quant.Markets;

namespace Nestor.Scenarios;

/// <summary>
/// Fits several lognormal indices and their correlations to the periods that all their histories have.
/// </summary>
internal static class IndexCalibration
{
    /// <summary>
    /// Correlations keep so many decimals, which rounds a matrix that is nearly singular by very little.
    /// </summary>
    private const int CorrelationDecimals = 6;

    /// <param name="histories">One for each of the request's indices.</param>
    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, if they cannot give the model.</exception>
    public static CalibrateMarketResponse Of(PriceHistory[] histories, string name, CalibrateMarketRequest request)
    {
        int PeriodOf(DateOnly day) => ((12 * day.Year) + day.Month - 1) / histories[0].Months;
        int start = histories.Max(history => PeriodOf(history.Dates[0]));
        int count = Math.Max(histories.Min(history => PeriodOf(history.Dates[^1])) - start, 0);
        double[][] returns =
        [
            .. histories.Select(history =>
                history
                    .Growth.Skip(start - PeriodOf(history.Dates[0]))
                    .Take(count)
                    .Select(growth => Math.Log(growth))
                    .ToArray()
            ),
        ];
        int least = Calibration.LeastForGbm + histories.Length;
        if (count < least)
        {
            throw Refusal(name, $"the fit needs at least {least} periods that every index has, and there are {count}");
        }

        Matrix<double> correlations = Correlation.PearsonMatrix(returns);
        double determinant = correlations.Determinant();
        if (!(determinant > 1e-9))
        {
            throw Refusal(name, "the returns of one index do not vary, or follow from the others'");
        }

        TimeUnit per = TimeUnits.OfMonths(histories[0].Months);
        double rate = MarketCalibration.RateOf(request, per);
        LikelihoodFit[] fits = Array.ConvertAll(returns, Calibration.FitGbm);
        var market = new MarketSpec { Per = per, Rate = double.Parse($"{rate:G6}") };
        var fit = new MarketFit { Model = FittedModel.Indices };
        string[] names = Names(request.Indices);
        for (int i = 0; i < names.Length; i++)
        {
            AddIndex(names[i], fits[i], rate, market, fit);
        }

        for (int i = 0; i < names.Length; i++)
        {
            for (int j = i + 1; j < names.Length; j++)
            {
                double value = correlations[i, j];
                market.Correlations.Add(
                    new CorrelationSpec
                    {
                        Between = { names[i], names[j] },
                        Value = Math.Round(value, CorrelationDecimals),
                    }
                );
                fit.Parameters.Add(
                    new FittedParameter
                    {
                        Name = $"{names[i]} and {names[j]}: correlation",
                        Value = value,
                        StandardError = (1 - (value * value)) / Math.Sqrt(count),
                    }
                );
            }
        }

        fit.LogLikelihood = fits.Sum(each => each.LogLikelihood) - (count * Math.Log(determinant) / 2);
        fit.Aic = 2 * (fit.Parameters.Count - fit.LogLikelihood);
        IEnumerable<DateOnly> dates = histories[0].Dates.Skip(start - PeriodOf(histories[0].Dates[0]) + 1);
        return new CalibrateMarketResponse
        {
            Description =
                $"{count:N0} returns that all {names.Length} indices have. The first has {histories[0].Description}",
            Warnings = { WarningsByIndex(histories, names), ShortenedWarnings(histories, count) },
            Fits = { fit },
            Market = market,
            RateAssumed = !request.HasRate,
            Periods =
            {
                dates
                    .Take(count)
                    .Select(
                        (day, t) =>
                            new HistoryPeriod
                            {
                                Date = $"{day:yyyy-MM-dd}",
                                LogReturn = returns[0][t],
                                LogReturns = { returns.Select(series => series[t]) },
                            }
                    ),
            },
        };
    }

    private static void AddIndex(string name, LikelihoodFit own, double rate, MarketSpec market, MarketFit fit)
    {
        double volatility = own.Parameters[1];
        double premium = own.Parameters[0] + (volatility * volatility / 2) - rate;
        double premiumError = double.Hypot(own.StandardErrors![0], volatility * own.StandardErrors[1]);
        market.Indices.Add(
            new IndexSpec
            {
                Name = name,
                RiskPremium = double.Parse($"{premium:G4}"),
                Volatility = double.Parse($"{volatility:G4}"),
            }
        );
        fit.Parameters.Add(
            new FittedParameter
            {
                Name = $"{name}: risk_premium",
                Value = premium,
                StandardError = premiumError,
            }
        );
        fit.Parameters.Add(
            new FittedParameter
            {
                Name = $"{name}: volatility",
                Value = volatility,
                StandardError = own.StandardErrors[1],
            }
        );
    }

    /// <summary>
    /// Each heading as a name that a spec takes, with its place where that is needed to tell it apart.
    /// </summary>
    private static string[] Names(IList<string> headings)
    {
        string[] names =
        [
            .. headings.Select(heading =>
                string.Concat(heading.Trim().Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_').Take(60)).Trim('_')
            ),
        ];
        bool IsSound(string name) =>
            name is not ("" or MarketFactors.Rate)
            && names.Count(other => other.Equals(name, StringComparison.OrdinalIgnoreCase)) == 1;
        return [.. names.Select((name, i) => IsSound(name) ? name : $"{name}_{i + 1}")];
    }

    /// <summary>A warning that only some histories have names them.</summary>
    private static IEnumerable<string> WarningsByIndex(PriceHistory[] histories, string[] names)
    {
        foreach (string warning in histories.SelectMany(history => history.Warnings).Distinct())
        {
            string[] indices = [.. names.Where((_, index) => histories[index].Warnings.Contains(warning))];
            yield return indices.Length == names.Length ? warning : $"For {string.Join(" and ", indices)}: {warning}";
        }
    }

    private static IEnumerable<string> ShortenedWarnings(PriceHistory[] histories, int count)
    {
        int longest = histories.Max(history => history.Growth.Length);
        if (longest > count)
        {
            yield return $"The longest history has {longest:N0} returns, "
                + $"and only the {count:N0} that every index has are used.";
        }
    }

    private static Grpc.Core.RpcException Refusal(string name, string cause) =>
        FaultStatus.ToException(new Fault("file", $"{name}: {cause}"));
}
