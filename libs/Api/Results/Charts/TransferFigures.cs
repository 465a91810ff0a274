using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>Learning curves with and without transfer.</summary>
public static class TransferFigures
{
    public static Figure Trials(Transfer transfer) =>
        Curves(
            "Each of auto's trials, on the same scenarios.",
            transfer
                .Trials.Where(trial => trial.ValidationMse.Count > 0)
                .Select(trial => (trial.Method.Outline(trial.Layers), trial.ValidationMse.AsEnumerable()))
        );

    public static Figure Against(Model adapted, Model baseline) =>
        Curves(
            $"Scratch is model {baseline.Id}, on {Pilot(adapted, baseline)}.",
            [
                ("scratch", baseline.Curve.Select(epoch => epoch.ValidationMse)),
                (
                    adapted.Transfer.Method.Outline(adapted.Transfer.Layers),
                    adapted.Curve.Select(epoch => epoch.ValidationMse)
                ),
            ]
        );

    private static Figure Curves(string note, IEnumerable<(string Name, IEnumerable<double> Errors)> curves) =>
        new(
            "With and without transfer",
            new("Epoch"),
            new("Validation MSE, share of variance", AxisScale.Log),
            [
                .. curves.Select(curve =>
                    Series.Of(
                        curve.Name,
                        SeriesStyle.Line,
                        curve.Errors.Index(),
                        epoch => epoch.Index + 1,
                        epoch => epoch.Item
                    )
                ),
            ]
        )
        {
            Note = note,
        };

    private static string Pilot(Model adapted, Model baseline)
    {
        bool isSame = baseline.Seed == adapted.Seed && baseline.Data.Inputs.Equals(adapted.Data.Inputs);
        return isSame ? "the same pilot" : "another pilot of this size, so the levels differ by chance too";
    }
}
