using Nestor.Api.Annuities;
using Nestor.Api.Text;

namespace Nestor.Risk.Books;

/// <summary>
/// Finds two combinations of a study that are the same run, because the file or the products override what is swept.
/// </summary>
internal sealed class TwinCombinations
{
    /// <summary>A larger book's contracts would take seconds to compare for each combination.</summary>
    private const int MostPolicies = 50_000;

    private readonly Dictionary<(RunSpec Others, int Contracts), string> seen = [];
    private string? warning;

    /// <summary>The first pair that was found, if any.</summary>
    public IEnumerable<string> Warnings => warning is null ? [] : [warning];

    /// <param name="values">The combination's swept values.</param>
    public void Add(string[] values, RunSpec spec, List<BookPolicy> policies)
    {
        if (warning is not null || policies.Count > MostPolicies)
        {
            return;
        }

        var products = new ProductRange(spec);
        int contracts = policies.Select(products.ModelOf).Aggregate(0, HashCode.Combine);
        var others = new RunSpec(spec)
        {
            Annuity = null,
            Book = new() { ValuationPaths = spec.Book.ValuationPaths },
        };
        string name = Wording.Clip(string.Join(", ", values));
        if (!seen.TryAdd((others, contracts), name))
        {
            warning =
                $"The combinations '{seen[(others, contracts)]}' and '{name}' give every policy the same terms, "
                + "so their results are the same. A figure in the file stands in place of its product's, "
                + "and a product's own setting in place of the annuity's.";
        }
    }
}
