using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Lanes = System.Numerics.Vector<double>;

namespace Nestor.Quant.Smoothers;

/// <summary>The functions that a least-squares fit is a sum of.</summary>
internal interface ITerms
{
    int Count { get; }

    /// <summary>
    /// Both have a run of <see cref="NormalEquations.Block"/> examples for each feature or term in turn.
    /// </summary>
    void Fill(ReadOnlySpan<double> features, Span<double> terms);
}

/// <summary>
/// X'X, X'y and y'y, added up a block of examples at a time. The label is the last term, so all three come together.
/// </summary>
internal sealed class NormalEquations(int terms)
{
    public const int Block = 128;

    private readonly int size = (terms + 4) & ~3;
    private readonly double[] sums = new double[((terms + 4) & ~3) * ((terms + 4) & ~3)];

    /// <summary>Row by row.</summary>
    public double[] Gram
    {
        get
        {
            double[] gram = new double[terms * terms];
            for (int a = 0; a < terms; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    gram[(a * terms) + b] = gram[(b * terms) + a] = sums[(a * size) + b];
                }
            }

            return gram;
        }
    }

    public double[] Moments => sums[(terms * size)..((terms * size) + terms)];

    public double Squares => sums[(terms * size) + terms];

    /// <summary>Turns up to a block of rows into columns. What is left over is 0.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Transpose(ReadOnlySpan<float> rows, int width, Span<double> columns)
    {
        columns.Clear();
        for (int row = 0; row < Math.Min(rows.Length / width, Block); row++)
        {
            for (int column = 0; column < width; column++)
            {
                columns[(column * Block) + row] = rows[(row * width) + column];
            }
        }
    }

    /// <param name="offset">Taken from every label.</param>
    public NormalEquations Add(ITerms basis, float[] features, ReadOnlySpan<double> labels, double offset)
    {
        int width = features.Length / labels.Length;
        double[] columns = new double[width * Block];
        double[] block = new double[size * Block];
        for (int first = 0; first < labels.Length; first += Block)
        {
            int count = Math.Min(Block, labels.Length - first);
            Transpose(features.AsSpan(first * width), width, columns);
            basis.Fill(columns, block);
            TensorPrimitives.Subtract(labels.Slice(first, count), offset, block.AsSpan(terms * Block, count));
            for (int term = 0; count < Block && term <= terms; term++)
            {
                block.AsSpan((term * Block) + count, Block - count).Clear();
            }

            Accumulate(block);
        }

        return this;
    }

    /// <summary>Four rows by two columns at a time, which keeps the sums in registers.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Accumulate(double[] block)
    {
        int run = Block / Lanes.Count;
        ref Lanes start = ref MemoryMarshal.Cast<double, Lanes>(block.AsSpan())[0];
        for (int a = 0; a < size; a += 4)
        {
            for (int b = 0; b < a + 4; b += 2)
            {
                Lanes s00 = default;
                Lanes s01 = default;
                Lanes s10 = default;
                Lanes s11 = default;
                Lanes s20 = default;
                Lanes s21 = default;
                Lanes s30 = default;
                Lanes s31 = default;
                ref var row = ref Unsafe.Add(ref start, a * run);
                ref var column = ref Unsafe.Add(ref start, b * run);
                for (int i = 0; i < run; i++, row = ref Unsafe.Add(ref row, 1), column = ref Unsafe.Add(ref column, 1))
                {
                    Lanes c0 = column;
                    Lanes c1 = Unsafe.Add(ref column, run);
                    Lanes r0 = row;
                    Lanes r1 = Unsafe.Add(ref row, run);
                    Lanes r2 = Unsafe.Add(ref row, 2 * run);
                    Lanes r3 = Unsafe.Add(ref row, 3 * run);
                    s00 = Vector.MultiplyAddEstimate(r0, c0, s00);
                    s01 = Vector.MultiplyAddEstimate(r0, c1, s01);
                    s10 = Vector.MultiplyAddEstimate(r1, c0, s10);
                    s11 = Vector.MultiplyAddEstimate(r1, c1, s11);
                    s20 = Vector.MultiplyAddEstimate(r2, c0, s20);
                    s21 = Vector.MultiplyAddEstimate(r2, c1, s21);
                    s30 = Vector.MultiplyAddEstimate(r3, c0, s30);
                    s31 = Vector.MultiplyAddEstimate(r3, c1, s31);
                }

                Store(a, b, s00, s01);
                Store(a + 1, b, s10, s11);
                Store(a + 2, b, s20, s21);
                Store(a + 3, b, s30, s31);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Store(int a, int b, Lanes first, Lanes second)
    {
        sums[(a * size) + b] += Vector.Sum(first);
        sums[(a * size) + b + 1] += Vector.Sum(second);
    }
}
