using System.Numerics;
using Nestor.Quant.Annuities;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;

namespace Nestor.Quant.Exact;

/// <summary>
/// The value and delta at any state, with no simulation. Under a <see cref="LognormalMarket"/> the contract is
/// homogeneous in (F, G), so V = G (1 − q) W(t, F⁺/G, regime), and W fits on a grid. Immutable once built.
/// </summary>
public sealed class ExactEngine : IDeltaSource
{
    private readonly Annuity contract;
    private readonly DeltaKind kind;
    private readonly LogGrid grid;
    private readonly GridSlice[][] slices;

    public ExactEngine(PricingModel model, CancellationToken cancellation = default)
    {
        var market = model.Market as LognormalMarket ?? throw new ArgumentException("The exact engine needs normal log returns.", nameof(model));
        contract = model.Contract;
        kind = model.Delta;
        grid = LogGrid.For(model.Contract, market);
        slices = new BackwardInduction(contract, market, kind, grid).Run(cancellation);
    }

    public int Estimates => 1;

    /// <param name="marketState">The chance of regime 2, which weights the two regimes' answers.</param>
    public Greeks At(int period, PolicyState state, double marketState)
    {
        var rule = new ContractRule(contract, period);
        Stencil stencil = grid.Locate(rule.Invested(PolicyVector.All(state))[0] / state.Guarantee);
        double value = ((1 - marketState) * stencil.Value(slices[period][0])) + (marketState * stencil.Value(slices[period][^1]));
        double[][] delta = [[0]];
        Fill(new Origins(period, [0], new PolicyStates(1, state), [marketState]), delta);
        return new Greeks(state.Guarantee * rule.Persistence(PolicyVector.All(state))[0] * value, delta[0][0]);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Fill(Origins origins, double[][] deltas)
    {
        var rule = new ContractRule(contract, origins.Period);
        GridSlice[] regimes = slices[origins.Period];
        Span<double> ratios = stackalloc double[Vector<double>.Count], scales = stackalloc double[Vector<double>.Count];
        for (int first = 0; first < origins.Scenarios.Length; first += Vector<double>.Count)
        {
            ref readonly PolicyVector state = ref origins.Policies.Vectors[first / Vector<double>.Count];
            Vector<double> invested = rule.Invested(state), scale = state.Guarantee * rule.Persistence(state);
            (invested / state.Guarantee).CopyTo(ratios);
            (kind == DeltaKind.FrozenLapse ? scale * state.Fund / invested : scale).CopyTo(scales);
            for (int lane = 0, i = first; lane < ratios.Length && i < origins.Scenarios.Length; lane++, i++)
            {
                deltas[0][i] = ratios[lane] > 0 ? scales[lane] * Mix(regimes, grid.Locate(ratios[lane]), origins.MarketStates[i]) : 0;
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
