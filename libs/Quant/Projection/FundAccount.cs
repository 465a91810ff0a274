using System.Numerics;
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
    private readonly Annuity contract;
    private readonly ScenarioBlock block;
    private readonly FundPaths funds;
    private readonly int[] held;
    private readonly double[] growth;

    /// <summary>A rebalanced account's growth for each unit of each index's.</summary>
    private readonly double[] indexWeights = [];

    // Where shares drift: what 1 that was invested at date 0 is worth at this date and at the one before.
    private double[] worth;
    private double[] earlierWorth;

    private int period;

    public FundAccount(Annuity contract, ScenarioBlock block, FundPaths funds)
    {
        int stride = Columns.Stride(block.Count);
        this.contract = contract;
        this.block = block;
        this.funds = funds;
        held = contract.HeldFunds();
        growth = new double[stride];
        worth = new double[stride];
        earlierWorth = new double[stride];
        Array.Fill(worth, 1);
        if (contract.Rebalances)
        {
            double WeightOn(int index) => held.Sum(fund => contract.Allocation[fund] * funds.Funds[fund].Weight(index));
            indexWeights = [.. Enumerable.Range(0, block.IndexCount).Select(WeightOn)];
        }
    }

    /// <summary>The share of the account that a fund has at the date reached.</summary>
    public double Share(int fund, int scenario) =>
        contract.Rebalances
            ? contract.Allocation[fund]
            : contract.Allocation[fund] * funds.Prices(fund, period)[scenario] / worth[scenario];

    /// <summary>Moves on to the next date, and returns the account's growth until then, as a padded column.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<double> Advance()
    {
        period++;
        if (contract.Rebalances)
        {
            Array.Clear(growth);
            for (int index = 0; index < indexWeights.Length; index++)
            {
                Columns.AddScaled(growth, indexWeights[index], block.Growth(period, index));
            }

            return growth;
        }

        (earlierWorth, worth) = (worth, earlierWorth);
        Array.Clear(worth);
        foreach (int fund in held)
        {
            Columns.AddScaled(worth, contract.Allocation[fund], funds.Prices(fund, period));
        }

        ReadOnlySpan<Vector<double>> before = Columns.ReadVectors(earlierWorth);
        ReadOnlySpan<Vector<double>> after = Columns.ReadVectors(worth);
        Span<Vector<double>> ratios = Columns.Vectors(growth);
        for (int i = 0; i < ratios.Length; i++)
        {
            ratios[i] = after[i] / before[i];
        }

        return growth;
    }
}
