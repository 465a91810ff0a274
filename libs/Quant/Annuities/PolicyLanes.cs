using Nestor.Quant.Simd;

namespace Nestor.Quant.Annuities;

/// <summary>
/// <see cref="ContractRule"/> and its pathwise derivative, for a batch of paths in single precision. Lapses scale
/// the fund and the guarantee alike, so those two are kept per surviving policy, and one weight carries both
/// survival and discounting. A name with Bump is the derivative of its namesake in the log of the index.
/// </summary>
internal sealed unsafe class PolicyLanes<V>
    where V : unmanaged, ILanes<V>
{
    private const int Ways = Batch.Ways;

    /// <summary>Steps taken in registers before the next vector has its turn: more would leave one chain of latency exposed.</summary>
    private const int Stride = 4;

    // Rows of the buffer, each of Ways vectors.
    private const int Fund = 0, Guarantee = Ways, FundBump = 2 * Ways, GuaranteeBump = 3 * Ways;
    private const int Weight = 4 * Ways, WeightBump = 5 * Ways, Value = 6 * Ways, Delta = 7 * Ways;

    private readonly LaneBuffer<V> rows = new(8 * Ways);
    private readonly Annuity contract;
    private readonly DeltaKind kind;
    private readonly double discount;
    private readonly DynamicLapse dynamic;
    private readonly Date[] dates;
    private readonly Stepper stepper;

    public PolicyLanes(PricingModel model, bool values)
    {
        contract = model.Contract;
        kind = model.Delta;
        discount = Math.Exp(-model.Market.Rate);
        dynamic = contract.Lapse.Dynamic ?? new DynamicLapse();
        dates = [.. Enumerable.Range(0, contract.Term + 1).Select(t =>
            new Date((float)-contract.Promised(t), (float)(-discount * contract.Lapse.BaseRate(t)), (float)(discount * (1 - contract.Lapse.BaseRate(t)))))];
        stepper = (contract.Ratchet, values) switch
        {
            (true, true) => Specialise<On, On>(),
            (true, false) => Specialise<On, Off>(),
            (false, true) => Specialise<Off, On>(),
            (false, false) => Specialise<Off, Off>(),
        };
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

    /// <summary>Readies the first <paramref name="ways"/> vectors, once all their lanes are placed.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(int ways)
    {
        for (V* p = rows.Start, end = p + ways; p < end; p++)
        {
            p[Weight] = 1f;
            p[GuaranteeBump] = p[WeightBump] = p[Value] = p[Delta] = 0f;
        }
    }

    /// <summary>Moves on from a date, given the fund's growth net of the gross fee at [step × ways + way].</summary>
    public void Advance(V* growth, int period, int steps, int ways) => stepper(growth, period, steps, ways);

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

    private Stepper Specialise<TRatchet, TValue>()
        where TRatchet : struct, IFeature
        where TValue : struct, IFeature =>
        contract.Lapse.Dynamic is null ? Step<TRatchet, TValue, Off, Off>
        : kind == DeltaKind.Total ? Step<TRatchet, TValue, On, On>
        : Step<TRatchet, TValue, On, Off>;

    [MethodImpl(AggressiveOptimization)]
    private void Step<TRatchet, TValue, TDynamicLapse, TLapseResponse>(V* growth, int period, int steps, int ways)
        where TRatchet : struct, IFeature
        where TValue : struct, IFeature
        where TDynamicLapse : struct, IFeature
        where TLapseResponse : struct, IFeature
    {
        V* first = rows.Start;
        V minusFee = (float)-contract.NetFee, zero = 0f, oneStep = (float)discount;
        V minusSlope = (float)-dynamic.Slope, intercept = (float)(1 + (dynamic.Slope * dynamic.Trigger));
        V floor = (float)dynamic.Floor, cap = (float)dynamic.Cap;
        fixed (Date* start = &dates[period + 1])
        {
            for (Date* from = start, end = start + steps; from < end; from += Stride, growth += Stride * ways)
            {
                Date* to = from + Stride < end ? from + Stride : end;
                for (nint way = 0; way < ways; way++)
                {
                    V* p = first + way, factor = growth + way;
                    V invested = p[Fund], investedBump = p[FundBump], guarantee = p[Guarantee], guaranteeBump = p[GuaranteeBump];
                    V weight = p[Weight], weightBump = p[WeightBump], value = p[Value], delta = p[Delta];
                    for (Date* date = from; date < to; date++, factor += ways)
                    {
                        V fund = invested * *factor, fundBump = investedBump * *factor, leftBump = fundBump;
                        V minusPromised = date->MinusPromised;
                        if (TRatchet.IsOn)
                        {
                            guaranteeBump = V.IfGreater(fund, guarantee, fundBump, guaranteeBump);
                            guarantee = V.Max(guarantee, fund);
                            leftBump = V.Fma(guaranteeBump, minusPromised, fundBump);
                        }

                        V left = V.Fma(guarantee, minusPromised, fund);
                        invested = V.Max(left, zero);
                        investedBump = V.IfGreater(left, zero, leftBump, zero);
                        V cash = V.Fma(fund, minusFee, invested - left);
                        value = TValue.IsOn ? V.Fma(weight, cash, value) : zero;
                        delta = V.Fma(weight, V.Fma(fundBump, minusFee, investedBump - leftBump), delta);

                        V stay = date->StaticStay;
                        if (TDynamicLapse.IsOn)
                        {
                            // At F = 0 the ratio is infinite, and the clamp gives the floor.
                            V inverse = TLapseResponse.IsOn ? (V)1f / fund : zero;
                            V ratio = TLapseResponse.IsOn ? guarantee * inverse : guarantee / fund;
                            V raw = V.Fma(ratio, minusSlope, intercept), minusLapse = date->MinusLapse;
                            stay = V.Fma(V.Min(V.Max(raw, floor), cap), minusLapse, oneStep);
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
                }
            }
        }
    }

    /// <summary>The rates at a date, with a period's discount in those of lapse.</summary>
    private readonly record struct Date(float MinusPromised, float MinusLapse, float StaticStay);
}
