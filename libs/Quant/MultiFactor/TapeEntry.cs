using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>What the <see cref="AdjointSweep{V}"/> keeps of one period, on a vector of paths.</summary>
internal struct TapeEntry<V>
    where V : unmanaged, ILanes<V>
{
    // At the period's start. The weight is the survival times the discount.
    public V Fund;
    public V Guarantee;
    public V Balance;
    public V Weight;

    // At its end.
    public V Persistence;
    public V CashFlow;

    // The derivatives of the figures at its end in the fund and the balance at its start.
    public V PersistenceByFund;
    public V CashFlowByFund;
    public V FundByFund;
    public V GuaranteeByFund;
    public V BalanceByFund;
    public V CashFlowByBalance;
    public V FundByBalance;
    public V BalanceByBalance;
}
