using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>Rows with a vector of paths for each date, padded so that loops over them need no leftover case.</summary>
internal sealed unsafe class LaneRows<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>A sampler's last block and a loop's last round may each run past the end.</summary>
    private const int Padding = 2 * Batch.Steps;

    private readonly LaneBuffer<V> cells;
    private readonly nint stride;

    /// <param name="lastDate">Each row has the dates from 0 to this.</param>
    public LaneRows(int rows, int lastDate)
    {
        // An odd stride keeps the rows from falling on the same cache sets.
        stride = (lastDate + Padding) | 1;
        cells = new LaneBuffer<V>(Math.Max(rows, 1) * (int)stride);
    }

    public V* this[int row] => cells.Start + (row * stride);

    /// <summary>Σ over some dates of a × b. Its last round reads up to three dates more, where a must be 0.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static V Dot(V* a, V* b, nint count)
    {
        V first = V.Zero;
        V second = V.Zero;
        V third = V.Zero;
        V fourth = V.Zero;
        for (V* end = a + count; a < end; a += 4, b += 4)
        {
            first = V.Fma(a[0], b[0], first);
            second = V.Fma(a[1], b[1], second);
            third = V.Fma(a[2], b[2], third);
            fourth = V.Fma(a[3], b[3], fourth);
        }

        return first + second + (third + fourth);
    }

    /// <summary>Writes Σ weight × row at each date from 0 to the last, and at up to seven dates more.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Combine(ReadOnlySpan<int> rows, ReadOnlySpan<V> weights, V* target, nint lastDate)
    {
        V* start = cells.Start;
        for (nint t = 0; t <= lastDate; t += 8, target += 8)
        {
            // Eight dates stay in registers while the rows go by.
            V s0 = V.Zero;
            V s1 = V.Zero;
            V s2 = V.Zero;
            V s3 = V.Zero;
            V s4 = V.Zero;
            V s5 = V.Zero;
            V s6 = V.Zero;
            V s7 = V.Zero;
            for (int k = 0; k < rows.Length; k++)
            {
                V weight = weights[k];
                V* row = start + (rows[k] * stride) + t;
                s0 = V.Fma(weight, row[0], s0);
                s1 = V.Fma(weight, row[1], s1);
                s2 = V.Fma(weight, row[2], s2);
                s3 = V.Fma(weight, row[3], s3);
                s4 = V.Fma(weight, row[4], s4);
                s5 = V.Fma(weight, row[5], s5);
                s6 = V.Fma(weight, row[6], s6);
                s7 = V.Fma(weight, row[7], s7);
            }

            target[0] = s0;
            target[1] = s1;
            target[2] = s2;
            target[3] = s3;
            target[4] = s4;
            target[5] = s5;
            target[6] = s6;
            target[7] = s7;
        }
    }
}
