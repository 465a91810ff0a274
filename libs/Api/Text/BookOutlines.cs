namespace Nestor.Api.Text;

/// <summary>A book's results in words and rows.</summary>
public static class BookOutlines
{
    public const string NoReserve = "The CTE of the loss is not a statutory reserve.";

    public static string Label(this Contribution contribution) => $"CTE {(decimal)contribution.Level * 100:0.####}";

    /// <summary>The names and figures of a part's contributions, each hedged and then not.</summary>
    public static IEnumerable<(string Label, double Value)> Shares(this BookPart part) =>
        part
            .Contributions.Select(each => (each.Label(), each.Value))
            .Concat(
                part.Contributions.Where(each => each.HasUnhedged)
                    .Select(each => ($"{each.Label()} unhedged", each.Unhedged))
            );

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
                .. page.Policies[0].Shares().Select(share => share.Label.ToLowerInvariant().Replace(' ', '_')),
                .. page.Policies[0]
                    .Sensitivities.Select(greek => $"{greek.Kind}_{greek.Factor}")
                    .SelectMany(name => new[] { name, $"{name}_se" }),
            ]);
}
