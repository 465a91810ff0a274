using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>
/// One vector of risk-neutral paths of a whole market, which any number of policies can then run along. Date 0 is the
/// date being valued, and a period's figure lies at the date on which it ends.
/// </summary>
internal sealed unsafe class PathSet<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>Keeps an account's growth defined on a path where a fund has all but vanished.</summary>
    private const float LeastPrice = 1e-25f;

    private readonly CapitalMarket market;
    private readonly bool hasVega;
    private readonly LaneRows<V> own;
    private readonly LaneRows<V> priceVegas;

    /// <summary>For each fund: the indices that it holds, its weight on each, and its first row of vegas.</summary>
    private readonly (int[] Indices, V[] Weights, int FirstVega)[] mixes;

    public PathSet(CapitalMarket market, int mostSteps, bool hasVega)
    {
        int indices = market.Indices.Names.Count;
        this.market = market;
        this.hasVega = hasVega;
        mixes = new (int[], V[], int)[market.Funds.Count];
        int vegaRows = 0;
        foreach (var (place, fund) in market.Funds.Index())
        {
            int[] held = [.. Enumerable.Range(0, indices).Where(index => fund.Mix[index] != 0)];
            mixes[place] = (held, [.. held.Select(index => (V)(float)fund.Weight(index))], vegaRows);
            vegaRows += held.Length;
        }

        own = new LaneRows<V>(3, mostSteps);
        Growth = new LaneRows<V>(indices, mostSteps);
        GrowthVegas = new LaneRows<V>(hasVega ? indices : 0, mostSteps);
        Prices = new LaneRows<V>(market.Funds.Count, mostSteps);
        priceVegas = new LaneRows<V>(hasVega ? vegaRows : 0, mostSteps);
    }

    /// <summary>e^(−r) over each period.</summary>
    public V* Discounts => own[0];

    /// <summary>Hull-White's x at each date.</summary>
    public V* Shifts => own[1];

    /// <summary>Each index's discounted growth over each period.</summary>
    public LaneRows<V> Growth { get; }

    /// <summary>The derivative of that in the index's volatility for a period.</summary>
    public LaneRows<V> GrowthVegas { get; }

    /// <summary>Each fund's discounted price, from 1 at date 0.</summary>
    public LaneRows<V> Prices { get; }

    public int[] IndicesOf(int fund) => mixes[fund].Indices;

    /// <summary>The derivative of a fund's discounted price in the volatility of one of its indices.</summary>
    /// <param name="place">Among <see cref="IndicesOf"/>.</param>
    public V* PriceVegas(int fund, int place) => priceVegas[mixes[fund].FirstVega + place];

    /// <summary>The share of a fund's growth over the first period that comes from one of its indices.</summary>
    public V FirstShare(int fund, int place) =>
        mixes[fund].Weights[place] * Growth[mixes[fund].Indices[place]][1] / Prices[fund][1];

    /// <summary>Takes the sampler's steps, which start from a date.</summary>
    /// <param name="forwards">The forward rate of each period, with Hull-White's drift still to be added.</param>
    /// <param name="mirrored">Whether these are the antithetic paths.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Take(IndexSampler<V> sampler, int from, V* forwards, bool mirrored)
    {
        const int Steps = IndexSampler<V>.Steps;
        const float MinusLog2E = -1.44269504f;
        V sign = mirrored ? -1f : 1f;
        V persistence = (float)market.Rates.Persistence;
        V shock = sign * (float)market.Rates.Shock;
        V* discounts = Discounts + from + 1;
        V* shifts = Shifts + from;
        for (int step = 0; step < Steps; step++)
        {
            V rate = forwards[from + step] + (float)market.Rates.Drift(from + step) + shifts[step];
            discounts[step] = LaneMath.Exp2(rate * MinusLog2E);
            shifts[step + 1] = V.Fma(shock, sampler.RateShocks[step], persistence * shifts[step]);
        }

        for (int index = 0; index < market.Indices.Names.Count; index++)
        {
            int row = index * Steps;
            V* drawn = (mirrored ? sampler.MirrorGrowth : sampler.Growth) + row;
            new Span<V>(drawn, Steps).CopyTo(new Span<V>(Growth[index] + from + 1, Steps));
            for (int step = 0; hasVega && step < Steps; step++)
            {
                V score = (sign * sampler.Shocks[row + step]) - sampler.Volatilities[row + step];
                GrowthVegas[index][from + 1 + step] = drawn[step] * score;
            }
        }
    }

    /// <summary>Compounds a fund's growth, once every step has been taken.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Compound(int fund, int steps)
    {
        var (indices, weights, _) = mixes[fund];
        V* growth = own[2];
        V* prices = Prices[fund];
        Growth.Combine(indices, weights, growth, steps);
        V price = V.One;
        prices[0] = price;
        for (nint t = 1; t <= steps; t++)
        {
            price *= growth[t];
            prices[t] = V.Max(price, LeastPrice);
        }

        for (int place = 0; hasVega && place < indices.Length; place++)
        {
            V* ofIndex = GrowthVegas[indices[place]];
            V* ofPrice = PriceVegas(fund, place);
            V weight = weights[place];
            V ofLogPrice = V.Zero;
            for (nint t = 1; t <= steps; t++)
            {
                ofLogPrice = V.Fma(weight, ofIndex[t] / growth[t], ofLogPrice);
                ofPrice[t] = prices[t] * ofLogPrice;
            }
        }
    }
}
