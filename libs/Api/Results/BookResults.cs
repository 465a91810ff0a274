using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>A book by product and by policy.</summary>
public static class BookResults
{
    private const int PoliciesInBrief = 5;

    /// <summary>A book's tables and charts. Before it has run, these are only its make-up.</summary>
    /// <param name="runId">Null for a book that has not run.</param>
    public static IEnumerable<Exhibit> Exhibits(BookResult book, string? runId)
    {
        yield return Products(book);
        if (book.Largest.Count > 0)
        {
            yield return Parts(book, "Largest policies", "Policy", book.Largest) with
            {
                Media = book.Total.Policies > 1 ? Media.All : Media.Pages,
                BriefRows = PoliciesInBrief,
                Command = $"For every policy's figures: nestor runs show {runId} --table FILE",
                Download = $"download/runs/{runId}/policies",
            };
        }

        if (book.Total.Contributions.Count > 0)
        {
            yield return Contributions(book, "product", book.Products);
            yield return Contributions(book, "policy", book.Largest);
        }

        foreach (BookBreakdown breakdown in book.Breakdowns)
        {
            yield return new Figure(
                $"Make-up by {breakdown.By.Split(',')[0]}",
                new Axis(Wording.Capitalised(breakdown.By), AxisScale.Category),
                new Axis("Amount, currency units"),
                [
                    Bars("fund", breakdown.Bands, band => band.Fund),
                    Bars("guarantee", breakdown.Bands, band => band.Guarantee),
                ]
            );
        }
    }

    internal static ResultModel Of(Run run) =>
        run.Book is null ? ResultModel.Empty : ResultModel.Empty with { Exhibits = [.. Exhibits(run.Book, run.Id)] };

    private static Table Products(BookResult book)
    {
        List<BookPart> parts = [.. book.Products.Where(product => product.Policies > 0)];
        if (parts.Count > 1)
        {
            parts.Add(book.Total);
        }

        if (book.LeftOut is not null)
        {
            parts.Add(book.LeftOut);
        }

        const string Shares =
            "A part's CVaR is its mean loss in the book's tail, so the parts sum to the book's CVaR. ";
        return Parts(book, "Products", "Product", parts) with
        {
            Note = book.Total.Contributions.Count > 0 ? Shares + BookOutlines.NoReserve : null,
        };
    }

    private static Table Parts(BookResult book, string title, string first, IEnumerable<BookPart> parts)
    {
        string[] shares = [.. book.Total.Shares().Select(share => share.Label)];
        TableCell[] header =
        [
            first,
            "Rows",
            "Fund",
            TableCell.Detail("Guarantee"),
            "Liability",
            TableCell.Detail("Dollar delta"),
            .. shares,
        ];
        return new Table(title, header, [.. parts.Select(Row)]) { Media = Media.All, IsWide = true };

        TableCell[] Row(BookPart part)
        {
            TableCell Valued(double amount) => TableCell.Number(part.HasLiability ? amount : null, book.Money);
            return
            [
                new(part.Name) { Below = part.HasProduct ? part.Product : null },
                TableCell.Count(part.HasProduct ? null : part.Policies),
                TableCell.Number(part.Fund, book.Money),
                TableCell.Number(part.Guarantee, book.Money),
                Valued(part.Liability),
                Valued(part.DollarDelta),
                .. shares.Select((_, k) => Valued(part.Shares().ElementAtOrDefault(k).Value)),
            ];
        }
    }

    private static Figure Contributions(BookResult book, string by, IEnumerable<BookPart> parts)
    {
        Series InTail(Contribution tail, int k) =>
            Bars(tail.Label(), parts, part => part.Contributions[k].Value) with
            {
                Colour = k,
            };
        return new Figure(
            $"Who drives the tail, by {by}",
            new Axis(Wording.Capitalised(by), AxisScale.Category),
            new Axis("Contribution, currency units"),
            [.. book.Total.Contributions.Select(InTail)]
        )
        {
            Section = Section.Tail,
        };
    }

    private static Series Bars(string name, IEnumerable<BookPart> parts, Func<BookPart, double> figure) =>
        new(
            name,
            SeriesStyle.Bars,
            [.. parts.Select(part => part.Name)],
            [.. parts.Select(part => (double?)figure(part))]
        );
}
