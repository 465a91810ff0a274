using Nestor.Quant.Simd;

namespace Nestor.Quant.MonteCarlo;

/// <summary>Some steps of the market for a batch of paths. Each figure lies at [step × ways + way].</summary>
internal readonly unsafe struct MarketSteps<V>(V* growth, V* discounts, int steps, int ways)
    where V : unmanaged, ILanes<V>
{
    public readonly V* Growth = growth;
    public readonly V* Discounts = discounts;
    public readonly int Steps = steps;
    public readonly int Ways = ways;
}

/// <summary>
/// A contract along a batch of inner paths, in single precision. Decrements scale every amount alike, so amounts are
/// kept for one surviving policy, and a weight carries the survival and the discount. A tangent is the derivative in
/// the log of the index.
/// </summary>
internal sealed unsafe class PolicyLanes<V>
    where V : unmanaged, ILanes<V>
{
    // Rows of the buffer, each of Batch.Ways vectors. An amount's tangent is in the row after it.
    public const int Tangent = Batch.Ways;
    public const int Fund = 0;
    public const int Guarantee = 2 * Batch.Ways;
    public const int Balance = 4 * Batch.Ways;
    public const int Weight = 6 * Batch.Ways;
    public const int Value = 8 * Batch.Ways;
    public const int HedgeGain = 10 * Batch.Ways;
    public const int Fees = 12 * Batch.Ways;
    private const int Size = 13 * Batch.Ways;

    private readonly LaneBuffer<V> rows = new(Size);

    /// <summary>The first lane, for <see cref="Place"/>.</summary>
    public float* States => (float*)rows.Start;

    public float* Values => (float*)(rows.Start + Value);

    public float* Deltas => (float*)(rows.Start + Value + Tangent);

    public float* FeeValues => (float*)(rows.Start + Fees);

    /// <summary>Gives a lane its fund after the withdrawal, its guarantee, and the tangent of that fund.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Place(float* lane, float fund, float guarantee, float tangent)
    {
        lane[Fund * V.Count] = fund;
        lane[Guarantee * V.Count] = guarantee;
        lane[(Fund + Tangent) * V.Count] = tangent;
    }

    [MethodImpl(AggressiveInlining)]
    public static void PlaceBalance(float* lane, float balance) => lane[Balance * V.Count] = balance;

    /// <summary>Gives one vector a weight of 1, and clears its sums and all its tangents but the fund's.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Reset(V* path)
    {
        path[Guarantee + Tangent] = V.Zero;
        path[Balance + Tangent] = V.Zero;
        path[Weight] = V.One;
        path[Weight + Tangent] = V.Zero;
        path[Value] = V.Zero;
        path[Value + Tangent] = V.Zero;
        path[Fees] = V.Zero;
        path[HedgeGain] = V.Zero;
        path[HedgeGain + Tangent] = V.Zero;
    }

    /// <summary>Readies the first <paramref name="ways"/> vectors, once all their lanes are placed.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(int ways)
    {
        for (int way = 0; way < ways; way++)
        {
            Reset(rows.Start + way);
        }
    }

    /// <summary>Moves on from a date.</summary>
    public void Advance(PolicyStepper<V> stepper, int period, in MarketSteps<V> market) =>
        stepper.Advance(rows.Start, period, market);

    /// <summary>
    /// Subtracts the control variate's gains. They are summed apart, so that the batch's shape does not change the
    /// order of adding.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void SubtractHedge(int ways)
    {
        for (V* path = rows.Start, end = path + ways; path < end; path++)
        {
            path[Value] -= path[HedgeGain];
            path[Value + Tangent] -= path[HedgeGain + Tangent];
        }
    }

    /// <summary>Starts every lane as the other's lanes now stand.</summary>
    public void CopyFrom(PolicyLanes<V> other) => other.rows.Floats.CopyTo(rows.Floats);

    [MethodImpl(AggressiveOptimization)]
    public void AverageWith(PolicyLanes<V> other, int ways)
    {
        for (V* path = rows.Start, mirror = other.rows.Start, end = path + ways; path < end; path++, mirror++)
        {
            path[Value] = (path[Value] + mirror[Value]) * 0.5f;
            path[Value + Tangent] = (path[Value + Tangent] + mirror[Value + Tangent]) * 0.5f;
            path[Fees] = (path[Fees] + mirror[Fees]) * 0.5f;
        }
    }
}
