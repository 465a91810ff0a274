using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Losses;

/// <summary>
/// Turns a run's losses into its measures, and says how far each can be trusted. It never sees the audit.
/// </summary>
internal static class LossReport
{
    private const int Bins = 60;

    /// <summary>
    /// With fewer scenarios behind a measure, its interval covers the truth less often than it claims.
    /// </summary>
    public const int FewScenarios = 20;

    /// <summary>
    /// Past this share of noise in the losses' variance, the first-order bias is a fifth or more too low.
    /// </summary>
    private const double MostNoiseShare = 0.35;

    /// <summary>Losses are cubed after squaring, for the tracking error's interval.</summary>
    private const double LargestLoss = 1e50;

    public static void Add(Run run, LossEstimate estimate)
    {
        LossSample losses = Sample(estimate.Losses);
        LossSample? unhedged = run.Spec.Hedge is { Strategy: not HedgeStrategy.None }
            ? Sample(estimate.Unhedged)
            : null;
        InnerNoise? noise = estimate.Noise;
        run.Distribution = new Distribution
        {
            Scenarios = losses.Count,
            Losses = Histogram(losses),
            Unhedged = unhedged is null ? null : Histogram(unhedged),
        };
        foreach (MeasureSpec spec in run.Spec.Measures)
        {
            RiskMeasure measure = spec.ToRiskMeasure();
            MeasureResult result = Describe(
                spec,
                measure.Of(losses).Widened(estimate.SharedError(measure)),
                losses.Count
            );
            run.Measures.Add(result);
            if (unhedged is not null)
            {
                result.Unhedged = measure.Of(unhedged).Value;
            }

            if (noise is not null)
            {
                result.Bias = noise.Bias(measure, result.Value);
            }

            if (measure.Support(losses) is < FewScenarios and var support)
            {
                run.Warnings.Add(
                    $"The {result.Label()} rests on {support:0.##} of {losses.Count:N0} scenarios, "
                        + $"too few for it{(run.HasWindowStep ? "" : " or its interval")} to be trusted."
                );
            }
        }

        run.Effectiveness = unhedged is null ? null : HedgeReductions.Of(run, estimate, losses, unhedged);
        double variance = noise is null ? 0 : losses.MomentsOf(loss => loss).Variance;
        if (noise is not null && Math.Sqrt(variance) > Rounding(run))
        {
            run.InnerNoiseShare = Math.Min(
                noise.Variance * losses.Count / (estimate.Resimulated?.Count ?? losses.Count) / variance,
                1
            );
        }

        run.IntervalsCover = (estimate.Predicted is not null, estimate.Inner > 0) switch
        {
            (true, true) => "They cover the sampling of scenarios and of inner paths, but not missed tail scenarios, "
                + "the bias from inner noise, nor error in the model.",
            (true, false) =>
                "They cover the sampling of scenarios, but not the metamodel's error, nor error in the model.",
            (false, true) => "They cover the sampling of scenarios and of inner paths, "
                + "but not the bias from inner noise, nor error in the model.",
            _ => "They cover the sampling of scenarios, but not error in the model.",
        };
        run.Warnings.Add(NoiseWarnings(run, estimate.Inner, noise));
    }

    /// <summary>Whether the value less its bias is outside the interval.</summary>
    public static bool IsBiased(MeasureResult measure, Run run) =>
        IsOutside(measure, measure.Value - (measure.Bias * Understatement(run.Spec)), run);

    /// <summary>
    /// By more than the kernel's rounding, which a loss with no spread would otherwise be blamed for.
    /// </summary>
    public static bool IsOutside(MeasureResult measure, double figure, Run run) =>
        measure.HasLow
        && Math.Max(measure.Low - figure, figure - measure.High) > (measure.Kind == "exceedance" ? 0 : Rounding(run));

    /// <summary>In money. A book has no premium, so its size is that of its policies.</summary>
    public static double Rounding(Run run) =>
        1e-6 * (run.Book?.Total is { } book ? Math.Max(book.Fund, book.Guarantee) : run.Spec.Annuity?.Premium)
        ?? run.Spec.ToPortfolio().Rounding;

