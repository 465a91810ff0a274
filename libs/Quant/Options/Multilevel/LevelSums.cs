using System.Numerics.Tensors;

namespace Nestor.Quant.Options.Multilevel;

/// <summary>What the scenarios of one level add up to.</summary>
/// <param name="numbers">
/// For each measure in turn: the sum and the sum of squares of the level's term, and then of its finer estimate alone.
/// </param>
public sealed class LevelSums(double[] numbers)
{
    public LevelSums(int measures)
        : this(new double[4 * measures]) { }

    public double[] Numbers => numbers;

    public long Scenarios { get; set; }

    public long Paths { get; set; }

    /// <summary>Those that the finer estimate alone would have taken.</summary>
    public long FinePaths { get; set; }

    public double Mean(int measure) => numbers[4 * measure] / Scenarios;

    /// <summary>Of one scenario's term.</summary>
    public double Variance(int measure, bool fine = false)
    {
        int at = (4 * measure) + (fine ? 2 : 0);
        double sum = numbers[at];
        double squares = numbers[at + 1];
        return Scenarios > 1 ? Math.Max(squares - (sum * sum / Scenarios), 0) / (Scenarios - 1) : 0;
    }

    public void Add(LevelSums other)
    {
        TensorPrimitives.Add<double>(numbers, other.Numbers, numbers);
        Scenarios = Scenarios + other.Scenarios;
        Paths = Paths + other.Paths;
        FinePaths = FinePaths + other.FinePaths;
    }

    internal void Add(int measure, double term, double fine)
    {
        Span<double> own = numbers.AsSpan(4 * measure, 4);
        (own[0], own[1], own[2], own[3]) = (
            own[0] + term,
            own[1] + (term * term),
            own[2] + fine,
            own[3] + (fine * fine)
        );
    }
}
