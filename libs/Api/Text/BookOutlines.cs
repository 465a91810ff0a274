namespace Nestor.Api.Text;

/// <summary>A book's results in words and rows.</summary>
public static class BookOutlines
{
    public const string NoReserve = "The CVaR of the loss is not a statutory reserve.";

    public static string Label(this Contribution contribution) => $"{contribution.Percent()}% CVaR";

    /// <summary>A part's contributions, each hedged and then not, with their names on a page and in a file.</summary>
    public static IEnumerable<(string Label, string Column, double Value)> Shares(this BookPart part)
    {
        foreach (Contribution each in part.Contributions)
        {
            yield return (each.Label(), $"cte_{each.Percent()}", each.Value);
        }

        foreach (Contribution each in part.Contributions.Where(each => each.HasUnhedged))
        {
            yield return ($"{each.Label()} unhedged", $"cte_{each.Percent()}_unhedged", each.Unhedged);
        }
    }

    /// <summary>With the same decimals as the book's other amounts.</summary>
    public static string Money(this BookResult book, double amount) =>
        Figures.Round(amount, Math.Max(book.Total.Fund, book.Total.Guarantee) / 1e4);

    public static IEnumerable<string[]> Rows(this StreamPoliciesResponse page) =>
        page
            .Policies.Select(
                string[] (p) =>
                    [
                        p.Name,
                        p.Product,
                        .. (
                            (double[])
                                [
                                    p.Count,
                                    p.Fund,
                                    p.Guarantee,
                                    p.Liability,
                                    p.LiabilityStandardError,
                                    p.DollarDelta,
                                    p.DollarDeltaStandardError,
                                    .. p.Shares().Select(share => share.Value),
                                    .. p.Sensitivities.SelectMany(greek => new[] { greek.Value, greek.StandardError }),
                                ]
                        ).Select(figure => $"{figure:R}"),
                    ]
            )
            .Prepend([
                "policy",
                "product",
                "count",
                "fund",
                "guarantee",
                "liability",
                "liability_se",
                "dollar_delta",
                "dollar_delta_se",
                .. page.Policies[0].Shares().Select(share => share.Column),
                .. page.Policies[0]
                    .Sensitivities.Select(greek => $"{greek.Kind}_{greek.Factor}")
                    .SelectMany(name => new[] { name, $"{name}_se" }),
            ]);

    private static string Percent(this Contribution contribution) => $"{(decimal)contribution.Level * 100:0.####}";
}
