using System.Numerics;
using Nestor.Quant.Annuities;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Hedging;

/// <summary>One period of one scenario, from date t to t + 1.</summary>
/// <param name="Deltas">Each estimate of the dollar delta at t.</param>
/// <param name="Paid">The contract's cash flow at t + 1.</param>
/// <param name="Next">The state at t + 1.</param>
public sealed record TracedPeriod(int Period, double[] Deltas, double Growth, double Paid, PolicyState Next);

/// <summary>Carries a contract and its hedge along outer scenarios.</summary>
public static class OuterProjection
{
    /// <param name="hedge">Null for no hedge.</param>
    public static HedgeLedger Losses(PricingModel model, ScenarioBlock block, IDeltaSource? hedge, double cost)
    {
        var ledger = new HedgeLedger(block.Count, hedge?.Estimates ?? 0, model.Market.Rate, cost);
        var states = new PolicyStates(block.Count, model.Contract.AtStart);
        for (int t = 0; t < model.Contract.Term; t++)
        {
            hedge?.Fill(new ValuationNodes(t, block.Indices, states, block.States(t)), ledger.Deltas);
            Advance(model.Contract, t, states, block.Growth(t + 1), ledger.Paid);
            ledger.Post(t, block.Growth(t + 1));
        }

        return ledger;
    }

    /// <summary>
    /// Some periods of a block's only scenario. Posted to a ledger in order, they give the numbers of
    /// <see cref="Losses"/>.
    /// </summary>
    public static List<TracedPeriod> Trace(
        PricingModel model,
        ScenarioBlock block,
        IDeltaSource? hedge,
        int firstPeriod,
        int periods
    )
    {
        var scratch = new HedgeLedger(1, hedge?.Estimates ?? 0, model.Market.Rate, 0);
        var states = new PolicyStates(1, model.Contract.AtStart);
        List<TracedPeriod> traced = [];
        for (int t = 0; t < firstPeriod + periods; t++)
        {
            if (t >= firstPeriod)
            {
                hedge?.Fill(new ValuationNodes(t, block.Indices, states, block.States(t)), scratch.Deltas);
            }

            Advance(model.Contract, t, states, block.Growth(t + 1), scratch.Paid);
            traced.Add(
                new TracedPeriod(
                    t,
                    [.. scratch.Deltas.Select(d => d[0])],
                    block.Growth(t + 1)[0],
                    scratch.Paid[0],
                    states[0]
                )
            );
        }

        return traced[firstPeriod..];
    }

    [MethodImpl(AggressiveOptimization)]
    internal static void Advance(
        Annuity contract,
        int period,
        PolicyStates states,
        ReadOnlySpan<double> growth,
        Span<double> paid
    )
    {
        ContractRule now = new(contract, period);
        ContractRule next = new(contract, period + 1);
        ReadOnlySpan<Vector<double>> factors = Columns.ReadVectors(growth);
        Span<Vector<double>> cash = Columns.Vectors(paid);
        PolicyVector[] vectors = states.Vectors;
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] = now.Advance(vectors[i], factors[i]);
            cash[i] = next.CashFlow(vectors[i]);
        }
    }
}
