using System.Numerics;
using Nestor.Quant.Annuities;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;

namespace Nestor.Quant.Exact;

/// <summary>
/// The value and delta at any state, with no simulation. Under a <see cref="LognormalMarket"/> the contract is
/// homogeneous in (F, G), so V = G (1 − q) W(t, F⁺/G, regime), and W fits on a grid. Immutable once built.
/// </summary>
public sealed class ExactEngine : ILiabilityModel
{
    private readonly Annuity contract;
    private readonly DeltaKind kind;
    private readonly LogGrid grid;
    private readonly GridSlice[][] slices;

    public ExactEngine(PricingModel model, CancellationToken cancellation = default)
    {
        var market =
            model.Market is LognormalMarket lognormal && !model.Contract.TracksBalance
                ? lognormal
                : throw new ArgumentException(
                    "The exact engine needs normal log returns, and a state of two numbers.",
                    nameof(model)
                );
        contract = model.Contract;
        kind = model.Delta;
        grid = LogGrid.For(model.Contract, market);
        slices = new BackwardInduction(model, grid).Run(cancellation);
    }

    public int Estimates => 1;

    public void Fill(ValuationNodes nodes, double[][] deltas) => Fill(nodes, [], deltas[0]);

    /// <summary>A market state is the chance of regime 2, which weights the two regimes' answers.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Fill(ValuationNodes nodes, Span<double> values, Span<double> deltas)
    {
        var rule = new ContractRule(contract, nodes.Period);
        GridSlice[] regimes = slices[nodes.Period];
        Span<double> ratios = stackalloc double[Vector<double>.Count];
        Span<double> scales = stackalloc double[Vector<double>.Count];
        for (int first = 0; first < nodes.Scenarios.Length; first += Vector<double>.Count)
        {
            ref readonly PolicyVector state = ref nodes.Policies.Vectors[first / Vector<double>.Count];
            Vector<double> invested = rule.Invested(state);
            Vector<double> scale = state.Guarantee * rule.Persistence(state);
            (invested / state.Guarantee).CopyTo(ratios);
            (kind == DeltaKind.FrozenLapse ? scale * rule.BeforeWithdrawal(state) / invested : scale).CopyTo(scales);
            for (int lane = 0, i = first; lane < ratios.Length && i < nodes.Scenarios.Length; lane++, i++)
            {
                Stencil stencil = ratios[lane] > 0 ? grid.Locate(ratios[lane]) : new Stencil(Stencil.Below, 0);
                deltas[i] = ratios[lane] > 0 ? scales[lane] * Mix(regimes, stencil, nodes.MarketStates[i]) : 0;
                if (!values.IsEmpty)
                {
                    values[i] =
                        scale[lane]
                        * double.Lerp(
                            stencil.Value(regimes[0]),
                            regimes.Length > 1 ? stencil.Value(regimes[1]) : 0,
                            nodes.MarketStates[i]
                        );
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Mix(GridSlice[] regimes, Stencil stencil, double marketState)
    {
        int known = (int)marketState;
        double delta = stencil.Delta(regimes[known].Deltas);
        return marketState == known ? delta : delta + (marketState * (stencil.Delta(regimes[1].Deltas) - delta));
    }
}
