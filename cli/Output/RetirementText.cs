using Nestor.Api.Text;
using static Nestor.Api.Text.RetirementOutlines;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Retirement plans and their economy in a terminal.</summary>
internal static class RetirementText
{
    public static IEnumerable<IEnumerable<string>> Sections(Run run) =>
        [
            [
                $"The money lasts in {Chance(run.Retirement.Probability)} of scenarios ({run.Retirement.Interval()}).",
                run.Retirement.RunningOut(),
            ],
            Assets(run.Retirement, run.Spec.Retirement.RetirementAge),
            run.WhatIf is null ? [] : Curves(run.WhatIf),
            run.Search is not { } found
                ? []
                :
                [
                    $"{found.Verdict(run.Spec.Retirement.Search)}:",
                    .. Labelled("", found.Plan.Outline()).Split('\n').Select(line => $"  {line.TrimStart()}"),
                    $"  On fresh scenarios it lasts in {Chance(found.Confirmed.Probability)} "
                        + $"({found.Confirmed.Interval()}).",
                ],
            Sweep(run.Metamodel?.Retirement),
        ];

    public static IEnumerable<string> Sweep(PlanTraining? training) =>
        training is not { Sweep.Count: > 0 }
            ? []
            : Table(
                [
                    ["Hidden units", "training RMSE", "test RMSE", "true RMSE"],
                    .. training.Sweep.Select(
                        string[] (trial) =>
                            [
                                $"{trial.Units}",
                                $"{trial.TrainingRmse:0.0000}",
                                $"{trial.TestRmse:0.0000}",
                                trial.HasTrueRmse ? $"{trial.TrueRmse:0.0000}" : "",
                            ]
                    ),
                ],
                0,
                1,
                2,
                3
            );

    public static string Economy(DescribeEconomyResponse economy)
    {
        static string Percent(double value) => $"{100 * value:0.0}%";
        string[] Last(EconomySeries series) =>
            [.. series.Fan.Where(each => each.Level is 0.05 or 0.5 or 0.95).Select(each => Percent(each.Values[^1]))];
        IEnumerable<string> series = Table(
            [
                ["Series", "mean", "sd", "last year: 5%", "median", "95%"],
                .. economy.Series.Select(
                    string[] (each) => [each.Name, Percent(each.Mean), Percent(each.Sd), .. Last(each)]
                ),
            ],
            1,
            2,
            3,
            4,
            5
        );
        string curve = string.Join(
            ", ",
            economy.Maturities.Zip(economy.Yields, (years, yield) => $"{Percent(yield)} at {years}")
        );
        return $"{string.Join('\n', series)}\n\nFrom {economy.Scenarios:N0} scenarios of "
            + $"{economy.Series[0].Fan[0].Values.Count} years. Yields now, by years to maturity: {curve}.";
    }

    private static IEnumerable<string> Assets(RetirementResult result, int retirementAge)
    {
        Percentile[] shown = [.. result.Assets.Where(each => each.Level is not (0.1 or 0.9))];
        return Table(
                [
                    [
                        "Age",
                        .. shown.Select(each => each.Level == 0.5 ? "median" : $"{each.Level * 100:0}%"),
                        "run out",
                    ],
                    .. result
                        .Milestones(retirementAge)
                        .Select(
                            string[] (i) =>
                                [
                                    $"{result.Ages[i]}",
                                    .. shown.Select(each => Amount(each.Values[i])),
                                    Chance(result.RunOut.Take(i + 1).Sum()),
                                ]
                        ),
                ],
                [.. Enumerable.Range(1, shown.Length + 1)]
            )
            .Prepend("Assets in today's money");
    }

    /// <summary>Those of the paper's figures 8 and 9. The JSON has every input's.</summary>
    private static IEnumerable<string> Curves(WhatIf whatIf)
    {
        (double Value, double Chance)[][] curves =
        [
            .. whatIf
                .Curves.Take(2)
                .Select(curve =>
                    curve
                        .Values.Zip(curve.Probabilities)
                        .Where(
                            (_, i) => i % Math.Max((curve.Values.Count - 1) / 5, 1) == 0 || i == curve.Values.Count - 1
                        )
                        .ToArray()
                ),
        ];
        string[] Cells(int curve, int row) =>
            row < curves[curve].Length
                ?
                [
                    $"{curves[curve][row].Value:0.###}",
                    Chance(curves[curve][row].Chance) + (whatIf.Curves[curve].Extrapolated ? " (extrapolated)" : ""),
                ]
                : ["", ""];
        return Table(
                [
                    ["retirement age", "lasts", "expense ratio", "lasts"],
                    .. Enumerable
                        .Range(0, curves.Max(curve => curve.Length))
                        .Select(string[] (row) => [.. Cells(0, row), .. Cells(1, row)]),
                ],
                0,
                1,
                2,
                3
            )
            .Prepend(
                $"What if, by the network, which gives this plan {Chance(whatIf.Probability)}"
                    + $"{(whatIf.HasExtrapolation ? " by extrapolation" : "")}"
            );
    }
}
