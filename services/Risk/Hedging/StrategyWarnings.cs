using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Hedging;

/// <summary>Says when a simple rule would do better than a policy, or when its gain is not a hedge's.</summary>
internal static class StrategyWarnings
{
    public static IEnumerable<string> Of(Run run)
    {
        HedgingResult result = run.Hedging;
        StrategyResult policy = result.Strategies[0];
        StrategyResult best = result
            .Strategies.Where(strategy => strategy.Name is not (Hedges.Policy or Hedges.Untrained))
            .MinBy(strategy => strategy.Objective.Value)!;
        string rule = best.Name switch
        {
            Hedges.Band => "the tuned band",
            Hedges.Delta => PlainHedge(run),
            _ => "no hedge",
        };
        if (best.Objective.Difference > LossReport.Rounding(run))
        {
            yield return $"The policy {(best.Objective.DifferenceLow > 0 ? "is" : "may be")} worse than {rule}: "
                + $"its {result.Objective} is higher by {best.Objective.Gap()}."
                + (
                    run.Spec.Hedge is { HasPolicy: false, Strategy: HedgeStrategy.Ppo or HedgeStrategy.RecurrentPpo }
                        ? " Try strategy: deep, which trains on that risk itself."
                        : ""
                );
        }

        if (
            result.Strategies.FirstOrDefault(strategy => strategy.Name == Hedges.Untrained)
                is { Objective: { HasDifference: true } untrained }
            && HighEnd(untrained) > -LossReport.Rounding(run)
        )
        {
            yield return "Training did not clearly improve on the policy before its first update: "
                + (
                    result.Policy.Policy.BestEpoch == 0
                        ? "no epoch did better, so it is kept as it started."
                        : $"the {result.Objective} changed by {untrained.Gap()}."
                );
        }

        if (run.Spec.Hedge.Transfer is not null && OfTransfer(result.Policy.Policy.Transfer) is { } ofTransfer)
        {
            yield return ofTransfer;
        }

        // A hedge alone cannot lower the mean loss before costs.
        if (
            HighEnd(best.Objective) < 0
            && policy.DriftGain - best.DriftGain is var bet
            && bet > -best.Objective.Difference / 4
        )
        {
            yield return $"Much of the policy's lead over {rule} is a bet on the {(run.Spec.HedgeInstruments() > 1 ? "market" : "index")}, "
                + $"which lowers its mean loss by {Figures.Rough(bet)}. "
                + "That is earned only if the market has the drift that it was given. "
                + "The stress with no risk premium shows what is left without it.";
        }
    }

    /// <summary>Null unless training from scratch was ahead all the way.</summary>
    public static string? OfTransfer(PolicyTransfer? transfer)
    {
        if (transfer is not { WithTransfer: { } own, FromScratch: { } scratch })
        {
            return null;
        }

        bool isAlwaysBehind = own.FixedEpochs.Zip(scratch.FixedEpochs).All(pair => pair.First.Risk > pair.Second.Risk);
        if (!isAlwaysBehind)
        {
            return null;
        }

        return $"The transfer did not pay: policy {transfer.Scratch}, trained from scratch, "
            + "had less risk at every epoch that was compared.";
    }

    public static IEnumerable<string> OfObjective(Run run, double[] losses)
    {
        ObjectiveSpec objective = run.Spec.Hedge.Objective;
        if (!objective.HasEntropic)
        {
            yield break;
        }

        if (
            objective.ToObjective().Measure.Support(LossReport.Sample(losses))
            is < LossReport.FewScenarios
                and var support
        )
        {
            yield return $"The entropic risk rests on about {support:0.#} scenarios, "
                + $"too few for it{(run.HasWindowStep ? "" : " or its intervals")} to be trusted. "
                + "Lower hedge.objective.entropic.";
        }
    }

    /// <summary>Null unless the policy loses to the delta hedge under a stress.</summary>
    public static string? OfStresses(Run run)
    {
        (string Name, PairedMeasure Delta)[] lost =
        [
            .. run
                .Hedging.Stresses.Select(stress => (stress.Name, Delta: stress.Strategy(Hedges.Delta)!.Objective))
                .Where(stress => stress.Delta.Difference > LossReport.Rounding(run)),
        ];
        if (lost.Length == 0)
        {
            return null;
        }

        string verb = lost.Any(stress => stress.Delta.DifferenceLow > 0) ? "loses" : "may lose";
        string gaps = string.Join(", and ", lost.Select(stress => $"by {stress.Delta.Gap()} with {stress.Name}"));
        bool trustsDrift = run.Spec.Hedge is { HasPolicy: false, Band: null, Drift: not HedgeDrift.Robust };
        string advice = trustsDrift && lost[0].Name == StressStage.NoPremium ? " Use hedge.drift: robust." : "";
        return $"Under stress the policy {verb} to {PlainHedge(run)}: its {run.Hedging.Objective} is higher {gaps}.{advice}";
    }

    private static string PlainHedge(Run run) => $"the {run.Spec.PlainStrategy().Label()} hedge";

    /// <summary>Overlapping windows give no interval, and the difference itself then stands in for its end.</summary>
    private static double HighEnd(PairedMeasure paired) =>
        paired.HasDifferenceHigh ? paired.DifferenceHigh : paired.Difference;
}
