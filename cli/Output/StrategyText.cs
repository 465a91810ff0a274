using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Hedging policies as people read them in a terminal.</summary>
internal static class StrategyText
{
    public static IEnumerable<string> Strategies(HedgingResult result) =>
        Table(
                [
                    ["Strategy", result.Objective, "policy less this", "mean", "costs", "turnover", "from drift"],
                    .. result.Strategies.Select(
                        string[] (each) =>
                            [
                                each.Label(),
                                each.Objective.Show(),
                                each.Objective.Gap(),
                                Figures.Rough(each.Mean),
                                Figures.Rough(each.Costs),
                                Figures.Rough(each.Turnover),
                                Figures.Rough(each.DriftGain),
                            ]
                    ),
                ],
                1,
                2,
                3,
                4,
                5,
                6
            )
            .Append(
                $"{result.BracketsNote()}Turnover is in premiums. From drift is the gain from not holding the delta."
            );

    public static IEnumerable<string> Transfer(PolicyTransfer? transfer) =>
        transfer is null
            ? []
            :
            [
                Labelled("Transfer", transfer.Outline()),
                .. Under(
                    ["", "with transfer", "from scratch"],
                    transfer
                        .Speeds()
                        .Select(string[] (row) => [row.Name, Show(row.WithTransfer), Show(row.FromScratch)]),
                    1,
                    2
                ),
            ];

    /// <summary>About twenty of the epochs, with the one that was kept.</summary>
    public static IEnumerable<string> Curve(PolicyTraining policy) =>
        policy.Curve.Count == 0
            ? []
            : Table(
                [
                    ["epoch", "episodes", policy.Objective, "mean", "costs", ""],
                    .. policy
                        .Curve.Where(epoch =>
                            epoch.Number % ((policy.Curve.Count / 20) + (policy.Curve.Count < 20 ? 1 : 0)) == 0
                            || epoch.Number == policy.BestEpoch
                        )
                        .Select(
                            string[] (epoch) =>
                                [
                                    $"{epoch.Number}",
                                    $"{epoch.Episodes:N0}",
                                    Figures.Rough(epoch.Risk),
                                    Figures.Rough(epoch.Mean),
                                    Figures.Rough(epoch.Costs),
                                    epoch.Number == policy.BestEpoch ? "kept" : "",
                                ]
                        ),
                ],
                0,
                1,
                2,
                3,
                4
            );

    private static string Show(double? figure) => figure is { } known ? Figures.Rough(known) : "never";
}
