using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Exact;

/// <summary>
/// The value and delta at any state, with no simulation. Under a <see cref="LognormalMarket"/> the contract is
/// homogeneous in (F, G), so V = G (1 − q) W(t, F⁺/G, regime), and W fits on a grid. It is immutable once built.
/// </summary>
public sealed class ExactEngine : ILiabilityModel
{
    private readonly LogGrid grid;
    private readonly GridSlice[][] slices;

    public ExactEngine(PricingModel model, CancellationToken cancellation = default)
        : this(model, feesAlone: false, cancellation) { }

    private ExactEngine(PricingModel model, bool feesAlone, CancellationToken cancellation)
    {
        if (model.Market is not LognormalMarket market || model.Contract.TracksBalance)
        {
            throw new ArgumentException(
                "The exact engine needs normal log returns, and a state of two numbers.",
                nameof(model)
            );
        }

        Model = model;
        grid = LogGrid.For(model.Contract, market);
        slices = new BackwardInduction(model, grid, feesAlone).Run(cancellation);
    }

    public PricingModel Model { get; }

    public int Estimates => 1;

    /// <summary>The present value of the fees that the insurer earns after a state.</summary>
    public static double FeesAt(PricingModel model, ValuationPoint point, CancellationToken cancellation) =>
        new ExactEngine(model, feesAlone: true, cancellation).At(point).Value;

    /// <summary>The market's state is the chance of regime 2, which weights the two regimes' answers.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        PolicyStates states = nodes.Policies;
        ReadOnlySpan<Vector<double>> fund = Columns.ReadVectors(states.Fund);
        ReadOnlySpan<Vector<double>> invested = Columns.ReadVectors(states.Invested);
        ReadOnlySpan<Vector<double>> guarantee = Columns.ReadVectors(states.Guarantee);
        ReadOnlySpan<Vector<double>> persistence = Columns.ReadVectors(states.Persistence);
        ReadOnlySpan<double> chances = nodes.Market.Column(0);
        Span<double> values = found.Liability;
        Span<double> deltas = found[RiskFactor.Index];
        GridSlice[] regimes = slices[nodes.Period];
        int count = nodes.Count;
        Span<double> moneyness = stackalloc double[Vector<double>.Count];
        Span<double> deltaUnits = stackalloc double[Vector<double>.Count];
        for (int vector = 0, first = 0; first < count; vector++, first += Vector<double>.Count)
        {
            Vector<double> valueUnits = guarantee[vector] * persistence[vector];
            Vector<double> tangent = Model.StartingTangent(fund[vector], invested[vector]);
            (invested[vector] / guarantee[vector]).CopyTo(moneyness);
            (valueUnits * (tangent / invested[vector])).CopyTo(deltaUnits);
            for (int lane = 0, i = first; lane < moneyness.Length && i < count; lane++, i++)
            {
                bool hasFund = moneyness[lane] > 0;
                Stencil stencil = hasFund ? grid.Locate(moneyness[lane]) : new Stencil(Stencil.Below, 0);
                deltas[i] = hasFund ? deltaUnits[lane] * DeltaAt(regimes, stencil, chances[i]) : 0;
                if (!values.IsEmpty)
                {
                    double second = regimes.Length > 1 ? stencil.Value(regimes[1]) : 0;
                    values[i] = valueUnits[lane] * double.Lerp(stencil.Value(regimes[0]), second, chances[i]);
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double DeltaAt(GridSlice[] regimes, Stencil stencil, double chanceOfSecond)
    {
        int known = (int)chanceOfSecond;
        double delta = stencil.Delta(regimes[known].Deltas);
        if (chanceOfSecond == known)
        {
            return delta;
        }

        return delta + (chanceOfSecond * (stencil.Delta(regimes[1].Deltas) - delta));
    }
}
