using Nestor.Api.Text;
using Nestor.Quant.Measures;

namespace Nestor.Risk.Studies;

/// <summary>The little that a study keeps of each of its runs.</summary>
/// <param name="said">The study's own warnings, which need no repeating.</param>
internal sealed class RunOutcome(Run run, IEnumerable<string> said)
{
    public string? Failure { get; } =
        run.State == RunState.Succeeded ? null
        : run.HasFailure ? $"Run {run.Id}: {run.Failure}"
        : $"Run {run.Id} was cancelled.";

    public string? Warning { get; } =
        run.State == RunState.Succeeded && run.Warnings.Except(said).FirstOrDefault() is { } first
            ? $"Run {run.Id}: {first}"
            : null;

    public string Model { get; } = run.Model;

    public Budget? Budget { get; } = run.Budget;

    /// <summary>The measures, then a valuation's figures, each with the error that the audit found.</summary>
    public (string Label, double Value, double? Error)[] Figures { get; } =
    [
        .. run.Headlines()
            .Select(measure =>
                (
                    measure.Label(),
                    measure.Value,
                    measure.HasError && run.Hedging is null ? measure.Error : (double?)null
                )
            ),
        .. run.Valuation is not { } v
            ? []
            : new (string, double, double?)[]
            {
                ("liability", v.Value, v.HasExactValue ? v.Value - v.ExactValue : null),
                ("dollar delta", v.DollarDelta, v.HasExactValue ? v.DollarDelta - v.ExactDollarDelta : null),
            },
        .. run
            .Shocks.Take(run.Spec.Shocks?.List.Count ?? 0)
            .Select((shock, place) => ($"liability after shock {place + 1}", shock.Valuation.Value, (double?)null)),
        .. run.Solved is { HasValue: true } fee
            ? new (string, double, double?)[] { ("fair fee", fee.Value, null) }
            : [],
    ];

    public double? TrueMse { get; } =
        run.Hedging is not null ? null
        : run.Audit is { HasMetamodelTrueMse: true } ? run.Audit.MetamodelTrueMse
        : run.Audit is { HasTrueMse: true } ? run.Audit.TrueMse
        : null;

    public ModelScores? Scores { get; } = run.Metamodel?.Scores;

    public (double Pearson, double Spearman)? Correlations { get; } =
        run.Audit is { HasPearson: true } ? (run.Audit.Pearson, run.Audit.Spearman) : null;

    public double? TailRecall { get; } =
        run is { Hedging: null, Audit.HasTailRecall: true } ? run.Audit.TailRecall : null;

    public double? SafetyMargin { get; } = run.SecondStage?.SafetyMargin;

    public StudyFigure[] Extras { get; } =
        run.Hedging is not null ? [.. Hedging.StrategyFigures.Of(run.Hedging)]
        : run.Portfolio is not null ? [.. Portfolios.PortfolioFigures.Of(run.Portfolio)]
        : run.Retirement is not null ? [.. Retirement.RetirementFigures.Of(run)]
        : [];

    public bool OfPolicy { get; } = run.Hedging is not null;
}

/// <summary>Turns the repetitions of one combination into means with standard errors.</summary>
internal static class StudyTable
{
    public static StudyCell Summarise(string[] values, RunOutcome[] outcomes, Mean[] reference)
    {
        RunOutcome[] runs = [.. outcomes.Where(outcome => outcome.Failure is null)];
        return new StudyCell
        {
            Values = { values.Select(value => Wording.ClipTo(value, 200)) },
            Succeeded = runs.Length,
            Failed = outcomes.Length - runs.Length,
            Measures =
            {
                (runs.MinBy(run => run.Figures.Length)?.Figures ?? []).Select(
                    (_, i) => Summarise([.. runs.Select(run => run.Figures[i])], reference.ElementAtOrDefault(i))
                ),
            },
            TrueMse = MeanOf(runs.Select(run => run.TrueMse)),
            TrainingMse = MeanOf(runs.Select(run => run.Scores?.TrainingMse)),
            TestMse = MeanOf(runs.Select(run => run.Scores?.TestMse)),
            Pearson = MeanOf(runs.Select(run => run.Correlations?.Pearson)),
            Spearman = MeanOf(runs.Select(run => run.Correlations?.Spearman)),
            TailRecall = MeanOf(runs.Select(run => run.TailRecall)),
            SafetyMargin = MeanOf(runs.Select(run => run.SafetyMargin)),
            ShareOfStandard = MeanOf(
                runs.Select(run =>
                    run.Budget is { HasShareOfStandard: true } ? run.Budget.ShareOfStandard : (double?)null
                )
            ),
            PathSteps = MeanOf(runs.Select(run => run.Budget?.PathSteps)),
            Figures =
            {
                runs.SelectMany(run => run.Extras)
                    .GroupBy(
                        extra => extra.Key,
                        (_, same) =>
                            new StudyFigure(same.First())
                            {
                                Value = MeanOf(same.Select(extra => (double?)extra.Value.Value)),
                            }
                    ),
            },
        };
    }

    private static StudyMeasure Summarise((string Label, double Value, double? Error)[] figures, Mean? reference)
    {
        double?[] errors = [.. figures.Select(figure => figure.Value - reference?.Value ?? figure.Error)];
        Mean? bias = MeanOf(errors);
        return new StudyMeasure
        {
            Label = figures[0].Label,
            Value = MeanOf(figures.Select(figure => (double?)figure.Value)),
            Reference = reference,
            Bias = bias,
            BiasSquared = bias is null ? null : Squared(bias),
            Variance = VarianceOf([
                .. errors.Contains(null) ? figures.Select(figure => figure.Value) : errors.OfType<double>(),
            ]),
            Mse = MeanOf(errors.Select(error => error * error)),
        };
    }

    /// <summary>A noisy mean's square is too large by its variance.</summary>
    private static Mean Squared(Mean mean)
    {
        double square = mean.Value * mean.Value;
        if (!mean.HasStandardError)
        {
            return new Mean { Value = square };
        }

        double variance = mean.StandardError * mean.StandardError;
        return new Mean
        {
            Value = Math.Max(square - variance, 0),
            StandardError = mean.StandardError * Math.Sqrt(Math.Max((4 * square) - (2 * variance), 2 * variance)),
        };
    }

    private static Mean? MeanOf(IEnumerable<double?> figures)
    {
        double[] known = [.. figures.OfType<double>()];
        return known.Length == 0
            ? null
            : new LossSample(known).MomentsOf(figure => figure) switch
            {
                { Count: 1, Mean: var only } => new Mean { Value = only },
                var moments => new Mean
                {
                    Value = moments.Mean,
                    StandardError = Math.Sqrt(moments.Variance / moments.Count),
                },
            };
    }

    /// <summary>
    /// Its standard error is √((μ₄ − σ⁴ (n − 3) / (n − 1)) / n), with a normal's μ₄ as the least, since a few runs
    /// understate it.
    /// </summary>
    private static Mean? VarianceOf(double[] figures)
    {
        var sample = new LossSample(figures);
        Moments moments = sample.MomentsOf(figure => figure);
        double n = moments.Count;
        double square = moments.Variance * moments.Variance;
        double fourth = Math.Max(sample.MomentsOf(figure => Math.Pow(figure - moments.Mean, 4)).Mean, 3 * square);
        return n < 2
            ? null
            : new Mean
            {
                Value = moments.Variance,
                StandardError = Math.Sqrt((fourth - (square * (n - 3) / (n - 1))) / n),
            };
    }
}
