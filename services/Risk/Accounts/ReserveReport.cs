using Nestor.Api.Text;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Accounts;

/// <summary>Turns the scenario reserves into the stochastic reserve, and says how far it can be trusted.</summary>
internal static class ReserveReport
{
    // The places of the figures in a result.
    private const int Blended = 0;
    private const int BestEfforts = 1;
    private const int Capital = 3;

    public static void Add(Run run, ScenarioReserves reserves)
    {
        var rule = new StochasticReserve(run.Spec.Reserve.ErrorFactor);
        double[] hedged = LossReport.Checked(reserves.Hedged);
        double[] unhedged = LossReport.Checked(reserves.Unhedged);
        MeasureResult[] figures =
        [
            Describe("stochastic_reserve", rule.Of(hedged, unhedged)),
            Describe("best_efforts", SampledFigure.Of(StochasticReserve.Cte70, hedged)),
            Describe("adjusted", SampledFigure.Of(StochasticReserve.Cte70, unhedged)),
            Describe("cte_98", SampledFigure.Of(StochasticReserve.Cte98, hedged)),
        ];
        var sample = new LossSample(hedged);
        run.Reserve = new ReserveResult
        {
            StochasticReserve = figures[Blended].Value,
            BestEfforts = figures[BestEfforts].Value,
            Adjusted = figures[2].Value,
            Cte98 = figures[Capital].Value,
            Figures = { figures },
            SurrenderValue = reserves.SurrenderValue,
            ShareAtSurrenderValue = hedged.Average(reserve => reserve <= reserves.SurrenderValue ? 1 : 0),
            Distribution = LossReport.Histogram(sample),
        };
        if (run.Book is not null)
        {
            run.Reserve.Products.Add(Split(run, reserves, rule));
        }

        if (reserves.Noise() is { } noise)
        {
            AddBias(run, noise);
        }

        if (StochasticReserve.Cte70.Support(sample) is < LossReport.FewScenarios and var support)
        {
            run.Warnings.Add(
                $"The stochastic reserve rests on {support:0.##} of {sample.Count:N0} scenarios, "
                    + "too few for it to be trusted."
            );
        }
    }

    /// <summary>The figures that depend on the hedge, and so can have a bias or an error.</summary>
    public static MeasureResult[] Hedged(ReserveResult reserve) =>
        [reserve.Figures[Blended], reserve.Figures[BestEfforts], reserve.Figures[Capital]];

    /// <summary>How far each of those is too high, given how far a measure of the hedged scenario reserves is.</summary>
    public static double[] Excesses(Run run, Func<RiskMeasure, double> excessOf)
    {
        ReserveResult reserve = run.Reserve;
        double ofBestEfforts = excessOf(StochasticReserve.Cte70);
        var rule = new StochasticReserve(run.Spec.Reserve.ErrorFactor);
        double corrected = rule.Blend(reserve.BestEfforts - ofBestEfforts, reserve.Adjusted);
        double ofBlend = rule.Blend(reserve.BestEfforts, reserve.Adjusted) - corrected;
        return [ofBlend, ofBestEfforts, excessOf(StochasticReserve.Cte98)];
    }

    private static MeasureResult Describe(string kind, SampledFigure figure)
    {
        var result = new MeasureResult { Kind = kind, Value = figure.Value };
        if (figure.StandardError is not null)
        {
            result.Low = figure.Estimate.Low;
            result.High = figure.Estimate.High;
        }

        return result;
    }

    private static void AddBias(Run run, InnerNoise noise)
    {
        ReserveResult reserve = run.Reserve;
        double BiasOf(RiskMeasure measure) =>
            noise.Bias(measure, measure == StochasticReserve.Cte70 ? reserve.BestEfforts : reserve.Cte98);
        foreach (var (figure, bias) in Hedged(reserve).Zip(Excesses(run, BiasOf)))
        {
            figure.Bias = bias;
            if (LossReport.IsBiased(figure, run))
            {
                run.Warnings.Add(
                    $"Noise in the hedge makes the {figure.Label()} too {(bias > 0 ? "high" : "low")} by about "
                        + $"{figure.Show(Math.Abs(bias))}, which takes it outside {run.Yardstick("its interval")}. "
                        + "Use more inner paths."
                );
            }
        }
    }

    /// <summary>The cost of the net trades belongs to no product, and is shared by their sizes.</summary>
    private static IEnumerable<ReservePart> Split(Run run, ScenarioReserves reserves, StochasticReserve rule)
    {
        ReserveResult whole = run.Reserve;
        Dictionary<int, double> hedgedTail = StochasticReserve.Cte70.Weights(reserves.Hedged);
        Dictionary<int, double> unhedgedTail = StochasticReserve.Cte70.Weights(reserves.Unhedged);
        static double Mean(double[] needs, Dictionary<int, double> tail) =>
            tail.Sum(each => each.Value * needs[each.Key]);

        double costs = whole.BestEfforts - reserves.Products.Values.Sum(needs => Mean(needs.Hedged, hedgedTail));
        double weight = rule.WeightOfAdjusted(whole.BestEfforts, whole.Adjusted);
        foreach (ProductShare product in ProductShare.Of(run))
        {
            ProductNeeds needs = reserves.Products[product.Place];
            double bestEfforts = Mean(needs.Hedged, hedgedTail) + (product.Share * costs);
            double adjusted = Mean(needs.Unhedged, unhedgedTail);
            yield return new ReservePart
            {
                Name = product.Name,
                StochasticReserve = double.Lerp(bestEfforts, adjusted, weight),
                BestEfforts = bestEfforts,
                Adjusted = adjusted,
                SurrenderValue = needs.SurrenderValue,
            };
        }
    }
}
