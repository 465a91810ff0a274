using Google.Protobuf.Collections;

namespace Nestor.Hedging.Training;

/// <summary>
/// The measures of transfer in Li's (2025) section 6.4, from two curves on the same validation episodes.
/// </summary>
internal static class TransferGain
{
    /// <summary>Of scratch's fall in risk, from before its first update to its best epoch.</summary>
    private const double ThresholdShare = 0.9;

    private static readonly double[] FixedShares = [0, 0.1, 0.25, 0.5, 1];

    public static void Record(PolicyTraining policy, Model scratch)
    {
        PolicyTransfer transfer = policy.Transfer;
        RepeatedField<PolicyEpoch> baseline = scratch.Policy.Curve;
        transfer.Scratch = scratch.Id;
        transfer.Jumpstart = baseline[0].Risk - policy.Curve[0].Risk;
        transfer.Threshold = baseline[0].Risk - (ThresholdShare * (baseline[0].Risk - scratch.Policy.Risk));
        transfer.WithTransfer = SpeedOf(policy.Curve, transfer.Threshold);
        transfer.FromScratch = SpeedOf(baseline, transfer.Threshold);
        transfer.ScratchCurve.Add(baseline);
    }

    private static LearningSpeed SpeedOf(RepeatedField<PolicyEpoch> curve, double threshold)
    {
        var speed = new LearningSpeed
        {
            AccumulatedReward = -curve.Sum(epoch => epoch.Risk),
            FixedEpochs =
            {
                FixedShares
                    .Select(share => (int)Math.Round(share * (curve.Count - 1)))
                    .Distinct()
                    .Select(epoch => new FixedEpoch { Epoch = epoch, Risk = curve[epoch].Risk }),
            },
        };
        if (curve.FirstOrDefault(epoch => epoch.Risk <= threshold) is { } first)
        {
            speed.EpisodesToThreshold = first.Episodes;
        }

        return speed;
    }
}
