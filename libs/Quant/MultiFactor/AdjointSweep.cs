using Nestor.Quant.Contracts;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Numbers;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>A vector of accounts at the date being valued, with that date settled and each scaled to about 1.</summary>
internal struct StartingAccounts<V>
    where V : unmanaged, ILanes<V>
{
    public V Fund;
    public V Guarantee;
    public V Balance;

    /// <summary>That of the path which is being run.</summary>
    public V AnnuityExcess;
}

/// <summary>
/// Finds the liability on a vector of paths, with its derivative in every period's growth and rate, at a cost that does
/// not depend on how many Greeks those then give. It runs the contract forwards on dual numbers, which give each
/// period's slopes with no derivative written by hand. It then goes back, and chains them.
/// </summary>
internal abstract unsafe class AdjointSweep<V>
    where V : unmanaged, ILanes<V>
{
    /// <param name="control">Null for no control variate.</param>
    public static AdjointSweep<V> For(Annuity contract, ControlVariate? control) =>
        ContractRule.Of(contract).Use(new Maker(contract, control));

    /// <summary>Returns the liability, and fills the workspace's derivatives by growth and by forward rate.</summary>
    /// <param name="period">The date being valued.</param>
    /// <param name="byAnnuity">
    /// The derivative in the price of the annuity that the benefit buys, if it buys one.
    /// </param>
    public abstract V Run(int period, in StartingAccounts<V> start, V* discounts, Workspace<V> work, out V byAnnuity);

    private sealed class Maker(Annuity contract, ControlVariate? control) : IRuleUser<AdjointSweep<V>>
    {
        public AdjointSweep<V> Use<TDate>(Func<int, TDate> dateAt)
            where TDate : struct, IContractDate
        {
            TDate[] dates = ContractRule.AllDates(contract, dateAt);
            return control is null
                ? new AdjointSweep<V, TDate, Off>(dates, [])
                : new AdjointSweep<V, TDate, On>(dates, control.Dates);
        }
    }
}

