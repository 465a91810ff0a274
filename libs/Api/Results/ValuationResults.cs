using static Nestor.Api.Text.Figures;

namespace Nestor.Api.Results;

/// <summary>The liability, the present values of its claims and fees, and the dollar delta.</summary>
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
        Estimate[] parts = found.HasFees
            ?
            [
                new("Present value of claims", found.Claims, found.ClaimsStandardError, Exact: null),
                new("Present value of fees", found.Fees, found.FeesStandardError, Exact: null),
            ]
            : [];
        var table = new Table(
            $"Valuation {when}",
            ["Figure", "Value", "Standard error", "Exact"],
            [.. estimates.Concat(parts).Select(estimate => estimate.Row())]
        )
        {
            Media = Media.Terminal,
        };
        Headline liability = estimates[0].Headline(when);
        if (parts is [var claims, var fees])
        {
            double error = Math.Max(claims.Error, fees.Error);
            string apart = $"It is claims of {Round(claims.Value, error)} less fees of {Round(fees.Value, error)}.";
            liability = liability with { Details = [.. liability.Details, apart] };
        }

        return ResultModel.Empty with
        {
            Headlines = [liability, estimates[1].Headline(when)],
            Notes = run.Spec.Scenarios is null ? [new Note("Error", ErrorOf(found), Media.Screen)] : [],
            Exhibits = [table],
        };
    }

    private static string ErrorOf(ValuationResult found)
    {
        double error = found.ValueStandardError;
        return error > 0
            ? $"The only error is that of the inner paths: {Round(error, error)} on the liability, as a standard error. Four times the paths would halve it."
            : "The liability has no sampling error.";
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

        public string Show(double figure) => Round(figure, Error);
    }
}
