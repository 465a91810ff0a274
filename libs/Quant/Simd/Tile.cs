namespace Nestor.Quant.Simd;

/// <summary>
/// A matrix whose rows are of <see cref="Width"/> floats. In a network a row is a unit, and a column is a scenario.
/// </summary>
internal static unsafe class Tile
{
    /// <summary>Two of the widest vectors.</summary>
    public const int Width = 32;

    /// <summary>Vectors in a row.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Ways<V>()
        where V : unmanaged, ILanes<V> => Width / V.Count;

    /// <summary>
    /// Adds the product of a matrix of rows × depth and a tile to another tile. Each entry is summed in order, whatever
    /// the vectors' width.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddProduct<V>(float* matrix, nint rows, nint depth, V* tile, V* sums)
        where V : unmanaged, ILanes<V>
    {
        // Four rows by two vectors keep eight sums in flight. Past the end, the last row is done again.
        for (nint row = 0; row < rows; row += 4)
        {
            nint second = Math.Min(row + 1, rows - 1);
            nint third = Math.Min(row + 2, rows - 1);
            nint fourth = Math.Min(row + 3, rows - 1);
            for (nint way = 0; way < Ways<V>(); way += 2)
            {
                V* a = sums + (row * Ways<V>()) + way;
                V* b = sums + (second * Ways<V>()) + way;
                V* c = sums + (third * Ways<V>()) + way;
                V* d = sums + (fourth * Ways<V>()) + way;
                V* x = tile + way;
                float* p = matrix + (row * depth);
                float* q = matrix + (second * depth);
                float* r = matrix + (third * depth);
                float* s = matrix + (fourth * depth);
                V a0 = a[0];
                V a1 = a[1];
                V b0 = b[0];
                V b1 = b[1];
                V c0 = c[0];
                V c1 = c[1];
                V d0 = d[0];
                V d1 = d[1];
                for (nint k = 0; k < depth; k++, x += Ways<V>())
                {
                    V x0 = x[0];
                    V x1 = x[1];
                    V wa = p[k];
                    V wb = q[k];
                    V wc = r[k];
                    V wd = s[k];
                    a0 = V.Fma(wa, x0, a0);
                    a1 = V.Fma(wa, x1, a1);
                    b0 = V.Fma(wb, x0, b0);
                    b1 = V.Fma(wb, x1, b1);
                    c0 = V.Fma(wc, x0, c0);
                    c1 = V.Fma(wc, x1, c1);
                    d0 = V.Fma(wd, x0, d0);
                    d1 = V.Fma(wd, x1, d1);
                }

                a[0] = a0;
                a[1] = a1;
                b[0] = b0;
                b[1] = b1;
                c[0] = c0;
                c[1] = c1;
                d[0] = d0;
                d[1] = d1;
            }
        }
    }

    /// <summary>
    /// Copies a tile's rows into the columns of a matrix, whose rows are <paramref name="stride"/> apart.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Transpose(float* tile, nint rows, nint columns, float* to, nint stride)
    {
        for (nint column = 0; column < columns; column++, to += stride)
        {
            float* from = tile + column;
            nint row = 0;
            for (; row + 4 <= rows; row += 4, from += 4 * Width)
            {
                (to[row], to[row + 1], to[row + 2], to[row + 3]) = (
                    from[0],
                    from[Width],
                    from[2 * Width],
                    from[3 * Width]
                );
            }

            for (; row < rows; row++, from += Width)
            {
                to[row] = *from;
            }
        }
    }
}
