using System.Numerics.Tensors;

namespace Nestor.Quant.Accounts;

/// <summary>
/// The starting assets that each scenario needs at each of the <see cref="YearEnds"/>. The contracts' need is in column
/// 0, and what each estimate of the hedge adds is in a column after it. A scenario's reserve is its greatest need.
/// </summary>
public sealed class ReservePaths(int scenarios, int points, int estimates)
{
    /// <summary>At [scenario][column][point].</summary>
    public double[] Numbers { get; } = new double[scenarios * (1 + estimates) * points];

    public int Scenarios => scenarios;

    public int Estimates => estimates;

    /// <summary>It is the same in every scenario.</summary>
    public double SurrenderValue => Numbers[0];

    public Span<double> Column(int scenario, int column) =>
        Numbers.AsSpan(((scenario * (1 + estimates)) + column) * points, points);

    /// <summary>Adds the numbers of some consecutive scenarios.</summary>
    public void Add(int first, ReadOnlySpan<double> numbers)
    {
        Span<double> sums = Numbers.AsSpan(first * (1 + estimates) * points, numbers.Length);
        TensorPrimitives.Add(sums, numbers, sums);
    }

    /// <summary>A scenario's need at each point.</summary>
    /// <param name="estimate">Of the hedge; null to leave it out.</param>
    public double[] Needs(int scenario, int? estimate)
    {
        double[] needs = Column(scenario, column: 0).ToArray();
        if (estimate < estimates)
        {
            TensorPrimitives.Add(needs, Column(scenario, 1 + estimate.Value), needs);
        }

        return needs;
    }

    /// <summary>The first point at which a scenario's need is greatest. At 0 the surrender value binds.</summary>
    public int Peak(int scenario, int? estimate)
    {
        double[] needs = Needs(scenario, estimate);
        return Math.Max(Array.IndexOf(needs, needs.Max()), 0);
    }

    /// <summary>Each scenario's reserve.</summary>
    public double[] Reserves(int? estimate) =>
        [.. Enumerable.Range(0, scenarios).Select(scenario => TensorPrimitives.Max<double>(Needs(scenario, estimate)))];
}
