namespace Nestor.Api.Text;

/// <summary>A model's transfer in plain words.</summary>
public static class TransferOutlines
{
    public static string Outline(this TransferMethod method, Layers frozen = default) =>
        method.ShortName() + (method == TransferMethod.Freeze && frozen != default ? $" {frozen.ShortName()}" : "");

    public static string Outline(this Transfer transfer, MetamodelKind kind)
    {
        string made = transfer.Method switch
        {
            TransferMethod.Scratch when transfer.Trials.Count == 0 =>
                "It was trained from scratch, since there was no source.",
            TransferMethod.Scratch => "It was trained from scratch, since no transfer from model "
                + $"{transfer.Trials.Select(trial => trial.Source).FirstOrDefault(id => id.Length > 0)} did "
                + "better.",
            TransferMethod.Freeze =>
                $"It was adapted from model {transfer.Source}, with its {transfer.Layers.ShortName()} layers frozen.",
            TransferMethod.Combined => $"It was adapted from model {transfer.Source}"
                + $"{(transfer.Ranking.Count > 1 ? ", the multi-task head that fitted best" : "")}, "
                + "with the shared layers frozen.",
            TransferMethod.MultiTask => $"It was adapted from model {transfer.Source} by multi-task training, "
                + $"and shares its lower layers with {string.Join(", ", transfer.Heads)}.",
            _ => $"It was fine-tuned from model {transfer.Source}.",
        };
        return made
            + (
                transfer.Trials.Count == 0
                    ? ""
                    : $" That was the best of {transfer.Trials.Count} trials on {transfer.HeldOut:N0} "
                        + $"held-out {kind.Examples()}."
            );
    }

    /// <summary>Whether an adapted model is better than one from scratch: by their audits, or else by their tests.</summary>
    public static string VerdictAgainst(this Model adapted, Model scratch)
    {
        const double ClearRatio = 1.25;
        bool areAudited = adapted.Scores.HasTrueMse && scratch.Scores.HasTrueMse;
        double own = areAudited ? adapted.Scores.TrueMse : adapted.Scores.TestMse;
        double other = areAudited ? scratch.Scores.TrueMse : scratch.Scores.TestMse;
        string verdict = "Not clearly, since the two errors are within 25% of each other.";
        if (own > 0 && other > 0 && Math.Max(own / other, other / own) >= ClearRatio)
        {
            verdict = own < other ? "Yes." : "No.";
        }

        return $"{verdict} Its {(areAudited ? "true" : "test")} MSE is {own:G2}, against {other:G2} for model {scratch.Id}, "
            + "which learnt from scratch on a pilot of this size.";
    }

    /// <summary>Its score, with the digits that it takes to tell the trials apart.</summary>
    public static string Score(this Transfer transfer, Trial trial)
    {
        double[] scores = [.. transfer.Trials.Where(each => each.HasHeldOutMse).Select(each => each.HeldOutMse)];
        double error = transfer
            .Trials.Where(each => each.GapStandardError > 0)
            .Select(each => each.GapStandardError)
            .DefaultIfEmpty(scores.DefaultIfEmpty().Max() - scores.DefaultIfEmpty().Min())
            .Min();
        return trial.HasHeldOutMse ? Figures.Round(trial.HeldOutMse, error) : "";
    }

    public static string Verdict(this Transfer transfer, Trial trial)
    {
        if (trial.Chosen)
        {
            return "chosen";
        }

        if (trial.HasFailure)
        {
            return trial.Failure;
        }

        Trial? best = transfer.Trials.FirstOrDefault(each => each.Chosen);
        if (best is null || !trial.HasGapStandardError)
        {
            return "";
        }

        var gap = new Mean { Value = trial.HeldOutMse - best.HeldOutMse, StandardError = trial.GapStandardError };
        return $"worse by {gap.Show()}";
    }
}
