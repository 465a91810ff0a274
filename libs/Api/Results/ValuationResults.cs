using static Nestor.Api.Text.Figures;

namespace Nestor.Api.Results;

/// <summary>The liability and the dollar delta.</summary>
internal static class ValuationResults
{
    public static ResultModel Of(Run run)
    {
        if (run.Valuation is not { } found)
        {
            return ResultModel.Empty;
        }

        string when = run.Spec.Valuation is { } at ? $"at period {at.Period}" : "today";
        Estimate[] estimates =
        [
            new("Liability", found.Value, found.ValueStandardError, found.HasExactValue ? found.ExactValue : null),
            new(
                "Dollar delta",
                found.DollarDelta,
                found.DollarDeltaStandardError,
                found.HasExactValue ? found.ExactDollarDelta : null
            ),
        ];
        var table = new Table(
            $"Valuation {when}",
            ["Figure", "Value", "Standard error", "Exact"],
            [.. estimates.Select(estimate => estimate.Row())]
        )
        {
            Media = Media.Terminal,
        };
        return ResultModel.Empty with
        {
            Headlines = [.. estimates.Select(estimate => estimate.Headline(when))],
            Exhibits = [table],
        };
    }

    /// <param name="Error">Its standard error, which is 0 from the exact engine.</param>
    private sealed record Estimate(string Name, double Value, double Error, double? Exact)
    {
        public TableCell[] Row() =>
            [
                Name,
                TableCell.Number(Value, Show),
                TableCell.Number(Error > 0 ? Error : null, Show),
                TableCell.Number(Error > 0 ? Exact : null, Show),
            ];

        public Headline Headline(string when)
        {
            List<string> details = [];
            if (Error > 0)
            {
                details.Add($"Its standard error is {Show(Error)}.");
            }

            if (Error > 0 && Exact is { } exact)
            {
                details.Add($"The exact engine gives {Show(exact)}.");
            }

            return new Headline($"{Name} {when}", Show(Value), details) { Media = Media.Pages };
        }

        private string Show(double figure) => Round(figure, Error);
    }
}
