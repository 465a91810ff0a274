namespace Nestor.Api.Text;

/// <summary>Cash flows as rows of cells under a header, with every digit, for a file.</summary>
public static class CashFlowTables
{
    /// <summary>The means of a row, and then those of the tail.</summary>
    public static IEnumerable<string[]> Rows(this StreamCashFlowsResponse page)
    {
        var items = CashFlows.Descriptor.Fields.InDeclarationOrder();
        bool byProduct = page.Rows[0].Product.Length > 0;
        IEnumerable<string> Cells(CashFlows flows) => items.Select(item => $"{item.Accessor.GetValue(flows):R}");
        string[] header =
        [
            "product",
            "period",
            .. items.Select(item => item.Name),
            .. items.Select(item => $"tail_{item.Name}"),
        ];
        return page
            .Rows.Select(string[] (row) => [row.Product, $"{row.Period}", .. Cells(row.Mean), .. Cells(row.Tail)])
            .Prepend(header)
            .Select(cells => byProduct ? cells : cells[1..]);
    }
}
