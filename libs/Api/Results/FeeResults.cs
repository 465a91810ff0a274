using Nestor.Api.Specs;
using Nestor.Api.Text;
using static Nestor.Api.Text.Figures;

namespace Nestor.Api.Results;

/// <summary>The fee at which the liability is 0.</summary>
internal static class FeeResults
{
    private const double BasisPoints = 10_000;

    public static ResultModel Of(Run run)
    {
        if (run.Solved is not { } solved)
        {
            return ResultModel.Empty;
        }

        SolveSpec asked = run.Spec.Solve;
        TimeUnit period = run.Spec.Annuity.Period;
        string title = $"Fair {asked.Fee.Noun()}{(asked.HasProduct ? $" of {asked.Product}" : "")}";
        double Yearly(double fee) => fee * period.PerYear() * BasisPoints;
        var curve = new Figure(
            $"Liability against the {asked.Fee.Noun()}",
            new("Fee, basis points a year"),
            new($"Liability, {Charts.RunFigures.Money}"),
            [
                Series.Of(
                    "liability",
                    SeriesStyle.Marked,
                    solved.Trials,
                    trial => Yearly(trial.Fee),
                    trial => trial.Liability
                ),
            ]
        )
        {
            Note = "Each point is a valuation, and any inner paths are the same for all.",
            Marks = solved.HasValue ? [new("fair", Yearly(solved.Value))] : [],
        };
        if (!solved.HasValue)
        {
            return ResultModel.Empty with { Headlines = [new(title, "none", [solved.WhyNone])], Exhibits = [curve] };
        }

        // The exact engine has no error to round to, and its grid is good for a hundredth of a basis point or so.
        double error = Math.Max(solved.StandardError, 0.1 / Yearly(1));
        List<string> details = [$"That is {Round(Yearly(solved.Value), Yearly(error))} basis points a year."];
        if (solved.StandardError > 0)
        {
            details.Add($"Its standard error is {Rough(solved.StandardError)}.");
        }

        details.Add("The other figures are at the spec's own fees.");
        string figure = $"{Round(solved.Value, error)} a {period.ShortName()}";
        return ResultModel.Empty with { Headlines = [new(title, figure, details)], Exhibits = [curve] };
    }
}
