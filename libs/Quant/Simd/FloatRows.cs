using System.Numerics;

namespace Nestor.Quant.Simd;

/// <summary>
/// A view of a matrix of floats whose rows start on cache lines. Every operation sums in a fixed order, so its result
/// does not depend on the vectors' width.
/// </summary>
internal readonly unsafe struct FloatRows
{
    /// <summary>A row's length is a multiple of this, which is two vectors of 256 bits.</summary>
    public const int Unit = 16;

    private readonly LaneBuffer<Lanes128> owner;

    public FloatRows(int rows, int length)
    {
        Count = rows;
        Length = Padded(length);
        owner = new LaneBuffer<Lanes128>(Math.Max(rows, 1) * Length / Lanes128.Count);
        Start = (float*)owner.Start;
    }

    private FloatRows(LaneBuffer<Lanes128> owner, float* start, int rows, int length)
    {
        this.owner = owner;
        Start = start;
        Count = rows;
        Length = length;
    }

    /// <summary>Valid for as long as this view is reachable.</summary>
    public float* Start { get; }

    public int Count { get; }

    public int Length { get; }

    /// <summary>The vectors in a row.</summary>
    public int Vectors => Length / Vector<float>.Count;

    public Span<float> All => new(Start, Count * Length);

    /// <summary>As the left factor of a product.</summary>
    public Factor AsIs => new(Start, Length, 1);

    /// <summary>Its transpose, as the left factor of a product.</summary>
    public Factor Transposed => new(Start, 1, Length);

    public Span<float> this[int row] => new(Start + (row * Length), Length);

    public static int Padded(int length) => (length + Unit - 1) / Unit * Unit;

    public Vector<float>* VectorsOf(int row) => (Vector<float>*)(Start + (row * Length));

    public FloatRows Slice(int first, int rows) => new(owner, Start + (first * Length), rows, Length);

    /// <summary>Reads some consecutive floats, from a place in a row, as a matrix of another shape.</summary>
    public FloatRows Reshape(int row, int place, int rows, int length) =>
        new(owner, Start + (row * Length) + place, rows, length);

    /// <summary>Becomes left × right. The left factor has this one's rows, and a column for each row of the right.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SetProduct(Factor left, in FloatRows right)
    {
        int row = 0;
        for (; row + 4 <= Count; row += 4)
        {
            FourRows(left with { Start = left.Start + (row * left.RowStep) }, right, VectorsOf(row));
        }

        for (; row < Count; row++)
        {
            OneRow(left with { Start = left.Start + (row * left.RowStep) }, right, VectorsOf(row));
        }
    }

    /// <summary>Becomes the transpose of another's first rows and columns.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SetTranspose(in FloatRows other)
    {
        nint step = other.Length;
        for (nint row = 0; row < Count; row++)
        {
            float* from = other.Start + row;
            float* to = Start + (row * Length);
            for (float* end = to + other.Count; to < end; to++, from += step)
            {
                *to = *from;
            }
        }
    }

    /// <summary>Four rows by two vectors keep eight sums in flight.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void FourRows(Factor left, in FloatRows right, Vector<float>* product)
    {
        nint vectors = right.Vectors;
        nint rowStep = left.RowStep;
        nint columnStep = left.ColumnStep;
        Vector<float>* column = right.VectorsOf(0);
        nint span = right.Count * vectors;
        for (Vector<float>* last = product + vectors; product < last; product += 2, column += 2)
        {
            Vector<float> a0 = default;
            Vector<float> a1 = default;
            Vector<float> b0 = default;
            Vector<float> b1 = default;
            Vector<float> c0 = default;
            Vector<float> c1 = default;
            Vector<float> d0 = default;
            Vector<float> d1 = default;
            float* upper = left.Start;
            float* lower = upper + (2 * rowStep);
            for (Vector<float>* x = column, end = x + span; x < end; x += vectors)
            {
                Vector<float> x0 = x[0];
                Vector<float> x1 = x[1];
                var a = new Vector<float>(upper[0]);
                a0 = Vector.FusedMultiplyAdd(a, x0, a0);
                a1 = Vector.FusedMultiplyAdd(a, x1, a1);
                var b = new Vector<float>(upper[rowStep]);
                b0 = Vector.FusedMultiplyAdd(b, x0, b0);
                b1 = Vector.FusedMultiplyAdd(b, x1, b1);
                var c = new Vector<float>(lower[0]);
                c0 = Vector.FusedMultiplyAdd(c, x0, c0);
                c1 = Vector.FusedMultiplyAdd(c, x1, c1);
                var d = new Vector<float>(lower[rowStep]);
                d0 = Vector.FusedMultiplyAdd(d, x0, d0);
                d1 = Vector.FusedMultiplyAdd(d, x1, d1);
                upper += columnStep;
                lower += columnStep;
            }

            product[0] = a0;
            product[1] = a1;
            product[vectors] = b0;
            product[vectors + 1] = b1;
            product[2 * vectors] = c0;
            product[(2 * vectors) + 1] = c1;
            product[3 * vectors] = d0;
            product[(3 * vectors) + 1] = d1;
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void OneRow(Factor left, in FloatRows right, Vector<float>* product)
    {
        nint vectors = right.Vectors;
        Vector<float>* column = right.VectorsOf(0);
        nint span = right.Count * vectors;
        for (Vector<float>* last = product + vectors; product < last; product += 2, column += 2)
        {
            Vector<float> first = default;
            Vector<float> second = default;
            float* weight = left.Start;
            for (Vector<float>* x = column, end = x + span; x < end; x += vectors, weight += left.ColumnStep)
            {
                var factor = new Vector<float>(*weight);
                first = Vector.FusedMultiplyAdd(factor, x[0], first);
                second = Vector.FusedMultiplyAdd(factor, x[1], second);
            }

            product[0] = first;
            product[1] = second;
        }
    }

    /// <summary>A matrix whose entry (i, j) lies at start + i × row step + j × column step.</summary>
    public readonly struct Factor(float* start, nint rowStep, nint columnStep)
    {
        public float* Start { get; init; } = start;

        public nint RowStep => rowStep;

        public nint ColumnStep => columnStep;
    }
}
