using System.Numerics.Tensors;
using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>
/// Carries a policy and its hedge along outer scenarios, and posts each date to a ledger. Where the scenarios end
/// before the term, it posts the liability that is left.
/// </summary>
/// <param name="valuer">Gives the sensitivities that are hedged, and that liability; null if neither is needed.</param>
public sealed class OuterProjection(PricingModel model, ILiabilityValuer? valuer)
{
    /// <summary>What the hedge holds, in the order of the valuer's factors. Empty for no hedge.</summary>
    public IReadOnlyList<HedgeInstrument> Instruments { get; init; } = valuer is null ? [] : EquityIndex.Alone(cost: 0);

    public int Estimates => valuer?.Estimates ?? 0;

    /// <summary>The losses of this policy alone.</summary>
    /// <param name="cost">The share of each trade's value that is lost.</param>
    public LossLedger Losses(ScenarioBlock block, double cost)
    {
        var shape = new LedgerShape(block.Count, block.Periods, Estimates, Instruments.Count);
        var ledger = new LossLedger(shape, block.Discounts(model.Market.Curve), [.. Instruments.Select(_ => cost)]);
        Post(block, ledger);
        return ledger;
    }

    public void Post(ScenarioBlock block, ILedger ledger) => Post(block, ledger, 0, block.Periods);

    /// <summary>
    /// Posts the periods from one date up to another: the hedge at the start of each, and the contract at its end. The
    /// first period brings the contract at date 0 too. Consecutive parts therefore add up to the whole.
    /// </summary>
    public void Post(ScenarioBlock block, ILedger ledger, int from, int to)
    {
        Annuity contract = model.Contract;
        var states = new PolicyStates(contract, 0, block.Count, contract.AtStart);
        FundAccount? account = block.Funds is null ? null : new FundAccount(contract, block, block.Funds);
        RiskFactor[] factors = [.. Instruments.Select(instrument => instrument.Factor)];
        var sensitivities = new Sensitivities(factors, block.Count, Estimates);
        if (from == 0)
        {
            ledger.Post(EntryOf(states, cashFlow: new double[states.Fund.Length]));
        }

        for (int t = 0; t < Math.Min(to, contract.Term); t++)
        {
            if (t >= from && Instruments.Count > 0)
            {
                valuer!.Value(NodesOf(block, states, account), sensitivities);
                PostHedge(block, t, sensitivities, ledger);
            }

            ReadOnlySpan<double> growth = account is null ? block.Growth(t + 1) : account.Advance();
            states.Advance(growth, AnnuityExcess(block, t + 1));
            if (t >= from)
            {
                ledger.Post(EntryOf(states, states.CashFlow));
            }
        }

        if (to == block.Periods && to < contract.Term)
        {
            var left = new Sensitivities(
                factors.Length > 0 ? factors : [RiskFactor.Index],
                block.Count,
                Estimates,
                withLiability: true
            );
            valuer!.Value(NodesOf(block, states, account), left);
            ledger.PostLiability(to, left);
        }
    }

    private static ValuationNodes NodesOf(ScenarioBlock block, PolicyStates states, FundAccount? account) =>
        new(block.Indices, states, block.States(states.Period)) { Rates = block.Rates, Account = account };

    private static ContractEntry EntryOf(PolicyStates states, ReadOnlySpan<double> cashFlow) =>
        new()
        {
            Period = states.Period,
            CashFlow = cashFlow,
            Fund = states.Fund,
            Guarantee = states.Guarantee,
        };

    /// <summary>Empty unless the benefit buys an annuity at this date, on a curve that can move.</summary>
    private double[] AnnuityExcess(ScenarioBlock block, int period) =>
        period == model.Contract.Term && model.Contract.Benefit.AnnuityAtTerm is { } annuity
            ? block.Rates?.AnnuityExcess(period, annuity) ?? []
            : [];

    private void PostHedge(ScenarioBlock block, int period, Sensitivities sensitivities, ILedger ledger)
    {
        bool isLast = period + 1 == Math.Min(model.Contract.Term, block.Periods);
        for (int place = 0; place < Instruments.Count; place++)
        {
            HedgeInstrument instrument = Instruments[place];
            for (int estimate = 0; estimate < sensitivities.Estimates; estimate++)
            {
                Span<double> held = sensitivities.Column(place, estimate);
                if (instrument.HeldPerUnit != 1)
                {
                    TensorPrimitives.Multiply(held, instrument.HeldPerUnit, held);
                }

                ledger.Post(
                    new HedgeEntry
                    {
                        Period = period,
                        Instrument = place,
                        Estimate = estimate,
                        Held = held,
                        Continuing = isLast ? [] : held,
                        Growth = instrument.Growth(block, period),
                    }
                );
            }
        }
    }
}
