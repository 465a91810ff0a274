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

    /// <summary>Whether to post only what the valuer gives, as for the errors of another valuer.</summary>
    public bool LeavesOutCashFlows { get; init; }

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
        var course = new PolicyCourse(contract, block, ledger.Needs);
        bool postsValues = ledger.Needs.HasFlag(LedgerNeeds.Liabilities);

        // A valuer needs room for a delta, even where only its liability is wanted.
        RiskFactor[] factors = [.. Instruments.Select(each => each.Factor).DefaultIfEmpty(RiskFactor.Index)];
        var sensitivities = new Sensitivities(factors, block.Count, Estimates, withLiability: postsValues);
        if (from == 0)
        {
            ledger.Post(course.Entry);
        }

        for (int t = 0; t < Math.Min(to, contract.Term); t++)
        {
            if (t >= from && (Instruments.Count > 0 || postsValues))
            {
                valuer!.Value(course.Nodes, sensitivities);
                ledger.PostValue(t, sensitivities);
                PostHedge(block, t, sensitivities, ledger);
            }

            course.Advance();
            if (t >= from && !LeavesOutCashFlows)
            {
                ledger.Post(course.Entry);
            }
        }

        if (to == block.Periods && to < contract.Term)
        {
            var left = new Sensitivities(factors, block.Count, Estimates, withLiability: true);
            valuer!.Value(course.Nodes, left);
            ledger.PostLiability(to, left);
        }
    }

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
