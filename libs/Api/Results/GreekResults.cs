using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>The Greeks of a contract or a book, and of each of its products.</summary>
internal static class GreekResults
{
    private static readonly (string Kind, string Meaning)[] Units =
    [
        ("delta", "A delta is the money to hold in the index."),
        ("rho", "A rho is the change for a basis point on the key rate."),
        ("vega", "A vega is the change for 0.01 on the index's yearly volatility."),
    ];

    public static ResultModel Of(Run run)
    {
        if (run.Valuation is not { Sensitivities.Count: > 0 } found)
        {
            return ResultModel.Empty;
        }

        List<Exhibit> exhibits = [Whole(found)];
        if (run.Book is { Products.Count: > 1 } book)
        {
            exhibits.Add(ByProduct(book));
        }

        Sensitivity[] rhos = [.. found.Sensitivities.Where(greek => greek.Kind == "rho")];
        if (rhos.Length > 1)
        {
            var bars = new Series(
                "rho",
                SeriesStyle.Bars,
                [.. rhos.Select(rho => rho.Factor)],
                [.. rhos.Select(rho => (double?)rho.Value)]
            );
            exhibits.Add(
                new Figure(
                    "Rho by key rate",
                    new Axis("Key rate", AxisScale.Category),
                    new Axis("Change for a basis point, currency units"),
                    [bars]
                )
            );
        }

        return ResultModel.Empty with
        {
            Exhibits = exhibits,
        };
    }

    private static Table Whole(ValuationResult found)
    {
        static TableCell[] Row(Sensitivity greek) =>
            [
                Wording.Capitalised(greek.Kind),
                greek.Factor,
                Number(greek, greek.Value),
                Number(greek, greek.HasStandardError ? greek.StandardError : null),
            ];

        return new Table("Greeks", ["Greek", "Factor", "Value", "Standard error"], [.. found.Sensitivities.Select(Row)])
        {
            Media = Media.All,
            Note = string.Join(
                ' ',
                Units
                    .Where(unit => found.Sensitivities.Any(greek => greek.Kind == unit.Kind))
                    .Select(unit => unit.Meaning)
            ),
        };
    }

    /// <summary>A row for each product and Greek, since both can be many.</summary>
    private static Table ByProduct(BookResult book)
    {
        IEnumerable<TableCell[]> rows = book.Products.SelectMany(product =>
            product.Sensitivities.Select(
                TableCell[] (greek) =>
                    [
                        product.Name,
                        $"{greek.Kind}, {greek.Factor}",
                        Number(greek, greek.Value),
                        Number(greek, greek.HasStandardError ? greek.StandardError : null),
                    ]
            )
        );
        return new Table("Greeks by product", ["Product", "Greek", "Value", "Standard error"], [.. rows])
        {
            Media = Media.All,
            BriefRows = 40,
            Note = "Policies share inner paths, so the products' errors do not add in squares.",
        };
    }

    private static TableCell Number(Sensitivity greek, double? figure) =>
        TableCell.Number(figure, value => Figures.Round(value, greek.StandardError));
}
