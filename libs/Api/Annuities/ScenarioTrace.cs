using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Valuation;

namespace Nestor.Api.Annuities;

/// <summary>One scenario's ledger, which workers send to Risk in parts of some periods or some policies.</summary>
/// <param name="shape">Of one scenario.</param>
public sealed class ScenarioTrace(LedgerShape shape)
{
    public CashFlowLedger Ledger { get; } = new(shape);

    public Discounts Discounts { get; } = Discounts.ByScenario(shape.Periods, scenarios: 1);

    /// <summary>The first index's growth from each date to the next.</summary>
    public double[] Growth { get; } = new double[shape.Periods];

    /// <summary>A worker's part.</summary>
    public static TraceAnswer Part(CashFlowLedger ledger, TraceShard wanted, ScenarioBlock block, AnnuityRun run)
    {
        var answer = new TraceAnswer();
        if (wanted.FirstPeriod == 0)
        {
            answer.StartingFund = ledger.ContractsAt(0).Fund[0];
            answer.StartingGuarantee = ledger.ContractsAt(0).Guarantee[0];
        }

        Discounts discounts = block.Discounts(run.Market.Curve);
        for (int t = wanted.FirstPeriod; t < wanted.FirstPeriod + wanted.Periods; t++)
        {
            ContractEntry next = ledger.ContractsAt(t + 1);
            var period = new PeriodTrace
            {
                Period = t,
                Growth = block.Growth(t + 1)[0],
                Discount = discounts[t + 1, 0],
                Paid = next.CashFlow[0],
                Fund = next.Fund[0],
                Guarantee = next.Guarantee[0],
            };
            for (int instrument = 0; instrument < ledger.Shape.Instruments; instrument++)
            {
                period.InstrumentGrowth.Add(run.Instruments[instrument].Growth(block, t)[0]);
                for (int estimate = 0; estimate < ledger.Shape.Estimates; estimate++)
                {
                    HedgeEntry position = ledger.HedgeAt(t, estimate, instrument);
                    period.Deltas.Add(position.Held[0]);
                    period.Continuing.Add(position.Continuing.IsEmpty ? 0 : position.Continuing[0]);
                }
            }

            answer.Periods.Add(period);
        }

        for (int estimate = 0; estimate < ledger.Left.Estimates; estimate++)
        {
            answer.Liabilities.Add(ledger.Left.LiabilityUnder(estimate)[0]);
        }

        return answer;
    }

    public void Add(TraceAnswer part)
    {
        Discounts.Column(0).Fill(1);
        Ledger.Post(
            new ContractEntry
            {
                Period = 0,
                CashFlow = [0],
                Fund = [part.StartingFund],
                Guarantee = [part.StartingGuarantee],
            }
        );
        foreach (PeriodTrace period in part.Periods)
        {
            Add(period);
        }

        var left = new Sensitivities([], nodes: 1, part.Liabilities.Count, withLiability: true);
        foreach (var (estimate, liability) in part.Liabilities.Index())
        {
            left.LiabilityUnder(estimate)[0] = liability;
        }

        Ledger.PostLiability(shape.Periods, left);
    }

    private void Add(PeriodTrace period)
    {
        Growth[period.Period] = period.Growth;
        Discounts.Column(period.Period + 1).Fill(period.Discount);
        for (int place = 0; place < period.Deltas.Count; place++)
        {
            var (instrument, estimate) = Math.DivRem(place, shape.Estimates);
            Ledger.Post(
                new HedgeEntry
                {
                    Period = period.Period,
                    Instrument = instrument,
                    Estimate = estimate,
                    Held = [period.Deltas[place]],
                    Continuing = [period.Continuing[place]],
                    Growth = [period.InstrumentGrowth[instrument]],
                }
            );
        }

        Ledger.Post(
            new ContractEntry
            {
                Period = period.Period + 1,
                CashFlow = [period.Paid],
                Fund = [period.Fund],
                Guarantee = [period.Guarantee],
            }
        );
    }
}
