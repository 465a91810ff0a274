using Nestor.Quant.Markets;
using Nestor.Quant.Projection;

namespace Nestor.Api.Annuities;

/// <summary>Sends some periods of one scenario's ledger from a worker to Risk.</summary>
public static class Traces
{
    public static TraceAnswer ToAnswer(this CashFlowLedger ledger, TraceShard wanted, ScenarioBlock block)
    {
        var answer = new TraceAnswer();
        if (wanted.FirstPeriod == 0)
        {
            answer.StartingFund = ledger.ContractsAt(0).Fund[0];
            answer.StartingGuarantee = ledger.ContractsAt(0).Guarantee[0];
        }

        for (int t = wanted.FirstPeriod; t < wanted.FirstPeriod + wanted.Periods; t++)
        {
            ContractEntry next = ledger.ContractsAt(t + 1);
            var period = new PeriodTrace
            {
                Period = t,
                Growth = block.Growth(t + 1)[0],
                Paid = next.CashFlow[0],
                Fund = next.Fund[0],
                Guarantee = next.Guarantee[0],
            };
            for (int estimate = 0; estimate < ledger.Shape.Estimates; estimate++)
            {
                HedgeEntry position = ledger.HedgeAt(t, estimate);
                period.Deltas.Add(position.Held[0]);
                period.Continuing.Add(position.Continuing.IsEmpty ? 0 : position.Continuing[0]);
            }

            answer.Periods.Add(period);
        }

        return answer;
    }

    public static void PostTo(this TraceAnswer answer, CashFlowLedger ledger)
    {
        ledger.Post(
            new ContractEntry
            {
                Period = 0,
                CashFlow = [0],
                Fund = [answer.StartingFund],
                Guarantee = [answer.StartingGuarantee],
            }
        );
        foreach (PeriodTrace period in answer.Periods)
        {
            for (int estimate = 0; estimate < period.Deltas.Count; estimate++)
            {
                ledger.Post(
                    new HedgeEntry
                    {
                        Period = period.Period,
                        Estimate = estimate,
                        Held = [period.Deltas[estimate]],
                        Continuing = [period.Continuing[estimate]],
                        Growth = [period.Growth],
                    }
                );
            }

            ledger.Post(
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
}
