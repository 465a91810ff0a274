using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>Posts every entry to each of some ledgers.</summary>
public sealed class JointLedger(params ILedger[] ledgers) : ILedger
{
    public LedgerNeeds Needs { get; } = ledgers.Aggregate(LedgerNeeds.None, (all, ledger) => all | ledger.Needs);

    [MethodImpl(AggressiveOptimization)]
    public void Post(in ContractEntry entry)
    {
        foreach (ILedger ledger in ledgers)
        {
            ledger.Post(entry);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Post(in HedgeEntry entry)
    {
        foreach (ILedger ledger in ledgers)
        {
            ledger.Post(entry);
        }
    }

    public void PostValue(int period, Sensitivities found)
    {
        foreach (ILedger ledger in ledgers)
        {
            ledger.PostValue(period, found);
        }
    }

    public void PostLiability(int period, Sensitivities left) =>
        Array.ForEach(ledgers, ledger => ledger.PostLiability(period, left));
}
