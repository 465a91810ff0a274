using Nestor.Api.Specs;

namespace Nestor.Api.Text;

/// <summary>Hedging policies and their results in plain words.</summary>
public static class StrategyOutlines
{
    public static string Label(this ObjectiveSpec objective) =>
        objective.HasCvar ? $"{(decimal)objective.Cvar * 100:0.########}% CVaR"
        : objective.HasEntropic ? $"entropic risk at {objective.Entropic}"
        : $"mean + {objective.MeanVariance} × variance";

    /// <param name="plain">The hedge that the run's policy is set against.</param>
    public static string Label(this StrategyResult strategy, HedgeStrategy plain) =>
        strategy.Name switch
        {
            Hedges.Delta => plain.Label(),
            Hedges.Unhedged => "no hedge",
            Hedges.Untrained => "before training",
            Hedges.Band => "tuned band",
            _ => strategy.Name,
        };

    public static string Label(this HedgeStrategy plain) => plain.ShortName().Replace('_', '-');

    public static string Outline(this BandSpec band) =>
        $"{band.Ratio:0.###} of the delta, with a width of {Figures.Rough(band.Width)}";

    /// <summary>The figure, with the digits that its gap to the policy's supports.</summary>
    public static string Show(this PairedMeasure paired) =>
        paired.DifferenceHigh > paired.DifferenceLow
            ? Figures.Round(
                paired.Value,
                Math.Max((paired.DifferenceHigh - paired.DifferenceLow) / 2, Math.Abs(paired.Value) / 100)
            )
            : Figures.Round(paired.Value, Math.Abs(paired.Value) / 100);

    /// <summary>With both ends of its interval, which is skewed. Empty for the policy itself.</summary>
    public static string Gap(this PairedMeasure paired) =>
        !paired.HasDifference ? ""
        : (paired.DifferenceHigh - paired.DifferenceLow) / 2 is > 0 and var half
            ? $"{Figures.Round(paired.Difference, half)} ({Figures.Round(paired.DifferenceLow, half)} to "
                + $"{Figures.Round(paired.DifferenceHigh, half)})"
        : Figures.Rough(paired.Difference);

    /// <summary>Null for the band, where the policy is that band.</summary>
    public static StrategyResult? Strategy(this StressResult stress, string name) =>
        stress.Strategies.FirstOrDefault(strategy => strategy.Name == name);

    /// <summary>Starts the note under a table of strategies. Empty where the scenarios give no intervals.</summary>
    public static string BracketsNote(this HedgingResult result) =>
        result.Strategies.Any(strategy => strategy.Objective.HasDifferenceLow)
            ? "Brackets hold a paired 95% interval. "
            : "";

    /// <summary>What the policy was given and set against.</summary>
    public static string Outline(this HedgingResult result)
    {
        string informed = result switch
        {
            { Instruments.Count: > 0 } => $"traded {string.Join(", ", result.Instruments)}, with the Greeks and the "
                + $"liability from Greek surface {result.Surface}",
            { Surface.Length: > 0 } => $"had the delta and the liability from delta surface {result.Surface}",
            _ => "had the delta and the liability from the exact engine",
        };
        bool hasRival = result.Strategies.Any(strategy => strategy.Name == Hedges.Band);
        string band = hasRival ? $" The tuned band is at {result.Band.Outline()}." : "";
        return $"Every strategy met the same scenarios, and {informed}.{band}";
    }

    public static string Outline(this PolicyTransfer transfer)
    {
        string source = $"{(transfer.Sources.Count > 1 ? "policies" : "policy")} {string.Join(", ", transfer.Sources)}";
        return transfer.Method switch
            {
                PolicyTransferMethod.Features => $"It kept the hidden layers of {source}.",
                PolicyTransferMethod.Distil => $"It was distilled from {source}.",
                PolicyTransferMethod.Shaping => $"Its rewards were shaped by the value function of {source}.",
                _ => $"It started from {source}.",
            }
            + (
                transfer.WithTransfer is null
                    ? ""
                    : $" The jumpstart over policy {transfer.Scratch}, trained from scratch, "
                        + $"is {Figures.Rough(transfer.Jumpstart)}."
            );
    }

    /// <summary>
    /// Each measure of learning, with transfer and from scratch. Null is a threshold that was never reached.
    /// </summary>
    public static IEnumerable<(string Name, double? WithTransfer, double? FromScratch)> Speeds(
        this PolicyTransfer transfer
    ) =>
        (transfer.WithTransfer, transfer.FromScratch) is not ({ } own, { } scratch)
            ? []
            :
            [
                ($"episodes to a risk of {Figures.Rough(transfer.Threshold)}", own.Reached(), scratch.Reached()),
                ("accumulated reward", own.AccumulatedReward, scratch.AccumulatedReward),
                .. own.FixedEpochs.Zip(scratch.FixedEpochs, (first, second) =>
                    ($"risk at epoch {first.Epoch}", (double?)first.Risk, (double?)second.Risk)
                ),
            ];

    public static double? Reached(this LearningSpeed speed) =>
        speed.HasEpisodesToThreshold ? speed.EpisodesToThreshold : null;

    internal static string Outline(this PolicyTraining policy, long parameters) =>
        policy.Band is { } band
            ? $"a {(policy.Robust ? "robust " : "")}no-trade band at {band.Outline()}"
            : $"a {(policy.Robust ? "robust " : "")}{policy.Strategy.ShortName()} agent with {parameters:N0} parameters, "
                + $"trained on the {policy.Objective}"
                + (
                    policy.Curve.Count > 0
                        ? $" for {policy.Curve[^1].Episodes:N0} episodes, "
                            + $"and kept at epoch {policy.BestEpoch} of {policy.Curve[^1].Number}"
                        : ""
                );
}
