using System.Numerics.Tensors;
using Nestor.Api.Annuities;

namespace Nestor.Risk.Accounts;

/// <summary>Each product's weighted cash flows at [date][item], and the cost of the book's net trades.</summary>
internal sealed class CashFlowSums
{
    private readonly Dictionary<int, double[]> sums = [];

    /// <param name="product">Or <see cref="ProductAccounts.Trading"/>.</param>
    /// <returns>Null if nothing has been added for it.</returns>
    public double[]? this[int product] => sums.GetValueOrDefault(product);

    public void Add(int product, ReadOnlySpan<double> numbers, double factor = 1)
    {
        if (!sums.TryGetValue(product, out double[]? own))
        {
            own = sums[product] = new double[numbers.Length];
        }

        TensorPrimitives.MultiplyAdd(numbers, factor, own, own);
    }

    public void Add(CashFlowSums other, double factor = 1)
    {
        foreach (var (product, numbers) in other.sums)
        {
            Add(product, numbers, factor);
        }
    }
}
