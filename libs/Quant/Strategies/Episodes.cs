using System.Buffers;
using System.Numerics.Tensors;

namespace Nestor.Quant.Strategies;

/// <summary>
/// A liability along some scenarios, date by date. No trade moves the market or the liability, so every strategy can
/// meet the same ones.
/// </summary>
public sealed class Episodes : IDisposable
{
    private readonly int instruments;
    private readonly int dateSize;
    private readonly int rows;

    /// <summary>At [date][column][episode].</summary>
    private double[] numbers;

    /// <summary>Every figure starts at 0.</summary>
    internal Episodes(HedgingProblem problem, int count)
    {
        Problem = problem;
        Count = count;
        instruments = problem.Instruments.Count;
        dateSize = Situation.ColumnsFor(instruments) * count;
        rows = (problem.Term + 1) * Situation.ColumnsFor(instruments);
        numbers = ArrayPool<double>.Shared.Rent(rows * count);
        Numbers.Clear();
    }

    public HedgingProblem Problem { get; }

    public int Count { get; }

    public int Lanes => instruments * Count;

    private Span<double> Numbers => numbers.AsSpan(0, rows * Count);

    /// <summary>From issue to the term.</summary>
    public Situation this[int period] =>
        new(period, Count, instruments, new ArraySegment<double>(numbers, period * dateSize, dateSize));

    /// <summary>The reverse of <see cref="Pack"/>.</summary>
    public static Episodes Unpack(HedgingProblem problem, int count, float[] packed)
    {
        var episodes = new Episodes(problem, count);
        TensorPrimitives.ConvertChecked<float, double>(packed, episodes.Numbers);
        return episodes;
    }

    /// <summary>In single precision, which is enough to train on and takes half the memory.</summary>
    public float[] Pack()
    {
        float[] packed = new float[rows * Count];
        TensorPrimitives.ConvertChecked<double, float>(Numbers, packed);
        return packed;
    }

    /// <summary>A copy of those at some places.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Episodes Take(int[] places)
    {
        var taken = new Episodes(Problem, places.Length);
        for (int row = 0; row < rows; row++)
        {
            for (int i = 0; i < places.Length; i++)
            {
                taken.numbers[(row * places.Length) + i] = numbers[(row * Count) + places[i]];
            }
        }

        return taken;
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(Interlocked.Exchange(ref numbers, []));

    /// <summary>Writes them over some consecutive episodes of a larger set.</summary>
    internal void CopyTo(Episodes whole, int first)
    {
        for (int row = 0; row < rows; row++)
        {
            Array.Copy(numbers, row * Count, whole.numbers, (row * whole.Count) + first, Count);
        }
    }
}
