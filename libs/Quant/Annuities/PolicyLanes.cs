using Nestor.Quant.Simd;

namespace Nestor.Quant.Annuities;

/// <summary>
/// <see cref="ContractRule"/> and its pathwise derivative, for a batch of paths in single precision. Decrements scale
/// the fund and the guarantee alike, so those are kept per surviving policy, and one weight carries both
/// survival and discounting. A name with Tangent is the derivative of its namesake in the log of the index.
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
    private const int FundTangent = 2 * Ways;
    private const int GuaranteeTangent = 3 * Ways;
    private const int Weight = 4 * Ways;
    private const int WeightTangent = 5 * Ways;
    private const int Value = 6 * Ways;
    private const int Delta = 7 * Ways;
    private const int Balance = 8 * Ways;
    private const int BalanceTangent = 9 * Ways;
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
    public static void Place(float* lane, float fund, float guarantee, float tangent)
    {
        lane[Fund * V.Count] = fund;
        lane[Guarantee * V.Count] = guarantee;
        lane[FundTangent * V.Count] = tangent;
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
            p[GuaranteeTangent] =
                p[BalanceTangent] =
                p[WeightTangent] =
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
                    V investedTangent = p[FundTangent];
                    V guarantee = p[Guarantee];
                    V guaranteeTangent = p[GuaranteeTangent];
                    V weight = p[Weight];
                    V weightTangent = p[WeightTangent];
                    V value = p[Value];
                    V delta = p[Delta];
                    V balance = TBalance.IsOn ? p[Balance] : zero;
                    V balanceTangent = TBalance.IsOn ? p[BalanceTangent] : zero;
                    for (KernelDate* date = from; date < to; date++, factor += ways)
                    {
                        if (TControl.IsOn)
                        {
                            // The part of the tangent that moves the guarantee too only scales the contract. The cap
                            // keeps infinity out of the sums.
                            V moneyness = exposure[ControlLanes<V>.Moneyness] = V.Min(invested / guarantee, 1e18f);
                            V scaling = TRatchet.IsOn ? weight * guaranteeTangent * moneyness : zero;
                            exposure[ControlLanes<V>.DeltaOfTangent] = TRatchet.IsOn
                                ? (weight * investedTangent) - scaling
                                : weight * investedTangent;
                            if (TRatchet.IsOn || TLapseResponse.IsOn)
                            {
                                exposure[ControlLanes<V>.DeltaOfFund] = TLapseResponse.IsOn
                                    ? V.Fma(weightTangent, invested, scaling)
                                    : scaling;
                            }

                            if (TValue.IsOn)
                            {
                                exposure[ControlLanes<V>.ValueOfFund] = weight * invested;
                            }

                            exposure += ways;
                        }

                        V fund = invested * *factor;
                        V fundTangent = investedTangent * *factor;
                        V minusPromised = date->MinusPromised;
                        if (TRatchet.IsOn && (!TDated.IsOn || date->Ratchets))
                        {
                            guaranteeTangent = V.IfGreater(fund, guarantee, fundTangent, guaranteeTangent);
                            guarantee = V.Max(guarantee, fund);
                            if (TBalance.IsOn)
                            {
                                balanceTangent = V.IfGreater(fund, balance, fundTangent, balanceTangent);
                                balance = V.Max(balance, fund);
                            }
                        }

                        V left = V.Fma(guarantee, minusPromised, fund);
                        V leftTangent = TRatchet.IsOn
                            ? V.Fma(guaranteeTangent, minusPromised, fundTangent)
                            : fundTangent;
                        if (TBalance.IsOn)
                        {
                            V least = fund - balance - overdraft;
                            leftTangent = V.IfGreater(least, left, fundTangent - balanceTangent, leftTangent);
                            left = V.Max(left, least);
                        }

                        invested = V.Max(left, zero);
                        investedTangent = V.IfGreater(left, zero, leftTangent, zero);
                        V cash = V.Fma(fund, minusFee, invested - left);
                        V cashTangent = V.Fma(fundTangent, minusFee, investedTangent - leftTangent);
                        if (TDeath.IsOn)
                        {
                            V cover = date->Cover;
                            V claims = date->Claims;
                            V gap = (TBalance.IsOn ? balance : cover * guarantee) - fund;
                            V gapTangent =
                                (
                                    TBalance.IsOn ? balanceTangent
                                    : TRatchet.IsOn ? guaranteeTangent
                                    : zero
                                ) - fundTangent;
                            cash = V.Fma(V.Max(gap, zero), claims, cash);
                            cashTangent = V.Fma(V.IfGreater(gap, zero, gapTangent, zero), claims, cashTangent);
                        }

                        if (TBalance.IsOn)
                        {
                            balance = V.Fma(guarantee, minusPromised, balance);
                            balanceTangent = V.IfGreater(
                                balance,
                                zero,
                                V.Fma(guaranteeTangent, minusPromised, balanceTangent),
                                zero
                            );
                            balance = V.Max(balance, zero);
                        }
                        else if (TDated.IsOn && date->Renews)
                        {
                            invested = guarantee;
                            investedTangent = guaranteeTangent;
                        }

                        value = TValue.IsOn ? V.Fma(weight, cash, value) : zero;
                        delta = V.Fma(weight, cashTangent, delta);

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
                                V rawTangent = (guaranteeTangent - (ratio * fundTangent)) * inverse * minusSlope;
                                V multiplierTangent = V.IfGreater(
                                    raw,
                                    floor,
                                    V.IfGreater(cap, raw, rawTangent, zero),
                                    zero
                                );
                                delta = V.Fma(weightTangent, cash, delta);
                                weightTangent = V.Fma(weight * minusLapse, multiplierTangent, weightTangent * stay);
                            }
                        }

                        weight *= stay;
                    }

                    p[Fund] = invested;
                    p[FundTangent] = investedTangent;
                    p[Guarantee] = guarantee;
                    p[GuaranteeTangent] = guaranteeTangent;
                    p[Weight] = weight;
                    p[WeightTangent] = weightTangent;
                    p[Value] = value;
                    p[Delta] = delta;
                    if (TBalance.IsOn)
                    {
                        p[Balance] = balance;
                        p[BalanceTangent] = balanceTangent;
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
