using Nestor.Quant.Contracts;
using Nestor.Quant.Numbers;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// The kernel's inner loop: it runs a contract's rule on dual numbers, in the rows of a batch of paths.
/// </summary>
internal abstract unsafe class PolicyStepper<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>Whether the fees' present value is summed too.</summary>
    public bool SumsFees { get; set; }

    /// <param name="values">False sums the deltas alone.</param>
    /// <param name="hedge">Null for no control variate.</param>
    public static PolicyStepper<V> For(PricingModel model, bool values, ControlLanes<V>? hedge) =>
        ContractRule.Of(model.Contract).Use(new Maker(model, values, hedge));

    /// <param name="rows">Laid out as <see cref="PolicyLanes{V}"/> says.</param>
    /// <param name="period">The date that the first step starts from.</param>
    public abstract void Advance(V* rows, int period, in MarketSteps<V> market);

    /// <summary>Turns what is wanted of the loop into type arguments, so that the compiler drops the rest.</summary>
    private sealed class Maker(PricingModel model, bool values, ControlLanes<V>? hedge) : IRuleUser<PolicyStepper<V>>
    {
        public PolicyStepper<V> Use<TDate>(Func<int, TDate> dateAt)
            where TDate : struct, IContractDate
        {
            TDate[] dates = ContractRule.AllDates(model.Contract, dateAt);
            bool lapseResponds = TDate.HasDynamicLapse && model.Delta == DeltaKind.Total;
            return lapseResponds ? WithWeight<TDate, Dual<V>>(dates) : WithWeight<TDate, Plain<V>>(dates);
        }

        private PolicyStepper<V> WithWeight<TDate, TWeight>(TDate[] dates)
            where TDate : struct, IContractDate
            where TWeight : struct, IReal<TWeight, V> =>
            (values, hedge) switch
            {
                (false, null) => new PolicyStepper<V, TDate, TWeight, Off, Off>(dates, hedge),
                (true, null) => new PolicyStepper<V, TDate, TWeight, On, Off>(dates, hedge),
                (false, _) => new PolicyStepper<V, TDate, TWeight, Off, On>(dates, hedge),
                (true, _) => new PolicyStepper<V, TDate, TWeight, On, On>(dates, hedge),
            };
    }
}

