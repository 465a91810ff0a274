using System.Numerics;
using Nestor.Quant.Annuities;
using Nestor.Quant.Hedging;

namespace Nestor.Quant.Metamodels;

/// <summary>The delta and the liability at any state, as fitted to a pilot's inner paths. Immutable.</summary>
public sealed class DeltaSurface(SurfaceBasis basis, double[] deltaCoefficients, double[] valueCoefficients) : IDeltaSource
{
    public const string Deltas = "delta", Values = "value";

    public int Estimates => 1;

    public static DeltaSurface From(PricingModel model, Weights weights) =>
        new(new SurfaceBasis(model, weights[Deltas].Shape[0], weights[Deltas].Shape[1]), weights[Deltas].Values, weights[Values].Values);

    /// <summary>Another contract's or market's coefficients on this basis, which has as many splines. Between kinds of market, only the part that is free of the state carries over.</summary>
    public static DeltaSurface Borrowed(SurfaceBasis basis, Weights source)
    {
        int powers = source[Deltas].Shape[2];
        double[] Carried(string name) => powers == basis.Powers ? source[name].Values
            : [.. Enumerable.Range(0, basis.Size).Select(i => i % basis.Powers == 0 ? source[name].Values[i / basis.Powers * powers] : 0)];
        return new DeltaSurface(basis, Carried(Deltas), Carried(Values));
    }

    public double[] Coefficients(SurfaceTarget target) => target == SurfaceTarget.Delta ? deltaCoefficients : valueCoefficients;

    public Weights ToWeights() => new() { [Deltas] = new(basis.Shape, deltaCoefficients), [Values] = new(basis.Shape, valueCoefficients) };

    public void Fill(Origins origins, double[][] deltas)
    {
        SurfacePoints points = basis.Locate(origins);
        Evaluate(origins, points.Places, points.DeltaUnits, deltaCoefficients, deltas[0]);
    }

    public Greeks At(int period, PolicyState state, double marketState)
    {
        var origin = new Origins(period, [0], new PolicyStates(1, state), [marketState]);
        SurfacePoints point = basis.Locate(origin);
        double[] value = [0], delta = [0];
        Evaluate(origin, point.Places, point.ValueUnits, valueCoefficients, value);
        Evaluate(origin, point.Places, point.DeltaUnits, deltaCoefficients, delta);
        return new Greeks(point.DeltaUnits[0] > 0 ? value[0] : ValueOfEmptyFund(period, state), delta[0]);
    }

    /// <summary>Nothing is left to chance, so the cash flows are simply added up.</summary>
    private double ValueOfEmptyFund(int period, PolicyState state)
    {
        Annuity contract = basis.Model.Contract;
        PolicyVector policy = PolicyVector.All(state);
        double value = 0;
        for (int t = period; t < contract.Term; t++)
        {
            policy = new ContractRule(contract, t).Advance(policy, Vector<double>.One);
            value += Math.Exp(-basis.Model.Market.Rate * (t + 1 - period)) * new ContractRule(contract, t + 1).CashFlow(policy)[0];
        }

        return value;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Evaluate(in Origins origins, double[] places, double[] units, double[] coefficients, double[] results)
    {
        CubicSplines time = basis.InTime(origins.Period);
        int powers = basis.Powers;
        Span<double> slice = stackalloc double[basis.SliceSize];
        for (int a = 0; a < CubicSplines.Order; a++)
        {
            for (int j = 0; j < slice.Length; j++)
            {
                slice[j] += time.Weights[a] * coefficients[((time.First + a) * slice.Length) + j];
            }
        }

        for (int i = 0; i < origins.Scenarios.Length; i++)
        {
            var fund = new CubicSplines(places[i], basis.FundSplines);
            double state = basis.Model.Market.StateCoordinate(origins.MarketStates[i]), sum = 0;
            for (int at = ((fund.First + 1) * powers) - 1; at >= fund.First * powers; at--)
            {
                sum = (sum * state) + (fund.Weights[0] * slice[at]) + (fund.Weights[1] * slice[at + powers])
                    + (fund.Weights[2] * slice[at + (2 * powers)]) + (fund.Weights[3] * slice[at + (3 * powers)]);
            }

            results[i] = units[i] * sum;
        }
    }
}
