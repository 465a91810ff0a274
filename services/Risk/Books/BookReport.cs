using Nestor.Api.Specs;

namespace Nestor.Risk.Books;

/// <summary>Adds policies up by product and by band.</summary>
internal static class BookReport
{
    private const int Largest = 20;

    public static BookResult MakeUp(PolicyRules rules, TimeUnit period)
    {
        double perYear = period.PerYear();
        var book = new BookResult
        {
            LeftOut = rules.LeftOut.Count == 0 ? null : Sum("left out", rules.LeftOut.Select(PartOf)),
            Horizon = rules.Policies.Max(policy => policy.Remaining),
            Total = Sum("book", rules.Policies.Select(PartOf)),
            Products =
            {
                rules.Policies.ToLookup(policy => policy.Product, PartOf) is var parts
                    ? rules.Products.Select((name, i) => Sum(name, parts[i]))
                    : [],
            },
        };
        Add("years left", 5, 100, policy => (policy.Remaining - 1) / perYear);
        Add("age", 10, 120, policy => policy.HasIssueAge ? policy.IssueAge + (policy.Elapsed / perYear) : null);
        Add("fund over guarantee, %", 25, 200, policy => 100 * policy.Fund / (policy.Guarantee + 1e-100));
        return book;

        void Add(string by, int width, int top, Func<BookPolicy, double?> figure)
        {
            BookPart[] bands =
            [
                .. rules
                    .Policies.Where(policy => figure(policy) is not null)
                    .GroupBy(policy => (int)(Math.Min(figure(policy)!.Value, top) / width) * width)
                    .OrderBy(band => band.Key)
                    .Select(band =>
                        Sum(
                            band.Key == top ? $"{top} or more" : $"{band.Key} to {band.Key + width}",
                            band.Select(PartOf)
                        )
                    ),
            ];
            if (bands.Length > 0)
            {
                book.Breakdowns.Add(new BookBreakdown { By = by, Bands = { bands } });
            }
        }
    }

    public static BookPart PartOf(BookPolicy policy) =>
        new()
        {
            Name = policy.Id,
            Policies = 1,
            Count = policy.Count,
            Fund = policy.Count * policy.Fund,
            Guarantee = policy.Count * policy.Guarantee,
        };

    /// <param name="parts">Of the policies, valued.</param>
    public static void Complete(BookResult book, BookPart[] parts)
    {
        ILookup<string, BookPart> byProduct = parts.ToLookup(part => part.Product);
        BookPart[] products =
        [
            .. book
                .Products.Where(product => product.Policies > 0)
                .Select(product => Sum(product.Name, byProduct[product.Name])),
        ];
        book.Products.Clear();
        book.Products.Add(products);
        book.Total = Sum(book.Total.Name, products);
        book.Largest.Add(
            parts
                .OrderByDescending(part => part.Contributions.MaxBy(each => each.Level)?.Value ?? part.Liability)
                .Take(Largest)
        );
    }

    /// <summary>Policies have their own paths, so their errors add in squares.</summary>
    private static BookPart Sum(string name, IEnumerable<BookPart> parts)
    {
        var sum = new BookPart { Name = name };
        foreach (BookPart part in parts)
        {
            (sum.Policies, sum.Count, sum.Fund, sum.Guarantee) = (
                sum.Policies + part.Policies,
                sum.Count + part.Count,
                sum.Fund + part.Fund,
                sum.Guarantee + part.Guarantee
            );
            if (part.HasLiability)
            {
                (sum.Liability, sum.LiabilityStandardError) = (
                    sum.Liability + part.Liability,
                    double.Hypot(sum.LiabilityStandardError, part.LiabilityStandardError)
                );
                (sum.DollarDelta, sum.DollarDeltaStandardError) = (
                    sum.DollarDelta + part.DollarDelta,
                    double.Hypot(sum.DollarDeltaStandardError, part.DollarDeltaStandardError)
                );
            }

            sum.Contributions.Add(
                part.Contributions.Skip(sum.Contributions.Count)
                    .Select(each => new Contribution { Level = each.Level })
                    .ToArray()
            );
            foreach (var (total, each) in sum.Contributions.Zip(part.Contributions))
            {
                total.Value += each.Value;
                if (each.HasUnhedged)
                {
                    total.Unhedged += each.Unhedged;
                }
            }
        }

        return sum;
    }
}
