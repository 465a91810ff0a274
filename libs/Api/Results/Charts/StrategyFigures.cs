using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>The charts of a hedging policy.</summary>
public static class StrategyFigures
{
    private static readonly Axis Episodes = new("Episodes played in training");

    /// <summary>
    /// No hedge is left out of the first: its losses spread so far that the others would be one spike.
    /// </summary>
    public static IEnumerable<Figure> Of(HedgingResult result, HedgeStrategy plain)
    {
        (string, Histogram)[] Named(params string[] left) =>
            [
                .. result
                    .Strategies.Where(each => !left.Contains(each.Name))
                    .Select(each => (each.Label(plain), each.Losses)),
            ];
        yield return RunFigures.Distributions("Losses by strategy", Named(Hedges.Untrained, Hedges.Unhedged)) with
        {
            Note = "All in the same scenarios. Below zero is a profit.",
        };
        yield return RunFigures.Tails(Named(Hedges.Untrained)) with
        {
            Title = "Tails by strategy",
        };
    }

    public static Figure Learning(IList<PolicyEpoch> curve, string objective, int? kept = null) =>
        new(
            "Training curve",
            Episodes,
            new($"Validation {objective}, currency units"),
            [Line(objective, curve, epoch => epoch.Risk)]
        )
        {
            Note = "The first point is before any update.",
            Marks = [.. curve.Where(epoch => epoch.Number == kept).Select(epoch => new Mark("kept", epoch.Episodes))],
        };

    public static Figure Transfer(PolicyTraining policy) =>
        new(
            "With and without transfer",
            Episodes,
            new($"Validation {policy.Objective}, currency units"),
            [
                Line("scratch", policy.Transfer.ScratchCurve, epoch => epoch.Risk),
                Line(policy.Transfer.Method.ShortName(), policy.Curve, epoch => epoch.Risk),
                Line("threshold", policy.Transfer.ScratchCurve, _ => policy.Transfer.Threshold) with
                {
                    Style = SeriesStyle.Guide,
                },
            ]
        )
        {
            Note = "The dotted line is where scratch has made 90% of its gain.",
        };

    private static Series Line(string name, IEnumerable<PolicyEpoch> curve, Func<PolicyEpoch, double> figure) =>
        Series.Of(name, SeriesStyle.Line, curve, epoch => epoch.Episodes, figure);
}
