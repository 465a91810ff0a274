using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Metamodels;

/// <summary>The delta and the liability at any state, as fitted to a pilot's inner paths. Immutable.</summary>
public sealed class DeltaSurface(SurfaceBasis basis, double[] deltaCoefficients, double[] valueCoefficients)
    : ILiabilityModel
{
    public const string Deltas = "delta";
    public const string Values = "value";

    /// <summary>At each date, the liability of an empty fund, for a guarantee of 1 after the coming lapses.</summary>
    private readonly double[] depleted = ValuesOfEmptyFund(basis.Model);

    public PricingModel Model => basis.Model;

    public int Estimates => 1;

    public static DeltaSurface From(PricingModel model, Weights weights) =>
        new(
            new SurfaceBasis(model, weights[Deltas].Shape[0], weights[Deltas].Shape[1]),
            weights[Deltas].Values,
            weights[Values].Values
        );

    /// <summary>
    /// Another contract's or market's coefficients on this basis, which has as many splines. Between kinds of market,
    /// only the part that is free of the state carries over.
    /// </summary>
    public static DeltaSurface Borrowed(SurfaceBasis basis, Weights source)
    {
        int powers = source[Deltas].Shape[2];
        double[] Carried(string name) =>
            powers == basis.Powers
                ? source[name].Values
                :
                [
                    .. Enumerable
                        .Range(0, basis.Size)
                        .Select(i => i % basis.Powers == 0 ? source[name].Values[i / basis.Powers * powers] : 0),
                ];
        return new DeltaSurface(basis, Carried(Deltas), Carried(Values));
    }

    public double[] Coefficients(SurfaceTarget target) =>
        target == SurfaceTarget.Delta ? deltaCoefficients : valueCoefficients;

    public Weights ToWeights() =>
        new() { [Deltas] = new(basis.Shape, deltaCoefficients), [Values] = new(basis.Shape, valueCoefficients) };

    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        Span<double> values = found.Liability;
        SurfacePoints points = basis.Locate(nodes);
        Evaluate(nodes, points.Places, points.DeltaUnits, deltaCoefficients, found[RiskFactor.Index]);
        if (values.IsEmpty)
        {
            return;
        }

        Evaluate(nodes, points.Places, points.ValueUnits, valueCoefficients, values);
        for (int i = 0; i < nodes.Count; i++)
        {
            values[i] = points.DeltaUnits[i] > 0 ? values[i] : points.ValueUnits[i] * depleted[nodes.Period];
        }
    }

    /// <summary>
    /// Nothing is left to chance, so the cash flows are simply added up. A tracked balance is taken to be the scheduled
    /// one.
    /// </summary>
    private static double[] ValuesOfEmptyFund(PricingModel model)
    {
        double[] values = new double[model.Contract.Term + 1];
        for (int t = model.Contract.Term; t > 0; t--)
        {
            var empty = new PolicyStates(model.Contract, t, 1, model.Contract.StateAt(t, 0, 1));
            values[t - 1] = model.DiscountInGuarantees(t) * (empty.CashFlow[0] + (empty.Persistence[0] * values[t]));
        }

        return values;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Evaluate(
        in ValuationNodes nodes,
        double[] places,
        double[] units,
        double[] coefficients,
        Span<double> results
    )
    {
        CubicSplines time = basis.InTime(nodes.Period);
        ReadOnlySpan<double> marketStates = nodes.Market.Column(0);
        int powers = basis.Powers;
        Span<double> slice = stackalloc double[basis.SliceSize];
        for (int a = 0; a < CubicSplines.Order; a++)
        {
            for (int j = 0; j < slice.Length; j++)
            {
                slice[j] += time.Weights[a] * coefficients[((time.First + a) * slice.Length) + j];
            }
        }

        for (int i = 0; i < nodes.Count; i++)
        {
            var fund = new CubicSplines(places[i], basis.FundSplines);
            double state = basis.Model.Market.StateCoordinate(marketStates[i]);
            double sum = 0;
            for (int at = ((fund.First + 1) * powers) - 1; at >= fund.First * powers; at--)
            {
                sum =
                    (sum * state)
                    + (fund.Weights[0] * slice[at])
                    + (fund.Weights[1] * slice[at + powers])
                    + (fund.Weights[2] * slice[at + (2 * powers)])
                    + (fund.Weights[3] * slice[at + (3 * powers)]);
            }

            results[i] = units[i] * sum;
        }
    }
}
