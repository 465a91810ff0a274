namespace Nestor.Simulation;

/// <summary>A shard's policy.</summary>
/// <param name="Place">In the book. It names the policy's random streams.</param>
internal readonly record struct PlacedPolicy(BookPolicy Policy, int Place);

internal static class ShardPolicies
{
    public static IEnumerable<PlacedPolicy> Placed(this PolicySlice slice) =>
        slice.Rows.Select(
            (policy, i) => new PlacedPolicy(policy, slice.Places.Count > 0 ? slice.Places[i] : slice.First + i)
        );

    public static IEnumerable<IGrouping<int, PlacedPolicy>> ByProduct(this PolicySlice slice) =>
        slice.Placed().GroupBy(placed => placed.Policy.Product);
}
