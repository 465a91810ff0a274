using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;

namespace Nestor.Hedging.Trading;

/// <summary>
/// Answers one caller's states, in order. A state that is at fault gets its error, and changes nothing.
/// </summary>
internal sealed class Trader(Model model, HedgingProblem problem, Strategy strategy)
{
    private const double MostMoney = 1e18;

    /// <summary>As in a scenario file.</summary>
    private const double MostGrowth = 20;

    private readonly LiveHedge hedge = new(problem, strategy);

    public string Id => model.Id;

    public Trade Answer(HedgeState? state)
    {
        if (Faults(state).FirstOrDefault(fault => fault is not null) is { } error)
        {
            return new Trade { Period = state?.Period ?? 0, Error = error };
        }

        AnnuitySpec annuity = model.Spec.Annuity;
        PolicyState contract = problem.Model.Contract.StateAt(
            state!.Period,
            state.HasFund ? state.Fund : annuity.Premium,
            state.HasGuarantee ? state.Guarantee : annuity.Guarantee
        );
        contract = state.HasBalance ? contract with { Balance = state.Balance } : contract;
        MarketState? market = state switch
        {
            { HasVariance: true } => new MarketState(state.Variance),
            { HasRegime: true } => new MarketState(state.Regime - 1),
            _ => null,
        };
        LiveDecision made = hedge.Decide(
            new LiveState(
                state.Period,
                contract,
                state.Period > 0 ? state.Growth : 1,
                market,
                state.HasHolding ? state.Holding : null,
                state.HasLoss ? state.Loss : null
            )
        );
        return new Trade
        {
            Period = made.Period,
            Amount = made.Holding - made.Held,
            Holding = made.Holding,
            DollarDelta = made.Greeks.DollarDelta,
            Liability = made.Greeks.Value,
            Loss = made.Loss,
        };
    }

    private static string? Between(string field, double value, double least, double most) =>
        value >= least && value <= most ? null : $"{field}: must be from {least:G3} to {most:G3}, not {value}";

    private string?[] Faults(HedgeState? state)
    {
        if (state is null)
        {
            return ["state: is required"];
        }

        MarketSpec market = model.Spec.Market;
        bool later = state.Period > 0;
        bool jumps = !hedge.Follows(state.Period);
        string expected = hedge.Last is { } last && last.Period + 1 < problem.Term ? $"0 or {last.Period + 1}" : "0";
        return
        [
            state.Period >= 0 && state.Period < problem.Term
                ? null
                : $"period: must be from 0 to {problem.Term - 1}, not {state.Period}",
            jumps && strategy.Remembers
                ? $"period: must be {expected}, not {state.Period}: a recurrent policy needs every date from issue"
                : null,
            AfterIssue("fund", state.HasFund),
            AfterIssue("guarantee", state.HasGuarantee),
            AfterIssue("growth", state.HasGrowth),
            problem.Model.Contract.TracksBalance
                ? AfterIssue("balance", state.HasBalance) ?? Between("balance", state.Balance, 0, MostMoney)
            : state.HasBalance ? "balance: is only for a contract that has both that and a ratchet"
            : null,
            OutOfTurn("holding", state.HasHolding),
            OutOfTurn("loss", state.HasLoss || strategy is BandRule),
            Between("fund", state.Fund, 0, MostMoney),
            Between("guarantee", state.Guarantee, 0, MostMoney),
            Between("holding", state.Holding, -MostMoney, MostMoney),
            Between("loss", state.Loss, -MostMoney, MostMoney),
            !later || state.Growth is > 1e-9 and <= MostGrowth
                ? null
                : $"growth: must be above 0 and at most {MostGrowth}, such as 1.02 for 2%, not {state.Growth}",
            !state.HasRegime ? null
            : market.RegimeSwitching is null ? "regime: this policy's market has no regimes"
            : state.Regime is 1 or 2 ? null
            : $"regime: must be 1 or 2, not {state.Regime}",
            !state.HasVariance ? null
            : market.Heston is null ? "variance: is only for a heston market"
            : Between("variance", state.Variance, 0, 1),
        ];

        string? AfterIssue(string field, bool given) => later && !given ? $"{field}: is required after period 0" : null;
        string? OutOfTurn(string field, bool given) =>
            jumps && !given ? $"{field}: is required, unless the period is {expected}" : null;
    }
}
