using Nestor.Quant.Contracts;
using Nestor.Quant.Numbers;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>
/// Finds the liability on a vector of paths, with the sum of its deltas as its tangent. One tangent is quicker carried
/// forwards than swept back by an <see cref="AdjointSweep{V}"/>.
/// </summary>
internal abstract unsafe class TangentSweep<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>So many periods' figures stay in the L1 cache between the two passes.</summary>
    public const int PeriodsAtATime = 60;

    public static TangentSweep<V> For(Annuity contract) => ContractRule.Of(contract).Use(new Maker(contract));

    /// <summary>Returns the liability, and leaves the fees' present value in the workspace.</summary>
    /// <param name="period">The date being valued.</param>
    public abstract Dual<V> Run(int period, in StartingAccounts<V> start, V* discounts, Workspace<V> work);

    private sealed class Maker(Annuity contract) : IRuleUser<TangentSweep<V>>
    {
        public TangentSweep<V> Use<TDate>(Func<int, TDate> dateAt)
            where TDate : struct, IContractDate => new TangentSweep<V, TDate>(ContractRule.AllDates(contract, dateAt));
    }
}

/// <summary>What one pass of a <see cref="TangentSweep{V}"/> leaves for the other, for one policy in force.</summary>
internal struct SettledDate<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>F, before the date's payments.</summary>
    public Dual<V> Fund;
    public Dual<V> Guarantee;
    public Dual<V> CashFlow;
    public V Fees;
}

/// <summary>
/// The account does not depend on the decrements, so each has a pass of its own. One loop for both has too few
/// registers under AVX2.
/// </summary>
internal sealed unsafe class TangentSweep<V, TDate>(TDate[] dates) : TangentSweep<V>
    where V : unmanaged, ILanes<V>
    where TDate : struct, IContractDate
{
    [MethodImpl(AggressiveOptimization)]
    public override Dual<V> Run(int period, in StartingAccounts<V> start, V* discounts, Workspace<V> work)
    {
        Account<Dual<V>> account = default;
        account.Fund = new(start.Fund, tangent: start.Fund);
        account.Guarantee = new(start.Guarantee, V.Zero);
        account.Balance = new(start.Balance, V.Zero);
        account.AnnuityExcess = new(start.AnnuityExcess, V.Zero);
        var weight = new Dual<V>(V.One, V.Zero);
        Dual<V> value = Dual<V>.Zero;
        work.Fees = V.Zero;
        int steps = dates.Length - 1 - period;
        for (int t = 1; t <= steps; t += PeriodsAtATime)
        {
            Span<TDate> some = dates.AsSpan(period + t, Math.Min(PeriodsAtATime, steps + 1 - t));
            Settle(some, ref account, work.Growth + t, work.Settled);
            work.Fees += Discount(some, ref weight, ref value, discounts + t, work.Settled);
        }

        return value;
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Settle(Span<TDate> dates, ref Account<Dual<V>> carried, V* growth, SettledDate<V>* settled)
    {
        // The compiler keeps a copy in registers only if it is made field by field.
        Account<Dual<V>> account = default;
        account.Fund = carried.Fund;
        account.Guarantee = carried.Guarantee;
        account.Balance = TDate.TracksBalance ? carried.Balance : Dual<V>.Zero;
        account.AnnuityExcess = TDate.BuysAnnuity ? carried.AnnuityExcess : Dual<V>.Zero;
        foreach (ref TDate date in dates)
        {
            if (!TDate.Ratchets)
            {
                // Saying that this tangent is 0 lets the compiler drop its arithmetic.
                account.Guarantee = new(account.Guarantee.Value, V.Zero);
            }

            date.Grow(ref account, *growth);
            date.Ratchet(ref account);
            settled->Fund = account.Fund;
            settled->Guarantee = account.Guarantee;
            settled->Fees = date.Fees(account).Value;
            settled->CashFlow = date.Settle(ref account);
            growth++;
            settled++;
        }

        carried.Fund = account.Fund;
        carried.Guarantee = account.Guarantee;
        carried.Balance = account.Balance;
    }

    /// <summary>Returns the present value of these dates' fees.</summary>
    /// <param name="carriedWeight">The survival times the discount.</param>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static V Discount(
        Span<TDate> dates,
        ref Dual<V> carriedWeight,
        ref Dual<V> carriedValue,
        V* discounts,
        SettledDate<V>* settled
    )
    {
        Dual<V> weight = carriedWeight;
        V value = carriedValue.Value;
        V delta = carriedValue.Tangent;
        V fees = V.Zero;
        foreach (ref TDate date in dates)
        {
            weight *= *discounts;
            Dual<V> cashFlow = settled->CashFlow;
            value = V.Fma(weight.Value, cashFlow.Value, value);
            delta = V.Fma(weight.Value, cashFlow.Tangent, delta);
            delta = V.Fma(weight.Tangent, cashFlow.Value, delta);
            fees = V.Fma(weight.Value, settled->Fees, fees);
            weight *= date.Persistence(settled->Fund, settled->Guarantee);
            discounts++;
            settled++;
        }

        carriedWeight = weight;
        carriedValue = new(value, delta);
        return fees;
    }
}
