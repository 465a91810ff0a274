using Nestor.Quant.Simd;

namespace Nestor.Quant.Annuities;

/// <summary>
/// <see cref="ContractRule"/> and its pathwise derivative, for a batch of paths in single precision. Decrements scale
/// the fund and the guarantee alike, so those are kept per surviving policy, and one weight carries both
/// survival and discounting. A name with Bump is the derivative of its namesake in the log of the index.
/// </summary>
internal sealed unsafe class PolicyLanes<V>
    where V : unmanaged, ILanes<V>
{
    private const int Ways = Batch.Ways;

    /// <summary>
    /// Steps taken in registers before the next vector has its turn: more would leave one chain of latency exposed.
    /// </summary>
    private const int Stride = 4;

    // Rows of the buffer, each of Ways vectors.
    private const int Fund = 0;
    private const int Guarantee = Ways;
    private const int FundBump = 2 * Ways;
    private const int GuaranteeBump = 3 * Ways;
    private const int Weight = 4 * Ways;
    private const int WeightBump = 5 * Ways;
    private const int Value = 6 * Ways;
    private const int Delta = 7 * Ways;
    private const int Balance = 8 * Ways;
    private const int BalanceBump = 9 * Ways;
    private const int ValueHedge = 10 * Ways;
    private const int DeltaHedge = 11 * Ways;

    private readonly LaneBuffer<V> rows = new(12 * Ways);
    private readonly Annuity contract;
    private readonly DeltaKind kind;
    private readonly DynamicLapse dynamic;
    private readonly KernelDate[] dates;
    private readonly ControlLanes<V>? hedge;
    private readonly Stepper stepper;

    public PolicyLanes(PricingModel model, bool values, ControlLanes<V>? hedge)
    {
        contract = model.Contract;
        kind = model.Delta;
        dynamic = contract.Lapse.Dynamic ?? new DynamicLapse();
        dates = KernelDate.AllOf(model);
        this.hedge = hedge;
        stepper = hedge is null
            ? values
                ? Specialise<On, Off>()
                : Specialise<Off, Off>()
            : values
                ? Specialise<On, On>()
                : Specialise<Off, On>();
    }

    private delegate void Stepper(V* growth, int period, int steps, int ways);

    /// <summary>The first lane, for <see cref="Place"/>.</summary>
    public float* States => (float*)rows.Start;

    public float* Values => (float*)(rows.Start + Value);

    public float* Deltas => (float*)(rows.Start + Delta);

    /// <summary>Gives a lane its fund after the withdrawal, its guarantee, and the derivative of that fund.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Place(float* lane, float fund, float guarantee, float bump)
    {
        lane[Fund * V.Count] = fund;
        lane[Guarantee * V.Count] = guarantee;
        lane[FundBump * V.Count] = bump;
    }

    [MethodImpl(AggressiveInlining)]
    public static void PlaceBalance(float* lane, float balance) => lane[Balance * V.Count] = balance;

    /// <summary>Readies the first <paramref name="ways"/> vectors, once all their lanes are placed.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(int ways)
    {
        for (V* p = rows.Start, end = p + ways; p < end; p++)
        {
            p[Weight] = 1f;
            p[GuaranteeBump] =
                p[BalanceBump] =
                p[WeightBump] =
                p[Value] =
                p[Delta] =
                p[ValueHedge] =
                p[DeltaHedge] =
                    0f;
        }
    }

    /// <summary>Moves on from a date, given the fund's growth net of the gross fee at [step × ways + way].</summary>
    public void Advance(V* growth, int period, int steps, int ways) => stepper(growth, period, steps, ways);

    /// <summary>
    /// Adds the hedge's losses. They are summed apart, so that the batch's shape does not change the order of adding.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Finish(int ways)
    {
        for (V* p = rows.Start, end = p + ways; hedge is not null && p < end; p++)
        {
            p[Value] += p[ValueHedge];
            p[Delta] += p[DeltaHedge];
        }
    }

    /// <summary>Starts every lane as the other's lanes now stand.</summary>
    public void CopyFrom(PolicyLanes<V> other) => other.rows.Floats.CopyTo(rows.Floats);

    [MethodImpl(AggressiveOptimization)]
    public void AverageWith(PolicyLanes<V> other, int ways)
    {
        for (V* p = rows.Start, q = other.rows.Start, end = p + ways; p < end; p++, q++)
        {
            p[Value] = (p[Value] + q[Value]) * 0.5f;
            p[Delta] = (p[Delta] + q[Delta]) * 0.5f;
        }
    }

    private Stepper Specialise<TValue, TControl>()
        where TValue : struct, IFeature
        where TControl : struct, IFeature =>
        contract.TracksBalance
            ? Specialise<TValue, TControl, On, On, On, On>()
            : (
                contract.Ratchet || contract.Rider == Rider.Gmab,
                contract.AlwaysRatchets && contract.Rider != Rider.Gmab,
                contract.DeathBenefit
            ) switch
            {
                (false, _, false) => Specialise<TValue, TControl, Off, Off, Off, Off>(),
                (false, _, true) => Specialise<TValue, TControl, Off, Off, On, Off>(),
                (true, true, false) => Specialise<TValue, TControl, On, Off, Off, Off>(),
                (true, _, false) => Specialise<TValue, TControl, On, On, Off, Off>(),
                (true, _, true) => Specialise<TValue, TControl, On, On, On, Off>(),
            };

    private Stepper Specialise<TValue, TControl, TRatchet, TDated, TDeath, TBalance>()
        where TValue : struct, IFeature
        where TControl : struct, IFeature
        where TRatchet : struct, IFeature
        where TDated : struct, IFeature
        where TDeath : struct, IFeature
        where TBalance : struct, IFeature =>
        contract.Lapse.Dynamic is null ? Step<TValue, TControl, TRatchet, TDated, TDeath, TBalance, Off, Off>
        : kind == DeltaKind.Total ? Step<TValue, TControl, TRatchet, TDated, TDeath, TBalance, On, On>
        : Step<TValue, TControl, TRatchet, TDated, TDeath, TBalance, On, Off>;

    /// <typeparam name="TDated">Whether ratchets and top-ups fall on some dates only.</typeparam>
    [MethodImpl(AggressiveOptimization)]
    private void Step<TValue, TControl, TRatchet, TDated, TDeath, TBalance, TDynamicLapse, TLapseResponse>(
        V* growth,
        int period,
        int steps,
        int ways
    )
        where TValue : struct, IFeature
        where TControl : struct, IFeature
        where TRatchet : struct, IFeature
        where TDated : struct, IFeature
        where TDeath : struct, IFeature
        where TBalance : struct, IFeature
        where TDynamicLapse : struct, IFeature
        where TLapseResponse : struct, IFeature
    {
        V* first = rows.Start;
        V minusFee = (float)-contract.NetFee;
        V zero = 0f;
        V overdraft = contract.WithinBalance ? 0 : 1e30f;
        V minusSlope = (float)-dynamic.Slope;
        V intercept = (float)(1 + (dynamic.Slope * dynamic.Trigger));
        V floor = (float)dynamic.Floor;
        V cap = (float)dynamic.Cap;
        V* exposures = TControl.IsOn ? hedge!.Exposures : null;
        fixed (KernelDate* start = &dates[period + 1])
        {
            nint done = 0;
            for (KernelDate* from = start, end = start + steps; from < end; from += Stride, done += Stride * ways)
            {
                KernelDate* to = from + Stride < end ? from + Stride : end;
                for (nint way = 0; way < ways; way++)
                {
                    V* p = first + way;
                    V* factor = growth + done + way;
                    V* exposure = exposures + done + way;
                    V invested = p[Fund];
                    V investedBump = p[FundBump];
                    V guarantee = p[Guarantee];
                    V guaranteeBump = p[GuaranteeBump];
                    V weight = p[Weight];
                    V weightBump = p[WeightBump];
                    V value = p[Value];
                    V delta = p[Delta];
                    V balance = TBalance.IsOn ? p[Balance] : zero;
                    V balanceBump = TBalance.IsOn ? p[BalanceBump] : zero;
                    for (KernelDate* date = from; date < to; date++, factor += ways)
                    {
                        if (TControl.IsOn)
                        {
                            // The part of the bump that moves the guarantee too only scales the contract. The cap keeps
                            // infinity out of the sums.
                            V moneyness = exposure[ControlLanes<V>.Moneyness] = V.Min(invested / guarantee, 1e18f);
                            V scaling = TRatchet.IsOn ? weight * guaranteeBump * moneyness : zero;
                            exposure[ControlLanes<V>.DeltaOfBump] = TRatchet.IsOn
                                ? (weight * investedBump) - scaling
                                : weight * investedBump;
                            if (TRatchet.IsOn || TLapseResponse.IsOn)
                            {
                                exposure[ControlLanes<V>.DeltaOfFund] = TLapseResponse.IsOn
                                    ? V.Fma(weightBump, invested, scaling)
                                    : scaling;
                            }

                            if (TValue.IsOn)
                            {
                                exposure[ControlLanes<V>.ValueOfFund] = weight * invested;
                            }

                            exposure += ways;
                        }

                        V fund = invested * *factor;
                        V fundBump = investedBump * *factor;
                        V minusPromised = date->MinusPromised;
                        if (TRatchet.IsOn && (!TDated.IsOn || date->Ratchets))
                        {
                            guaranteeBump = V.IfGreater(fund, guarantee, fundBump, guaranteeBump);
                            guarantee = V.Max(guarantee, fund);
                            if (TBalance.IsOn)
                            {
                                balanceBump = V.IfGreater(fund, balance, fundBump, balanceBump);
                                balance = V.Max(balance, fund);
                            }
                        }

                        V left = V.Fma(guarantee, minusPromised, fund);
                        V leftBump = TRatchet.IsOn ? V.Fma(guaranteeBump, minusPromised, fundBump) : fundBump;
                        if (TBalance.IsOn)
                        {
                            V least = fund - balance - overdraft;
                            leftBump = V.IfGreater(least, left, fundBump - balanceBump, leftBump);
                            left = V.Max(left, least);
                        }

                        invested = V.Max(left, zero);
                        investedBump = V.IfGreater(left, zero, leftBump, zero);
                        V cash = V.Fma(fund, minusFee, invested - left);
                        V cashBump = V.Fma(fundBump, minusFee, investedBump - leftBump);
                        if (TDeath.IsOn)
                        {
                            V cover = date->Cover;
                            V claims = date->Claims;
                            V gap = (TBalance.IsOn ? balance : cover * guarantee) - fund;
                            V gapBump =
                                (
                                    TBalance.IsOn ? balanceBump
                                    : TRatchet.IsOn ? guaranteeBump
                                    : zero
                                ) - fundBump;
                            cash = V.Fma(V.Max(gap, zero), claims, cash);
                            cashBump = V.Fma(V.IfGreater(gap, zero, gapBump, zero), claims, cashBump);
                        }

                        if (TBalance.IsOn)
                        {
                            balance = V.Fma(guarantee, minusPromised, balance);
                            balanceBump = V.IfGreater(
                                balance,
                                zero,
                                V.Fma(guaranteeBump, minusPromised, balanceBump),
                                zero
                            );
                            balance = V.Max(balance, zero);
                        }
                        else if (TDated.IsOn && date->Renews)
                        {
                            invested = guarantee;
                            investedBump = guaranteeBump;
                        }

                        value = TValue.IsOn ? V.Fma(weight, cash, value) : zero;
                        delta = V.Fma(weight, cashBump, delta);

                        V stay = date->StaticStay;
                        if (TDynamicLapse.IsOn)
                        {
                            // At F = 0 the ratio is infinite, and the clamp gives the floor.
                            V inverse = TLapseResponse.IsOn ? (V)1f / fund : zero;
                            V ratio = TLapseResponse.IsOn ? guarantee * inverse : guarantee / fund;
                            V raw = V.Fma(ratio, minusSlope, intercept);
                            V minusLapse = date->MinusLapse;
                            stay = V.Fma(V.Min(V.Max(raw, floor), cap), minusLapse, date->Alive);
                            if (TLapseResponse.IsOn)
                            {
                                V rawBump = (guaranteeBump - (ratio * fundBump)) * inverse * minusSlope;
                                V multiplierBump = V.IfGreater(raw, floor, V.IfGreater(cap, raw, rawBump, zero), zero);
                                delta = V.Fma(weightBump, cash, delta);
                                weightBump = V.Fma(weight * minusLapse, multiplierBump, weightBump * stay);
                            }
                        }

                        weight *= stay;
                    }

                    p[Fund] = invested;
                    p[FundBump] = investedBump;
                    p[Guarantee] = guarantee;
                    p[GuaranteeBump] = guaranteeBump;
                    p[Weight] = weight;
                    p[WeightBump] = weightBump;
                    p[Value] = value;
                    p[Delta] = delta;
                    if (TBalance.IsOn)
                    {
                        p[Balance] = balance;
                        p[BalanceBump] = balanceBump;
                    }
                }
            }
        }

        if (TControl.IsOn)
        {
            hedge!.Hedge<TValue>(
                growth,
                period,
                steps,
                ways,
                TRatchet.IsOn || TLapseResponse.IsOn,
                first + ValueHedge,
                first + DeltaHedge
            );
        }
    }
}
