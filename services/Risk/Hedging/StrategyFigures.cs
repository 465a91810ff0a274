using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Risk.Hedging;

/// <summary>What a study keeps of a policy's run.</summary>
internal static class StrategyFigures
{
    private const string Money = "currency units";

    public static IEnumerable<StudyFigure> Of(HedgingResult result)
    {
        StrategyResult policy = result.Strategies[0];
        PairedMeasure? Rival(string name) =>
            result.Strategies.FirstOrDefault(strategy => strategy.Name == name)?.Objective;
        PolicyTraining training = result.Policy.Policy;
        PolicyTransfer? transfer =
            Rival(Hedges.Untrained) is not null && training.Transfer is { WithTransfer: not null }
                ? training.Transfer
                : null;
        (string Key, string Label, string Unit, double? Value)[] figures =
        [
            ("policy_risk", "policy's risk", Money, policy.Objective.Value),
            ("band_risk", "band's risk", Money, (Rival(Hedges.Band) ?? policy.Objective).Value),
            ("delta_risk", "delta's risk", Money, Rival(Hedges.Delta)!.Value),
            ("untrained_risk", "risk before training", Money, Rival(Hedges.Untrained)?.Value),
            ("costs", "costs paid", Money, policy.Costs),
            ("turnover", "turnover", "premiums", policy.Turnover),
            ("drift_gain", "gain from drift", Money, policy.DriftGain),
            (
                "steps_per_second",
                "training speed",
                "steps a second",
                Rival(Hedges.Untrained) is null ? null : training.StepsPerSecond
            ),
            ("jumpstart", "jumpstart", Money, transfer?.Jumpstart),
            (
                "reward_gain",
                "accumulated reward over scratch's",
                Money,
                transfer?.WithTransfer.AccumulatedReward - transfer?.FromScratch.AccumulatedReward
            ),
            (
                "reached_threshold",
                "reached the threshold",
                "share of runs",
                transfer is null ? null
                : transfer.WithTransfer.HasEpisodesToThreshold ? 1
                : 0
            ),
            ("episodes_to_threshold", "episodes to threshold", "episodes", transfer?.WithTransfer.Reached()),
            (
                "scratch_episodes_to_threshold",
                "scratch's episodes to threshold",
                "episodes",
                transfer?.FromScratch.Reached()
            ),
            .. (transfer?.WithTransfer.FixedEpochs.Zip(transfer.FromScratch.FixedEpochs) ?? [])
                .Skip(1)
                .Select(pair =>
                    (
                        $"gain_at_epoch_{pair.First.Epoch}",
                        $"gain over scratch at epoch {pair.First.Epoch}",
                        Money,
                        (double?)(pair.Second.Risk - pair.First.Risk)
                    )
                ),
        ];
        return figures
            .Where(figure => figure.Value is not null)
            .Select(figure => new StudyFigure
            {
                Key = figure.Key,
                Label = figure.Label,
                Unit = figure.Unit,
                Value = new Mean { Value = figure.Value!.Value },
            });
    }
}