    public static LossSample Sample(double[] losses) => new(Checked(losses));

    public static Histogram Histogram(LossSample losses) =>
        new()
        {
            Low = losses[1],
            High = losses[losses.Count],
            Counts = { losses.Histogram(losses[1], losses[losses.Count], Bins) },
        };

    /// <param name="scenarioAt">The index of the scenario at a place, where that is not the place itself.</param>
    public static double[] Checked(double[] losses, Func<int, int>? scenarioAt = null) =>
        Array.FindIndex(losses, loss => !(Math.Abs(loss) < LargestLoss)) is >= 0 and var place
            ? throw new RunFailedException(
                $"The loss of scenario number {(scenarioAt?.Invoke(place) ?? place) + 1} is too large to "
                    + "compute with. Check the market's time unit, or the growth factors in the file."
            )
            : losses;

    /// <summary>
    /// Noise in trades costs money that falls more slowly than 1/N, so the halves show about two thirds of that bias.
    /// </summary>
    private static double Understatement(RunSpec spec) => spec.Hedge is { Cost: > 0 } or { BondCost: > 0 } ? 1.5 : 1;

    public static MeasureResult Describe(MeasureSpec spec, Estimate estimate, long scenarios)
    {
        var result = new MeasureResult { Kind = spec.KindCase.ShortName(), Value = estimate.Value };
        if (spec.Level() is { } level)
        {
            result.Level = level;
        }

        if (spec.Threshold() is { } threshold)
        {
            result.Threshold = threshold;
        }

        if (scenarios > 1)
        {
            result.Low = estimate.Low;
            result.High = estimate.High;
        }

        return result;
    }

    private static IEnumerable<string> NoiseWarnings(Run run, int inner, InnerNoise? noise)
    {
        string field =
            $"procedure.{run.Spec.Procedure.KindCase.ShortName()}."
            + $"{(run.Spec.Procedure.Standard is { HasInner: false } ? "budget" : "inner")}";
        if (inner == 1 && noise is null)
        {
            yield return "One inner path is too few to tell the bias from inner noise, "
                + "and that bias can be several times the true figure. "
                + $"Do not rely on these measures: raise {field}"
                + $"{(run.Spec.Procedure.Standard is { HasInner: false } ? "" : " to 1,000 or so")}.";
        }

        if (run.InnerNoiseShare > MostNoiseShare)
        {
            yield return $"{inner:N0} inner path{(inner == 1 ? " is" : "s are")} too few to tell the bias well: "
                + $"inner noise is {run.InnerNoiseShare * 100:0}% of the variance of the losses, "
                + $"and the true bias is larger than the estimate of it. Raise {field}.";
        }

        foreach (MeasureResult measure in run.Measures.Where(measure => IsBiased(measure, run)))
        {
            // Aim at half the interval, which itself narrows as the noise goes.
            double bias = Math.Abs(measure.Bias);
            double room = measure.Bias > 0 ? measure.Value - measure.Low : measure.High - measure.Value;
            double enough =
                2
                * inner
                * bias
                / room
                * Math.Pow(Understatement(run.Spec), 2)
                / (1 - Math.Min(run.InnerNoiseShare, 0.9));
            yield return $"Bias from inner noise makes the {measure.Label()} too {(measure.Bias > 0 ? "high" : "low")} "
                + $"by about {measure.Show(bias)}"
                + $"{(run.Spec.Hedge?.Cost > 0 ? ", or half as much again with trading costs" : "")}, "
                + $"which takes it outside {run.Yardstick("its interval")}. "
                + (room > 0 ? $"Use about {RoundUp(enough):N0} inner paths." : "Use more inner paths.");
        }

        static double RoundUp(double paths)
        {
            double unit = Math.Pow(10, Math.Floor(Math.Log10(paths)));
            return Math.Ceiling(paths / unit) * unit;
        }
    }
}
