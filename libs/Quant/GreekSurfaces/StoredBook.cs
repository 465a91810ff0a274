using Nestor.Quant.Contracts;
using Nestor.Quant.Metamodels;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>The arrays in which a stored surface keeps its book.</summary>
public static class StoredBook
{
    /// <summary>A <see cref="StoredPolicy"/> in each row.</summary>
    public const string Policies = "book.policies";

    /// <summary>What is added to each figure, so that with no move it is the run's own valuation.</summary>
    public const string Offsets = "book.offsets";

    public static IEnumerable<(string Name, int[] Shape)> Arrays(SurfaceLayout layout, int policies) =>
        [(Policies, [policies, StoredPolicy.Length(layout.Market)]), (Offsets, [layout.Figures])];

    /// <summary>A surface's weights, with a book's policies or a weighted sample of them.</summary>
    /// <param name="today">The book's liability and then its Greeks, as far as they were simulated.</param>
    public static Weights Of(GreekSurface surface, IReadOnlyList<Annuity> policies, IReadOnlyList<double> today)
    {
        SurfaceLayout layout = surface.Layout;
        double[] rows = [.. policies.SelectMany(policy => StoredPolicy.RowOf(policy, layout.Market))];
        double[] offsets = new double[layout.Figures];
        Weights weights = surface.ToWeights();
        weights[Policies] = new WeightArray([policies.Count, StoredPolicy.Length(layout.Market)], rows);
        weights[Offsets] = new WeightArray([layout.Figures], offsets);
        double[] unmoved = new MovedBook(layout, weights).Revalue([MarketMove.None(layout)])[0];
        for (int figure = 0; figure < today.Count; figure++)
        {
            offsets[figure] = today[figure] - unmoved[figure];
        }

        return weights;
    }
}
