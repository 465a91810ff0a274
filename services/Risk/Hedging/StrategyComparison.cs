using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Hedging;

/// <summary>Sets a policy's losses beside those of its rivals in the same scenarios.</summary>
internal static class StrategyComparison
{
    /// <param name="independent">Whether the scenarios are, which the intervals assume.</param>
    public static HedgingResult Of(LossJob job, bool independent)
    {
        RunSpec spec = job.Request.Run.Spec;

        // A book whose funds are all empty still has guarantees to set its trades against.
        Book book = job.Request.Book;
        double fund = book.Total(policy => policy.Fund) is > 0 and var total ? total : book.Size();
        LossSample own = LossReport.Sample(job.Losses);
        StrategyResult[] strategies =
        [
            .. job
                .Request.Strategies!.Names()
                .Select((name, i) => Describe(name, job.LossesUnder(i), job.Costs[i], job.Turnover[i])),
            Describe(Hedges.Unhedged, job.Unhedged, 0, 0),
        ];
        StrategyResult delta = strategies.First(strategy => strategy.Name == Hedges.Delta);
        Array.ForEach(strategies, strategy =>
            strategy.DriftGain = delta.Mean - delta.Costs - (strategy.Mean - strategy.Costs)
        );
        return new HedgingResult { Objective = spec.Hedge.Objective.Label(), Strategies = { strategies } };

        StrategyResult Describe(string name, double[] losses, double costs, double turnover)
        {
            LossSample sample = name == Hedges.Policy ? own : LossReport.Sample(losses);
            return new StrategyResult
            {
                Name = name,
                Objective = Pair(spec.Hedge.Objective.ToObjective().Measure),
                Measures = { spec.Measures.Select(measure => Pair(measure.ToRiskMeasure())) },
                Mean = sample.MomentsOf(loss => loss).Mean,
                Costs = costs / losses.Length,
                Turnover = turnover / losses.Length / fund,
                Losses = LossReport.Histogram(sample),
            };

            PairedMeasure Pair(RiskMeasure measure)
            {
                var paired = new PairedMeasure { Value = measure.Of(sample).Value };
                if (sample != own && losses.Length > 1)
                {
                    (paired.Difference, double low, double high) = measure.Difference(job.Losses, own, losses, sample);
                    if (independent)
                    {
                        paired.DifferenceLow = low;
                        paired.DifferenceHigh = high;
                    }
                }

                return paired;
            }
        }
    }
}
