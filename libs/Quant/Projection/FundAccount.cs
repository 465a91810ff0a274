using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Projection;

/// <summary>
/// A policy's funds along some scenarios. Withdrawals, fees and top-ups are in proportion, so only the funds' returns
/// move their shares.
/// </summary>
public sealed class FundAccount
{
    /// <summary>Keeps a share defined where every fund has all but vanished.</summary>
    private const float LeastWorth = 1e-30f;

    private readonly Annuity contract;
    private readonly ScenarioBlock block;
    private readonly FundPaths funds;
    private readonly double[] growth;

    /// <summary>Of the indices' growth if the account is rebalanced, and else of the funds' prices.</summary>
    private readonly ColumnMix mix;

    // Where shares drift: what 1 that was invested at date 0 is worth at this date and at the one before.
    private double[] worth;
    private double[] earlierWorth;

    private int period;

    public FundAccount(Annuity contract, ScenarioBlock block, FundPaths funds)
    {
        this.contract = contract;
        this.block = block;
        this.funds = funds;
        growth = new double[Columns.Stride(block.Count)];
        worth = new double[growth.Length];
        earlierWorth = new double[growth.Length];
        Array.Fill(worth, 1);
        mix = contract.Rebalances ? block.MixOf(contract.IndexWeights(funds.Funds)) : funds.MixOf(contract.Allocation);
    }

    /// <summary>The share of the account that one of the funds that it holds has at the date reached.</summary>
    public double Share(int fund, int scenario) =>
        contract.Rebalances
            ? contract.Allocation[fund]
            : contract.Allocation[fund] * funds.Prices(fund, period)[scenario] / worth[scenario];

    /// <summary>Writes that share in every scenario, for an account whose shares drift.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void WriteShares(int fund, Span<float> shares)
    {
        ReadOnlySpan<Vector<double>> prices = Columns.ReadVectors(funds.Prices(fund, period));
        ReadOnlySpan<Vector<double>> wholes = Columns.ReadVectors(worth)[..prices.Length];
        Span<Vector<float>> found = MemoryMarshal.Cast<float, Vector<float>>(shares);
        float bought = (float)contract.Allocation[fund];
        for (int i = 0; i + 1 < prices.Length; i += 2)
        {
            Vector<float> whole = Vector.Narrow(wholes[i], wholes[i + 1]) + new Vector<float>(LeastWorth);
            found[i >> 1] = Vector.Narrow(prices[i], prices[i + 1]) * bought / whole;
        }
    }

    /// <summary>Moves on to the next date, and returns the account's growth until then, as a padded column.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<double> Advance()
    {
        period++;
        if (contract.Rebalances)
        {
            mix.Write(block.GrowthFrom(period), growth);
            return growth;
        }

        (earlierWorth, worth) = (worth, earlierWorth);
        mix.Write(funds.PricesFrom(period), worth);
        TensorPrimitives.Divide<double>(worth, earlierWorth, growth);
        return growth;
    }
}
