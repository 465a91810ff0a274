using System.Numerics.Tensors;
using Nestor.Quant.Valuation;
using static Nestor.Quant.Metamodels.CubicSplines;

namespace Nestor.Quant.Metamodels;

/// <summary>What a surface is fitted to.</summary>
public enum SurfaceTarget
{
    Delta,
    Value,
}

/// <summary>
/// X'X and X'y of the regression of noisy deltas and values on a basis. They add up over scenarios, so no label need be
/// kept. Only neighbouring splines overlap, and a product of powers is a power, which keeps X'X to a few hundred
/// kilobytes.
/// </summary>
public sealed class SurfaceSums
{
    private readonly SurfaceBasis basis;
    private readonly int moments;
    private readonly int band;

    /// <param name="numbers">From <see cref="Numbers"/>; null starts from zero.</param>
    public SurfaceSums(SurfaceBasis basis, double[]? numbers = null)
    {
        this.basis = basis;
        moments = (2 * basis.Powers) - 1;
        band = basis.FundSplines * Order * moments;
        Numbers = numbers ?? new double[(basis.TimeSplines * Order * band) + 1 + (2 * basis.Size)];
    }

    /// <summary>
    /// X'X at [time][time gap][fund][fund gap][power], then the deltas' y'y, then X'y for each target.
    /// </summary>
    public double[] Numbers { get; }

    /// <summary>The deltas' y'y.</summary>
    public ref double Squares => ref Numbers[^(1 + (2 * basis.Size))];

    /// <summary>The entry of X'X for two coefficients.</summary>
    public double Gram(int row, int column)
    {
        var a = Split(row);
        var b = Split(column);
        int timeGap = Math.Abs(a.Time - b.Time);
        int fundGap = Math.Abs(a.Fund - b.Fund);
        return timeGap >= Order || fundGap >= Order
            ? 0
            : Numbers[
                (((Math.Min(a.Time, b.Time) * Order) + timeGap) * band)
                    + (((Math.Min(a.Fund, b.Fund) * Order) + fundGap) * moments)
                    + a.Power
                    + b.Power
            ];
    }

    /// <summary>X'y.</summary>
    public Span<double> Cross(SurfaceTarget target) =>
        Numbers.AsSpan(Numbers.Length - ((2 - (int)target) * basis.Size), basis.Size);

    public SurfaceSums Plus(SurfaceSums other) =>
        new(basis, [.. Numbers.Zip(other.Numbers, (own, added) => own + added)]);

    /// <summary>The sums of what a surface leaves unexplained.</summary>
    [MethodImpl(AggressiveOptimization)]
    public SurfaceSums Less(DeltaSurface surface)
    {
        var rest = new SurfaceSums(basis, [.. Numbers]) { Squares = Misfit(surface.Coefficients(SurfaceTarget.Delta)) };
        foreach (SurfaceTarget target in Enum.GetValues<SurfaceTarget>())
        {
            double[] coefficients = surface.Coefficients(target);
            Span<double> cross = rest.Cross(target);
            for (int row = 0; row < basis.Size; row++)
            {
                for (
                    int column = Math.Max(row - (Order * basis.SliceSize), 0);
                    column < Math.Min(row + (Order * basis.SliceSize), basis.Size);
                    column++
                )
                {
                    cross[row] -= Gram(row, column) * coefficients[column];
                }
            }
        }

        return rest;
    }

    /// <summary>The sum of the deltas' squared errors, under some coefficients.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double Misfit(double[] coefficients)
    {
        double sum = Squares - (2 * TensorPrimitives.Dot<double>(coefficients, Cross(SurfaceTarget.Delta)));
        for (int row = 0; row < basis.Size; row++)
        {
            for (int column = row; column < Math.Min(row + (Order * basis.SliceSize), basis.Size); column++)
            {
                sum += (column == row ? 1 : 2) * coefficients[row] * coefficients[column] * Gram(row, column);
            }
        }

        return sum;
    }

    /// <summary>Adds one date's labels. An empty fund has no delta to learn.</summary>
    [MethodImpl(AggressiveOptimization)]
    internal void Add(in ValuationNodes nodes, ReadOnlySpan<double> deltas, ReadOnlySpan<double> values)
    {
        SurfacePoints points = basis.Locate(nodes);
        ReadOnlySpan<double> marketStates = nodes.Market.Column(0);
        int powers = basis.Powers;
        int slice = basis.SliceSize;
        double[] gram = new double[band];
        double[] delta = new double[slice];
        double[] value = new double[slice];
        for (int i = 0; i < nodes.Count; i++)
        {
            if (points.DeltaUnits[i] < 1e-200)
            {
                continue;
            }

            var fund = new CubicSplines(points.Places[i], basis.FundSplines);
            double state = basis.Model.Market.StateCoordinate(marketStates[i]);
            double d = deltas[i] / points.DeltaUnits[i];
            double v = values[i] / points.ValueUnits[i];
            Squares += d * d;
            for (int a = 0; a < Order; a++)
            {
                double term = fund.Weights[a];
                for (int power = 0, at = fund.First + a; power < moments; power++, term *= state)
                {
                    for (int gap = 0; a + gap < Order; gap++)
                    {
                        gram[(((at * Order) + gap) * moments) + power] += term * fund.Weights[a + gap];
                    }

                    if (power < powers)
                    {
                        delta[(at * powers) + power] += term * d;
                        value[(at * powers) + power] += term * v;
                    }
                }
            }
        }

        CubicSplines time = basis.InTime(nodes.Period);
        for (int a = 0; a < Order; a++)
        {
            AddTo(Cross(SurfaceTarget.Delta)[((time.First + a) * slice)..], delta, time.Weights[a]);
            AddTo(Cross(SurfaceTarget.Value)[((time.First + a) * slice)..], value, time.Weights[a]);
            for (int gap = 0; a + gap < Order; gap++)
            {
                AddTo(
                    Numbers.AsSpan((((time.First + a) * Order) + gap) * band),
                    gram,
                    time.Weights[a] * time.Weights[a + gap]
                );
            }
        }

        static void AddTo(Span<double> sums, double[] terms, double weight) =>
            TensorPrimitives.FusedMultiplyAdd(terms, weight, sums[..terms.Length], sums);
    }

    private (int Time, int Fund, int Power) Split(int index) =>
        (index / basis.SliceSize, index % basis.SliceSize / basis.Powers, index % basis.Powers);
}
