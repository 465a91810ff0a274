using Nestor.Api.Annuities;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;

namespace Nestor.Simulation;

internal static class ShardAccounts
{
    /// <summary>Empty accounts of the kinds that a shard wants, for a block of its scenarios.</summary>
    /// <param name="first">The place among the shard's scenarios of the block's first.</param>
    public static ProductAccounts For(AnnuityRun run, Shard shard, LedgerShape shape, Discounts discounts, int first)
    {
        AccountsWanted wanted = shard.Losses.Accounts;
        return new ProductAccounts(
            run,
            wanted,
            shape,
            discounts,
            [.. wanted.Weights.Skip(first).Take(shape.Scenarios)]
        );
    }
}
