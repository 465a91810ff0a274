using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Files.Books;
using Nestor.Risk.Annuities;

namespace Nestor.Risk.Books;

/// <summary>Adds policies up by product and by band.</summary>
internal static class BookReport
{
    private const int Largest = 20;

    public static BookResult MakeUp(PolicyRules rules, InforceFile file, TimeUnit period)
    {
        double perYear = period.PerYear();
        ILookup<int, BookPolicy> byProduct = rules.Policies.ToLookup(policy => policy.Product);
        var book = new BookResult
        {
            LeftOut = rules.LeftOut.Count == 0 ? null : Sum("left out", rules.LeftOut.Select(PartOf)),
            Horizon = rules.Policies.Max(policy => policy.Remaining),
            Total = Sum("book", rules.Policies.Select(PartOf)),
            Products = { rules.Products.Select((name, i) => Sum(name, byProduct[i].Select(PartOf))) },
            RowTerms = new RowTerms { Rates = { RowRates(rules) }, Columns = { Columns(file) } },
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

    private static BookPart PartOf(BookPolicy policy) =>
        new()
        {
            Name = policy.Id,
            Policies = 1,
            Count = policy.Count,
            Fund = policy.Count * policy.Fund,
            Guarantee = policy.Count * policy.Guarantee,
        };

    /// <summary>
    /// Each policy's part, with today's figures and its contributions. A large book's would not fit in memory together,
    /// so each is made as it is read.
    /// </summary>
    public static IEnumerable<BookPart> Valued(
        string[] products,
        Book book,
        ValuationJob valuation,
        Func<int, IEnumerable<Contribution>> contributionsOf
    )
    {
        BookPart ValuedAt(int place)
        {
            BookPart part = PartOf(book.Policies[place]);
            part.Product = products[book.Policies[place].Product];
            SetValue(part, valuation.Of(place));
            part.Contributions.Add(contributionsOf(place));
            return part;
        }

        return Enumerable.Range(0, book.Count).Select(ValuedAt);
    }

    /// <param name="parts">Those of the policies, valued.</param>
    /// <param name="valuation">The run's own, which the book's part repeats to the last bit.</param>
    public static void Complete(BookResult book, IEnumerable<BookPart> parts, ValuationJob valuation)
    {
        BookPart[] products = [.. book.Products.Select(product => new BookPart { Name = product.Name })];
        Dictionary<string, BookPart> byName = products.ToDictionary(product => product.Name);
        List<double> sizes = [];
        foreach (BookPart part in parts)
        {
            AddTo(byName[part.Product], part);
            sizes.Add(part.Contributions.MaxBy(each => each.Level)?.Value ?? part.Liability);
        }

        foreach (var (place, product) in products.Index())
        {
            if (valuation.OfProduct(place) is { } own)
            {
                SetValue(product, own);
            }
        }

        products = [.. products.Where(product => product.Policies > 0)];
        book.Products.Clear();
        book.Products.Add(products);
        book.Total = Sum(book.Total.Name, products);
        SetValue(book.Total, valuation.Total());
        IEnumerable<int> largest = Enumerable
            .Range(0, sizes.Count)
            .OrderByDescending(place => sizes[place])
            .Take(Largest);
        book.Largest.Add(largest.Select(place => parts.ElementAt(place)));
    }

    private static void SetValue(BookPart part, ValuationResult valuation)
    {
        part.Liability = valuation.Value;
        part.LiabilityStandardError = valuation.ValueStandardError;
        part.DollarDelta = valuation.DollarDelta;
        part.DollarDeltaStandardError = valuation.DollarDeltaStandardError;
        part.Sensitivities.Add(valuation.Sensitivities);
    }

    private static IEnumerable<string> Columns(InforceFile file)
    {
        (string Name, InforceField[] Fields)[] columns =
        [
            ("term", [InforceField.Term, InforceField.Remaining, InforceField.MaturityDate]),
            ("age", [InforceField.Age, InforceField.IssueAge, InforceField.BirthDate]),
            ("sex", [InforceField.Sex]),
            ("balance", [InforceField.Balance]),
            ("first_withdrawal_age", [InforceField.FirstWithdrawalAge]),
            ("second_life", [InforceField.SecondIssueAge]),
        ];
        IEnumerable<string> given = columns
            .Where(column => column.Fields.Any(field => file.Has(field)))
            .Select(column => column.Name);
        return file.HasFunds ? given.Append("allocation") : given;
    }

    /// <summary>The range of each rate that a product's policies have of their own.</summary>
    private static IEnumerable<RowRate> RowRates(PolicyRules rules)
    {
        (string Field, Func<BookPolicy, double?> Of)[] rates =
        [
            ("gross_fee", policy => policy.HasGrossFee ? policy.GrossFee : null),
            ("net_fee", policy => policy.HasNetFee ? policy.NetFee : null),
            ("rider_fee", policy => policy.HasRiderFee ? policy.RiderFee : null),
            ("withdrawal_rate", policy => policy.HasWithdrawalRate ? policy.WithdrawalRate : null),
            ("roll_up", policy => policy.HasRollUp ? policy.RollUp : null),
        ];
        foreach (var product in rules.Policies.GroupBy(rules.Range.PlaceOf).OrderBy(product => product.Key))
        {
            foreach (var (field, rateOf) in rates)
            {
                double[] own = [.. product.Select(rateOf).OfType<double>()];
                if (own.Length > 0)
                {
                    yield return new RowRate
                    {
                        Product = product.Key,
                        Field = field,
                        Rows = own.Length,
                        ProductRows = product.Count(),
                        Low = own.Min(),
                        High = own.Max(),
                    };
                }
            }
        }
    }

    private static BookPart Sum(string name, IEnumerable<BookPart> parts)
    {
        var sum = new BookPart { Name = name };
        foreach (BookPart part in parts)
        {
            AddTo(sum, part);
        }

        return sum;
    }

    /// <summary>The errors are those of policies that have their own paths, which add in squares.</summary>
    private static void AddTo(BookPart sum, BookPart part)
    {
        sum.Policies += part.Policies;
        sum.Count += part.Count;
        sum.Fund += part.Fund;
        sum.Guarantee += part.Guarantee;
        if (part.HasLiability)
        {
            sum.Liability += part.Liability;
            sum.LiabilityStandardError = double.Hypot(sum.LiabilityStandardError, part.LiabilityStandardError);
            sum.DollarDelta += part.DollarDelta;
            sum.DollarDeltaStandardError = double.Hypot(sum.DollarDeltaStandardError, part.DollarDeltaStandardError);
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
}
