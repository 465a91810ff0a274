using Nestor.Api.Text;
using Nestor.Quant.Retirement;

namespace Nestor.Api.Results.Charts;

/// <summary>The charts of a retirement plan, its network and its economy.</summary>
public static class RetirementFigures
{
    private static readonly Axis Age = new("Age, years");
    private static readonly Axis Lasts = new("Chance of lasting, %");

    public static Figure Assets(string title, RetirementResult result, int retirementAge)
    {
        Figure fan = RunFigures.Fan(title, Age, new("Assets in today's money"), result.Assets, result.Ages[0]);
        return fan with
        {
            Note = $"{fan.Note} From {result.Scenarios:N0} scenarios.",
            Marks = [new("retires", retirementAge)],
        };
    }

    public static Figure RunOut(RetirementResult result) =>
        new(
            "When it runs out",
            Age,
            new("% of all scenarios"),
            [
                Series.Of(
                    "run out",
                    SeriesStyle.Bars,
                    result.Ages.Zip(result.RunOut),
                    each => each.First,
                    each => 100 * each.Second
                ),
            ]
        )
        {
            Note = result.RunningOut(),
        };

    /// <summary>Over the retirement age, the expense ratio, and the shares of each mix.</summary>
    public static Figure[] Curves(WhatIf whatIf, Plan plan)
    {
        Figure Of(string title, string axis, int first, int count, double scale, string note) =>
            new(
                title,
                new(axis),
                Lasts,
                [
                    .. whatIf
                        .Curves.Skip(first)
                        .Take(count)
                        .Select(curve =>
                            Series.Of(
                                curve.Input.Split('.')[^1].Replace('_', ' '),
                                SeriesStyle.Line,
                                curve.Values.Zip(curve.Probabilities),
                                point => Math.Round(scale * point.First, 6),
                                point => 100 * point.Second
                            )
                        ),
                ]
            )
            {
                Note = whatIf.Curves[first].Extrapolated
                    ? "Extrapolated: another input is outside what the network was trained on."
                    : note,
                Marks = count == 1 ? [new("this plan", scale * plan.Numbers[first])] : [],
            };
        const string Held = "The rest of the plan stays as it is.";
        const string Shared = "As one share moves, the others keep their proportions.";
        return
        [
            Of("By retirement age", "Retirement age, years", 0, 1, 1, Held),
            Of("By spending", "Expenses, % of income", 1, 1, 100, Held),
            Of("By working mix", "Share before retirement, %", 2, 4, 100, Shared),
            Of("By retired mix", "Share in retirement, %", 6, 4, 100, Shared),
        ];
    }

    public static IEnumerable<Figure> Of(PlanTraining training)
    {
        yield return new Figure(
            "Network against simulation",
            new("Simulated chance, %"),
            new("Predicted chance, %"),
            [
                Series.Of(
                    "plans",
                    SeriesStyle.Points,
                    training.Simulated.Zip(training.Predicted),
                    plan => 100 * plan.First,
                    plan => 100 * plan.Second
                ),
                Series.Of("equal", SeriesStyle.Guide, [0.0, 100], each => each, each => each),
            ]
        )
        {
            Note =
                $"{training.Simulated.Count} plans that it never saw"
                + $"{(training.HasTrueRmse ? ", on fresh scenarios" : "")}.",
        };
        if (training.Sweep.Count > 0)
        {
            Series Errors(string name, Func<HiddenUnitsTrial, double> error) =>
                Series.Of(
                    name,
                    SeriesStyle.Marked,
                    training.Sweep.OrderBy(trial => trial.Units),
                    trial => trial.Units,
                    error
                );
            Series[] all =
            [
                Errors("training", trial => trial.TrainingRmse),
                Errors("test", trial => trial.TestRmse),
                Errors("test, on fresh scenarios", trial => trial.TrueRmse),
            ];
            yield return new Figure(
                "Error against hidden units",
                new("Units in one hidden layer"),
                new("Root mean square error, probability"),
                all[..(training.HasTrueRmse ? 3 : 2)]
            );
        }
    }

    public static Figure Fan(EconomySeries series) =>
        RunFigures.Fan(series.Label, new("Year"), new("% a year"), series.Fan, 1, 100);

    public static Figure YieldCurve(DescribeEconomyResponse economy) =>
        new(
            "Yield curve now",
            new("Maturity, years"),
            new("Zero-coupon yield, %"),
            [
                Series.Of(
                    "yield",
                    SeriesStyle.Marked,
                    economy.Maturities.Zip(economy.Yields),
                    each => each.First,
                    each => 100 * each.Second
                ),
            ]
        );
}
