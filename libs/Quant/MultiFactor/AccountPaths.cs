using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>
/// Turns a market's paths into those of one policy's account, and the liability's derivatives in the account's growth
/// back into its deltas and vegas.
/// </summary>
internal abstract unsafe class AccountPaths<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>The funds whose prices it needs.</summary>
    public abstract int[] PricedFunds { get; }

    public static AccountPaths<V> Of(Annuity contract, CapitalMarket market) =>
        contract.Rebalances ? new RebalancedAccount<V>(contract, market) : new DriftingAccount<V>(contract, market);

    /// <summary>Gives a lane the shares that its funds have drifted to. Until then it has those of date 0.</summary>
    public virtual void Place(int lane, Projection.FundAccount account, int scenario) { }

    /// <summary>Fills the workspace's level and growth.</summary>
    public abstract void Grow(PathSet<V> paths, int steps, Workspace<V> work);

    /// <summary>Fills the workspace's innovations, once it has the level.</summary>
    public abstract void FindInnovations(PathSet<V> paths, int steps, Workspace<V> work);

    /// <summary>Adds to each index's delta, and to its vega for a period's volatility unless those are empty.</summary>
    public abstract void AddGreeks(PathSet<V> paths, int steps, Workspace<V> work, Span<V> deltas, Span<V> vegas);
}

/// <summary>Its discounted price is A(t) = Σ share × C(t), over the funds' discounted prices C.</summary>
internal sealed unsafe class DriftingAccount<V> : AccountPaths<V>
    where V : unmanaged, ILanes<V>
{
    private readonly CapitalMarket market;
    private readonly int[] funds;
    private readonly V[] shares;

    public DriftingAccount(Annuity contract, CapitalMarket market)
    {
        this.market = market;
        funds = contract.HeldFunds();
        shares = Array.ConvertAll(funds, fund => (V)(float)contract.Allocation[fund]);
    }

    public override int[] PricedFunds => funds;

    public override void Place(int lane, Projection.FundAccount account, int scenario)
    {
        for (int k = 0; k < funds.Length; k++)
        {
            Unsafe.Add(ref Unsafe.As<V, float>(ref shares[k]), lane) = (float)account.Share(funds[k], scenario);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Grow(PathSet<V> paths, int steps, Workspace<V> work)
    {
        V* price = work.Level;
        V* growth = work.Growth;
        V* discounts = paths.Discounts;
        paths.Prices.Combine(funds, shares, price, steps);
        for (nint t = 1; t <= steps; t++)
        {
            growth[t] = price[t] / (price[t - 1] * discounts[t]);
        }
    }

    /// <summary>A fund's discounted price is expected to fall by its fee.</summary>
    [MethodImpl(AggressiveOptimization)]
    public override void FindInnovations(PathSet<V> paths, int steps, Workspace<V> work)
    {
        Span<V> feeShares = stackalloc V[funds.Length];
        for (int k = 0; k < funds.Length; k++)
        {
            feeShares[k] = shares[k] * (float)market.Funds[funds[k]].Fee;
        }

        V* price = work.Level;
        V* fees = work.ByLevel;
        V* innovations = work.Innovations;
        paths.Prices.Combine(funds, feeShares, fees, steps);
        for (nint t = 1; t <= steps; t++)
        {
            innovations[t] = (price[t] - price[t - 1] + fees[t - 1]) / price[t - 1];
        }
    }

    /// <summary>
    /// A(t) is in the growth to t and in the growth from it. A delta moves a fund's price at every date.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public override void AddGreeks(PathSet<V> paths, int steps, Workspace<V> work, Span<V> deltas, Span<V> vegas)
    {
        V* byGrowth = work.ByGrowth;
        V* byPrice = work.ByLevel;
        V* price = work.Level;
        byGrowth[steps + 1] = V.Zero;
        for (nint t = 1; t <= steps; t++)
        {
            byPrice[t] = (byGrowth[t] - byGrowth[t + 1]) / price[t];
        }

        new Span<V>(byPrice + steps + 1, 3).Clear();
        for (int k = 0; k < funds.Length; k++)
        {
            int fund = funds[k];
            V fundDelta = shares[k] * LaneRows<V>.Dot(byPrice + 1, paths.Prices[fund] + 1, steps);
            int[] indices = paths.IndicesOf(fund);
            for (int place = 0; place < indices.Length; place++)
            {
                deltas[indices[place]] += fundDelta * paths.FirstShare(fund, place);
                if (!vegas.IsEmpty)
                {
                    vegas[indices[place]] +=
                        shares[k] * LaneRows<V>.Dot(byPrice + 1, paths.PriceVegas(fund, place) + 1, steps);
                }
            }
        }
    }
}

/// <summary>Its discounted growth is a fixed mix of the indices', as a single fund's is.</summary>
internal sealed unsafe class RebalancedAccount<V> : AccountPaths<V>
    where V : unmanaged, ILanes<V>
{
    private readonly int[] indices;
    private readonly V[] weights;
    private readonly float meanGrowth;

    public RebalancedAccount(Annuity contract, CapitalMarket market)
    {
        double[] onIndices = contract.IndexWeights(market.Funds);
        indices = [.. Enumerable.Range(0, onIndices.Length).Where(index => onIndices[index] != 0)];
        weights = Array.ConvertAll(indices, index => (V)(float)onIndices[index]);
        meanGrowth = (float)indices.Sum(index => onIndices[index]);
    }

    public override int[] PricedFunds => [];

    [MethodImpl(AggressiveOptimization)]
    public override void Grow(PathSet<V> paths, int steps, Workspace<V> work)
    {
        V* discounted = work.Level;
        V* growth = work.Growth;
        V* discounts = paths.Discounts;
        paths.Growth.Combine(indices, weights, discounted, steps);
        for (nint t = 1; t <= steps; t++)
        {
            growth[t] = discounted[t] / discounts[t];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void FindInnovations(PathSet<V> paths, int steps, Workspace<V> work)
    {
        for (nint t = 1; t <= steps; t++)
        {
            work.Innovations[t] = work.Level[t] - meanGrowth;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void AddGreeks(PathSet<V> paths, int steps, Workspace<V> work, Span<V> deltas, Span<V> vegas)
    {
        V* byDiscounted = work.ByLevel;
        int dates = vegas.IsEmpty ? 1 : steps;
        for (nint t = 1; t <= dates; t++)
        {
            byDiscounted[t] = work.ByGrowth[t] / work.Level[t];
        }

        new Span<V>(byDiscounted + dates + 1, 3).Clear();
        for (int k = 0; k < indices.Length; k++)
        {
            int index = indices[k];
            deltas[index] += weights[k] * byDiscounted[1] * paths.Growth[index][1];
            if (!vegas.IsEmpty)
            {
                vegas[index] += weights[k] * LaneRows<V>.Dot(byDiscounted + 1, paths.GrowthVegas[index] + 1, steps);
            }
        }
    }
}