/// <typeparam name="TWeight">
/// A dual number if the delta includes the response of lapses, and else a plain one.
/// </typeparam>
/// <typeparam name="TValue">Whether values are summed as well as deltas.</typeparam>
/// <typeparam name="TControl">Whether there is a control variate.</typeparam>
internal sealed unsafe class PolicyStepper<V, TDate, TWeight, TValue, TControl>(TDate[] dates, ControlLanes<V>? hedge)
    : PolicyStepper<V>
    where V : unmanaged, ILanes<V>
    where TDate : struct, IContractDate
    where TWeight : struct, IReal<TWeight, V>
    where TValue : struct, IFeature
    where TControl : struct, IFeature
{
    private const int Tangent = PolicyLanes<V>.Tangent;

    public override void Advance(V* rows, int period, in MarketSteps<V> market)
    {
        V* exposures = TControl.IsOn ? hedge!.Exposures : null;
        Span<TDate> some = dates.AsSpan(period + 1, market.Steps);
        if (SumsFees)
        {
            Step<On>(rows, some, market.Growth, market.Discounts, exposures, market.Ways);
        }
        else
        {
            Step<Off>(rows, some, market.Growth, market.Discounts, exposures, market.Ways);
        }

        if (TControl.IsOn)
        {
            bool fundHasWeight = TDate.Ratchets || TWeight.HasTangent;
            hedge!.Hedge<TValue>(period, market, fundHasWeight, rows + PolicyLanes<V>.HedgeGain);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Step<TFees>(V* rows, Span<TDate> dates, V* growth, V* discounts, V* exposures, nint ways)
        where TFees : struct, IFeature
    {
        // One vector takes every step in registers. A reference walks the dates, since an index costs a few percent.
        nint stepBytes = ways * sizeof(V);
        ref TDate first = ref dates[0];
        ref TDate end = ref Unsafe.Add(ref first, dates.Length);
        for (nint way = 0; way < ways; way++)
        {
            V* path = rows + way;
            Account<Dual<V>> account = default;
            account.Fund = Load(path + PolicyLanes<V>.Fund);
            account.Guarantee = Load(path + PolicyLanes<V>.Guarantee);
            account.Balance = TDate.TracksBalance ? Load(path + PolicyLanes<V>.Balance) : Dual<V>.Zero;
            TWeight weight = TWeight.From(path[PolicyLanes<V>.Weight], path[PolicyLanes<V>.Weight + Tangent]);
            V value = path[PolicyLanes<V>.Value];
            V delta = path[PolicyLanes<V>.Value + Tangent];
            nint at = way * sizeof(V);
            ref TDate date = ref first;
            while (Unsafe.IsAddressLessThan(ref date, ref end))
            {
                if (!TDate.Ratchets)
                {
                    // Saying that this tangent is 0 lets the compiler drop its arithmetic.
                    account.Guarantee = new(account.Guarantee.Value, V.Zero);
                }

                if (TControl.IsOn)
                {
                    WriteExposures(At(exposures, at), account.Fund, account.Guarantee, weight);
                }

                weight *= *At(discounts, at);
                date.Grow(ref account, *At(growth, at));
                date.Ratchet(ref account);
                TWeight fund = TWeight.From(account.Fund.Value, account.Fund.Tangent);
                TWeight guarantee = TWeight.From(account.Guarantee.Value, account.Guarantee.Tangent);
                TWeight persistence = date.Persistence(fund, guarantee);
                if (TFees.IsOn)
                {
                    V* fees = path + PolicyLanes<V>.Fees;
                    *fees = V.Fma(weight.Value, date.Fees(account).Value, *fees);
                }

                Dual<V> cashFlow = date.Settle(ref account);

                value = TValue.IsOn ? V.Fma(weight.Value, cashFlow.Value, value) : V.Zero;
                delta = V.Fma(weight.Value, cashFlow.Tangent, delta);
                delta = TWeight.HasTangent ? V.Fma(weight.Tangent, cashFlow.Value, delta) : delta;
                weight *= persistence;
                at += stepBytes;
                date = ref Unsafe.Add(ref date, 1);
            }

            Store(path + PolicyLanes<V>.Fund, account.Fund);
            Store(path + PolicyLanes<V>.Guarantee, account.Guarantee);
            Store(path + PolicyLanes<V>.Weight, new(weight.Value, weight.Tangent));
            Store(path + PolicyLanes<V>.Value, new(value, delta));
            if (TDate.TracksBalance)
            {
                Store(path + PolicyLanes<V>.Balance, account.Balance);
            }
        }
    }

    /// <summary>
    /// The weights on the control variate's tables. The liability is homogeneous in (F, G), so the part of the tangent
    /// that moves the guarantee too only scales the contract, and is hedged as the value is.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static void WriteExposures(V* exposure, Dual<V> fund, Dual<V> guarantee, TWeight weight)
    {
        V moneyness = V.Min(fund.Value / guarantee.Value, ControlDate.MostMoneyness);
        V tangent = weight.Value * fund.Tangent;
        V scaling = TDate.Ratchets ? weight.Value * guarantee.Tangent * moneyness : V.Zero;
        exposure[ControlLanes<V>.Moneyness] = moneyness;
        exposure[ControlLanes<V>.DeltaOfTangent] = TDate.Ratchets ? tangent - scaling : tangent;
        if (TWeight.HasTangent)
        {
            exposure[ControlLanes<V>.DeltaOfFund] = V.Fma(weight.Tangent, fund.Value, scaling);
        }
        else if (TDate.Ratchets)
        {
            exposure[ControlLanes<V>.DeltaOfFund] = scaling;
        }

        if (TValue.IsOn)
        {
            exposure[ControlLanes<V>.ValueOfFund] = weight.Value * fund.Value;
        }
    }

    /// <summary>One offset in bytes serves every buffer, which saves the loop a pointer for each.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V* At(V* buffer, nint bytes) => (V*)((byte*)buffer + bytes);

    [MethodImpl(AggressiveInlining)]
    private static Dual<V> Load(V* row) => new(*row, row[Tangent]);

    [MethodImpl(AggressiveInlining)]
    private static void Store(V* row, Dual<V> amount)
    {
        *row = amount.Value;
        row[Tangent] = amount.Tangent;
    }
}