/// <typeparam name="TControl">Whether there is a control variate.</typeparam>
internal sealed unsafe class AdjointSweep<V, TDate, TControl>(TDate[] dates, ControlDate[] holdings) : AdjointSweep<V>
    where V : unmanaged, ILanes<V>
    where TDate : struct, IContractDate
    where TControl : struct, IFeature
{
    public override V Run(int period, in StartingAccounts<V> start, V* discounts, Workspace<V> work, out V byAnnuity)
    {
        // Each pass is a method of its own. Together they are more than the compiler will inline.
        Span<TDate> later = dates.AsSpan(period + 1);
        work.Fees = work.WantsFees
            ? Record<On>(later, start, work.Growth + 1, discounts + 1, work.Tape)
            : Record<Off>(later, start, work.Growth + 1, discounts + 1, work.Tape);
        if (TDate.TracksBalance)
        {
            RecordBalanceSlopes(later, start.AnnuityExcess, work.Growth + 1, work.Tape);
        }

        byAnnuity = TDate.BuysAnnuity ? ByAnnuity(later, start.AnnuityExcess, discounts, work) : V.Zero;
        return SweepBack(later.Length, TControl.IsOn ? holdings.AsSpan(period) : [], discounts, work);
    }

    /// <summary>
    /// Runs the contract forwards, and keeps each period's figures with their slopes in its starting fund. Returns the
    /// fees' present value, if that is wanted.
    /// </summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static V Record<TFees>(
        Span<TDate> dates,
        in StartingAccounts<V> start,
        V* growth,
        V* discounts,
        TapeEntry<V>* entry
    )
        where TFees : struct, IFeature
    {
        V fees = V.Zero;
        V fund = start.Fund;
        V guarantee = start.Guarantee;
        V balance = start.Balance;
        V weight = V.One;
        foreach (ref TDate date in dates)
        {
            entry->Fund = fund;
            entry->Guarantee = guarantee;
            entry->Balance = balance;
            entry->Weight = weight;

            Account<Dual<V>> account = default;
            account.Fund = new(fund, tangent: V.One);
            account.Guarantee = new(guarantee, V.Zero);
            account.Balance = new(balance, V.Zero);
            account.AnnuityExcess = new(start.AnnuityExcess, V.Zero);
            date.Grow(ref account, *growth);
            date.Ratchet(ref account);
            fees = TFees.IsOn ? V.Fma(weight * *discounts, date.Fees(account).Value, fees) : fees;
            Dual<V> persistence = date.Persistence(account.Fund, account.Guarantee);
            Dual<V> cashFlow = date.Settle(ref account);

            entry->Persistence = persistence.Value;
            entry->PersistenceByFund = persistence.Tangent;
            entry->CashFlow = cashFlow.Value;
            entry->CashFlowByFund = cashFlow.Tangent;
            entry->FundByFund = account.Fund.Tangent;
            entry->GuaranteeByFund = account.Guarantee.Tangent;
            entry->BalanceByFund = account.Balance.Tangent;

            fund = account.Fund.Value;
            guarantee = account.Guarantee.Value;
            balance = account.Balance.Value;
            weight *= *discounts * persistence.Value;
            growth++;
            discounts++;
            entry++;
        }

        return fees;
    }

    /// <summary>The balance moves neither the guarantee nor the lapses.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void RecordBalanceSlopes(Span<TDate> dates, V annuityExcess, V* growth, TapeEntry<V>* entry)
    {
        foreach (ref TDate date in dates)
        {
            Account<Dual<V>> account = Restore(entry, annuityExcess);
            account.Balance = new(entry->Balance, tangent: V.One);
            date.Grow(ref account, *growth);
            date.Ratchet(ref account);
            entry->CashFlowByBalance = date.Settle(ref account).Tangent;
            entry->FundByBalance = account.Fund.Tangent;
            entry->BalanceByBalance = account.Balance.Tangent;
            growth++;
            entry++;
        }
    }

    /// <summary>
    /// Carries back the value of the later cash flows for one policy in force, and its derivative in each amount. The
    /// value scales with the amounts, so F ∂F + G ∂G + B ∂B is the value itself, and that gives ∂G with no more work.
    /// </summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static V SweepBack(int steps, ReadOnlySpan<ControlDate> holdings, V* discounts, Workspace<V> work)
    {
        V* byGrowth = work.ByGrowth;
        V* byForward = work.ByForward;
        V* innovations = work.Innovations;
        TapeEntry<V>* entry = work.Tape + steps;
        V value = V.Zero;
        V byFund = V.Zero;
        V byGuarantee = V.Zero;
        V byBalance = V.Zero;
        for (int t = steps; t > 0; t--)
        {
            entry--;
            V carried = byFund * entry->FundByFund;
            if (TDate.TracksBalance)
            {
                carried = V.Fma(byBalance, entry->BalanceByFund, carried);
                V left = V.Fma(byFund, entry->FundByBalance, byBalance * entry->BalanceByBalance);
                byBalance = discounts[t] * V.Fma(entry->Persistence, left, entry->CashFlowByBalance);
            }

            if (TDate.Ratchets)
            {
                carried = V.Fma(byGuarantee, entry->GuaranteeByFund, carried);
            }

            V immediate = V.Fma(entry->PersistenceByFund, value, entry->CashFlowByFund);
            byFund = discounts[t] * V.Fma(entry->Persistence, carried, immediate);
            value = discounts[t] * V.Fma(entry->Persistence, value, entry->CashFlow);

            // A higher rate raises the period's growth and lowers its discount factor alike.
            V dollarDelta = entry->Fund * byFund;
            byGrowth[t] = entry->Weight * dollarDelta;
            byForward[t - 1] = entry->Weight * (dollarDelta - value);

            if (TControl.IsOn)
            {
                // The holding is fixed before the period, so its gain and that gain's derivative have a mean of 0.
                holdings[t - 1].Slopes(entry->Fund / entry->Guarantee, out V ofValue, out V ofDelta);
                value -= entry->Fund * ofValue * innovations[t];
                byFund -= ofDelta * innovations[t];
            }

            if (TDate.Ratchets)
            {
                // The reciprocal does not wait for the recursion, as a division would.
                V rest = value - (entry->Fund * byFund);
                rest = TDate.TracksBalance ? rest - (entry->Balance * byBalance) : rest;
                byGuarantee = rest * (V.One / entry->Guarantee);
            }
        }

        return value;
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static V ByAnnuity(Span<TDate> dates, V annuityExcess, V* discounts, Workspace<V> work)
    {
        int term = dates.Length;
        TapeEntry<V>* entry = work.Tape + term - 1;
        Account<Dual<V>> account = Restore(entry, annuityExcess);
        account.AnnuityExcess = new(annuityExcess, tangent: V.One);
        dates[^1].Grow(ref account, work.Growth[term]);
        dates[^1].Ratchet(ref account);
        return entry->Weight * discounts[term] * dates[^1].Settle(ref account).Tangent;
    }

    /// <summary>An account from the tape, with every tangent at 0.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Account<Dual<V>> Restore(TapeEntry<V>* entry, V annuityExcess)
    {
        Account<Dual<V>> account = default;
        account.Fund = new(entry->Fund, V.Zero);
        account.Guarantee = new(entry->Guarantee, V.Zero);
        account.Balance = new(entry->Balance, V.Zero);
        account.AnnuityExcess = new(annuityExcess, V.Zero);
        return account;
    }
}
