using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// The functions of (t, F⁺/G, market state) that a surface is a sum of: cubic splines in time and in moneyness, times
/// powers of the state. Coefficients lie at [time][fund][power]. Stored surfaces depend on every constant here.
/// </summary>
public sealed class SurfaceBasis(PricingModel model, int timeSplines, int fundSplines)
{
    public PricingModel Model => model;

    public int TimeSplines => timeSplines;

    public int FundSplines => fundSplines;

    public int Powers { get; } = model.Market.StateDegree + 1;

    /// <summary>The coefficients of one time spline.</summary>
    public int SliceSize => fundSplines * Powers;

    public int Size => timeSplines * SliceSize;

    public int[] Shape => [timeSplines, fundSplines, Powers];

    /// <summary>Knots are denser near the term, where the surface changes fastest.</summary>
    internal CubicSplines InTime(int period) =>
        new(
            model.Contract.Term > 1
                ? (Math.Sqrt(model.Contract.Term - period) - 1) / (Math.Sqrt(model.Contract.Term) - 1)
                : 0,
            timeSplines
        );

    /// <summary>
    /// Finds each node's place on the moneyness axis, and the units of its delta and value, which leave both bounded.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    internal SurfacePoints Locate(in ValuationNodes nodes)
    {
        var points = new SurfacePoints(Columns.Stride(nodes.Policies.Count));
        ReadOnlySpan<Vector<double>> fund = Columns.ReadVectors(nodes.Policies.Fund);
        ReadOnlySpan<Vector<double>> invested = Columns.ReadVectors(nodes.Policies.Invested);
        ReadOnlySpan<Vector<double>> guarantee = Columns.ReadVectors(nodes.Policies.Guarantee);
        ReadOnlySpan<Vector<double>> persistence = Columns.ReadVectors(nodes.Policies.Persistence);
        var axis = new Moneyness(model, nodes.Period);
        Span<Vector<double>> places = Columns.Vectors(points.Places);
        Span<Vector<double>> deltaUnits = Columns.Vectors(points.DeltaUnits);
        Span<Vector<double>> valueUnits = Columns.Vectors(points.ValueUnits);
        for (int i = 0; i < places.Length; i++)
        {
            places[i] = axis.Place(invested[i] / (guarantee[i] + new Vector<double>(PolicyStates.Tiny)));
            deltaUnits[i] = model.StartingTangent(fund[i], invested[i]) * persistence[i];
            valueUnits[i] = (guarantee[i] + invested[i]) * persistence[i];
        }

        return points;
    }

    /// <summary>
    /// Maps F⁺/G to [0, 1]. Some knots gather where the fund just covers what is still promised, within the spread that
    /// the time left allows. The others cover the range of dynamic lapse and of the ratchet.
    /// </summary>
    private readonly struct Moneyness
    {
        private readonly Vector<double> promised;
        private readonly Vector<double> width;
        private readonly Vector<double> scale;
        private readonly double top;

        public Moneyness(PricingModel model, int period)
        {
            Annuity contract = model.Contract;
            var obligation = Obligation.At(model, period);
            promised = new(obligation.Owed);
            width = new(obligation.Spread);
            top = contract.AlwaysRatchets ? Math.Max(1, contract.Premium / contract.Guarantee) : 0;
            scale = Vector<double>.One;
            scale /= top > 0 ? Place(new(top)) : new(2);
        }

        [MethodImpl(AggressiveInlining)]
        public Vector<double> Place(Vector<double> ratio)
        {
            Vector<double> y = Vector.MinNative(ratio, new(top > 0 ? top : 1e100));
            Vector<double> near = y / new Vector<double>(top);
            return scale
                * (
                    Sigmoid(y, promised, width)
                    + (
                        top > 0
                            ? 0.5 * near * (Vector<double>.One + (near * near))
                            : Sigmoid(y, new(0.9), Vector<double>.One)
                    )
                );
        }

        /// <summary>From 0 to 1 in about log(y / centre) / width, with correctly rounded operations only.</summary>
        [MethodImpl(AggressiveInlining)]
        private static Vector<double> Sigmoid(Vector<double> y, Vector<double> centre, Vector<double> width) =>
            0.5
            * (
                Vector<double>.One
                + ((y - centre) / Vector.SquareRoot(((y - centre) * (y - centre)) + (width * width * y * centre)))
            );
    }
}

/// <summary>A column for each of some nodes. A delta unit is 0 where the fund is empty.</summary>
internal readonly struct SurfacePoints(int stride)
{
    public double[] Places { get; } = new double[stride];

    public double[] DeltaUnits { get; } = new double[stride];

    public double[] ValueUnits { get; } = new double[stride];
}
