using Nestor.Quant.Contracts;
using Nestor.Quant.Rates;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Markets;

/// <summary>A fund grows by (Σ mix × R)(1 − fee) in a period in which the indices grow by R.</summary>
/// <param name="Mix">A share for each index. They sum to 1.</param>
/// <param name="Fee">For a period. It is not the insurer's income.</param>
public sealed record Fund(ValueArray<double> Mix, double Fee)
{
    /// <summary>The fund's growth for each unit of an index's.</summary>
    public double Weight(int index) => Mix[index] * (1 - Fee);

    /// <summary>Its growth when the indices have these simple returns at once, with no time for a fee.</summary>
    public double GrowthAfter(ReadOnlySpan<double> returns)
    {
        double growth = 1;
        for (int index = 0; index < returns.Length; index++)
        {
            growth += Mix[index] * returns[index];
        }

        return growth;
    }
}

/// <summary>
/// A market of several factors: a yield curve that may move, some indices, and the funds that hold them. Immutable.
/// </summary>
public sealed class CapitalMarket
{
    /// <summary>In periods: the longest term, and then the longest annuity or bond.</summary>
    public const int LongestMaturity = 1_200 + LifeAnnuity.MostPayments + 1;

    private readonly double[] logPrices = new double[LongestMaturity + 1];

    public CapitalMarket(ZeroCurve curve, HullWhite rates, IndexModel indices, Fund[] funds, int periodsInYear)
    {
        Rates = rates;
        Indices = indices;
        Funds = funds;
        PeriodsInYear = periodsInYear;
        curve.LogPrices(periodsInYear, logPrices);
    }

    public HullWhite Rates { get; }

    public IndexModel Indices { get; }

    public IReadOnlyList<Fund> Funds { get; }

    public int PeriodsInYear { get; }

    /// <summary>ln P(0, n), for n from 0 in periods.</summary>
    public ReadOnlySpan<double> LogPrices => logPrices;

    /// <summary>
    /// A model of one index at a flat rate that roughly matches a contract's account. It serves where any estimate will
    /// do, as for the holdings of a control variate.
    /// </summary>
    public PricingModel Proxy(Annuity contract)
    {
        Fund whole = MixOf(contract.Allocation);

        // Half-way to the term is about when the cash flows come.
        int middle = (contract.Term + 1) / 2;
        Market market = Indices.Proxy([.. whole.Mix], rate: -logPrices[middle] / middle);
        return new PricingModel(contract.WithFundFee(whole.Fee), market, DeltaKind.Total);
    }

    /// <summary>The funds whose shares drift in an account. One that is rebalanced holds one of its own mix.</summary>
    internal Fund[] FundsOf(IReadOnlyList<double> allocation, bool rebalances) =>
        rebalances ? [MixOf(allocation)] : [.. Funds.Where((_, fund) => allocation[fund] > 0)];

    /// <summary>An account's funds, as one.</summary>
    private Fund MixOf(IReadOnlyList<double> allocation)
    {
        double[] exposures = new double[Indices.Names.Count];
        double fee = 0;
        foreach (var (fund, share) in Funds.Zip(allocation))
        {
            fee += share * fund.Fee;
            for (int index = 0; index < exposures.Length; index++)
            {
                exposures[index] += share * fund.Mix[index];
            }
        }

        return new Fund([.. exposures], fee);
    }
}
