using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>Carries a policy and its hedge along outer scenarios, and posts each date to a ledger.</summary>
/// <param name="valuer">Gives the sensitivities that are hedged; null for no hedge.</param>
public sealed class OuterProjection(PricingModel model, ILiabilityValuer? valuer)
{
    public int Estimates => valuer?.Estimates ?? 0;

    /// <summary>The losses of this policy alone.</summary>
    /// <param name="cost">The share of each trade's value that is lost.</param>
    public LossLedger Losses(ScenarioBlock block, double cost)
    {
        var shape = new LedgerShape(block.Count, model.Contract.Term, Estimates);
        var ledger = new LossLedger(shape, model.Market.Curve, cost);
        Post(block, ledger);
        return ledger;
    }

    public void Post(ScenarioBlock block, ILedger ledger) => Post(block, ledger, 0, model.Contract.Term);

    /// <summary>
    /// Posts the periods from one date up to another: the hedge at the start of each, and the contract at its end. The
    /// first period brings the contract at date 0 too. Consecutive parts therefore add up to the whole.
    /// </summary>
    public void Post(ScenarioBlock block, ILedger ledger, int from, int to)
    {
        Annuity contract = model.Contract;
        var states = new PolicyStates(contract, 0, block.Count, contract.AtStart);
        var sensitivities = new Sensitivities(model.Market.Factors, block.Count, Estimates);
        if (from == 0)
        {
            ledger.Post(EntryOf(states, cashFlow: new double[states.Fund.Length]));
        }

        for (int t = 0; t < Math.Min(to, contract.Term); t++)
        {
            if (t >= from && valuer is not null)
            {
                valuer.Value(new ValuationNodes(block.Indices, states, block.States(t)), sensitivities);
                PostHedge(block, t, sensitivities, ledger);
            }

            states.Advance(block.Growth(t + 1));
            if (t >= from)
            {
                ledger.Post(EntryOf(states, states.CashFlow));
            }
        }
    }

    private static ContractEntry EntryOf(PolicyStates states, ReadOnlySpan<double> cashFlow) =>
        new()
        {
            Period = states.Period,
            CashFlow = cashFlow,
            Fund = states.Fund,
            Guarantee = states.Guarantee,
        };

    private void PostHedge(ScenarioBlock block, int period, Sensitivities sensitivities, ILedger ledger)
    {
        bool matures = period + 1 == model.Contract.Term;
        for (int place = 0; place < HedgeInstrument.DeltaHedge.Count; place++)
        {
            HedgeInstrument instrument = HedgeInstrument.DeltaHedge[place];
            for (int estimate = 0; estimate < sensitivities.Estimates; estimate++)
            {
                ReadOnlySpan<double> held = sensitivities[instrument.Factor, estimate];
                ledger.Post(
                    new HedgeEntry
                    {
                        Period = period,
                        Instrument = place,
                        Estimate = estimate,
                        Held = held,
                        Continuing = matures ? [] : held,
                        Growth = instrument.Growth(block, period),
                    }
                );
            }
        }
    }
}
