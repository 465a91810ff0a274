namespace Nestor.Risk.Accounts;

/// <summary>A product that has policies, with its share of the book's fund and guarantee.</summary>
/// <param name="Place">What its policies know it by.</param>
internal sealed record ProductShare(int Place, string Name, double Share)
{
    /// <param name="run">While its book still lists the products that have no policies. One contract is one product.</param>
    public static ProductShare[] Of(Run run)
    {
        if (run.Book is null)
        {
            return [new ProductShare(Place: 0, Name: "", Share: 1)];
        }

        static double SizeOf(BookPart part) => part.Fund + part.Guarantee + 1e-100;
        var present = run.Book.Products.Index().Where(product => product.Item.Policies > 0).ToArray();
        double whole = present.Sum(product => SizeOf(product.Item));
        return [.. present.Select(each => new ProductShare(each.Index, each.Item.Name, SizeOf(each.Item) / whole))];
    }
}
