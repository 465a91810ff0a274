using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

internal static class BookText
{
    private const int Shown = 5;

    public static IEnumerable<string> Products(BookResult book) =>
        Parts(
            book,
            "Product",
            book.Products.Count > 1
                ? [.. book.Products.Where(product => product.Policies > 0), book.Total]
                : book.Products
        );

    public static IEnumerable<string> Largest(BookResult book) =>
        book.Total.Policies > 1 ? Parts(book, "Largest policies", book.Largest.Take(Shown)) : [];

    private static IEnumerable<string> Parts(BookResult book, string title, IEnumerable<BookPart> parts) =>
        Table(
            [
                [title, "rows", "fund", "liability", .. book.Total.Shares().Select(share => share.Label)],
                .. parts.Select(
                    string[] (part) =>
                        [
                            Wording.Clip(part.HasProduct ? $"{part.Name} ({part.Product})" : part.Name),
                            part.HasProduct ? "" : $"{part.Policies:N0}",
                            book.Money(part.Fund),
                            part.HasLiability ? book.Money(part.Liability) : "",
                            .. part.Shares().Select(share => book.Money(share.Value)),
                        ]
                ),
            ],
            [.. Enumerable.Range(1, 11)]
        );
}
