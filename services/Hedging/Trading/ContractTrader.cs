using Nestor.Quant.Contracts;

namespace Nestor.Hedging.Trading;

/// <summary>Trades one index for one contract, which the policy's own model values.</summary>
internal sealed class ContractTrader(AnnuitySpec annuity, ContractProblem problem, Strategy strategy) : ITrader
{
    private static readonly (string Field, Func<HedgeState, bool> IsGiven)[] OfBooks =
    [
        ("instruments", state => state.Instruments.Count > 0),
        ("liability", state => state.HasLiability),
        ("cash_flow", state => state.HasCashFlow),
        ("discount", state => state.HasDiscount),
    ];

    private readonly LiveContract live = new(problem, strategy);

    public Trade Answer(HedgeState state)
    {
        var checks = new StateChecks(state, live.Hedge, problem, strategy);
        if (Faults(state, checks).FirstOrDefault(fault => fault is not null) is { } error)
        {
            return new Trade { Period = state.Period, Error = error };
        }

        PolicyState contract = problem.Model.Contract.StateAt(
            state.Period,
            state.HasFund ? state.Fund : annuity.Premium,
            state.HasGuarantee ? state.Guarantee : annuity.Guarantee
        );
        LiveDecision made = live.Decide(
            new LiveState(
                state.Period,
                state.HasBalance ? contract with { Balance = state.Balance } : contract,
                state.Period > 0 ? state.Growth : 1,
                checks.Market,
                state.HasHolding ? state.Holding : null,
                state.HasLoss ? state.Loss : null
            )
        );
        return new Trade
        {
            Period = state.Period,
            Amount = made.Holdings[0] - made.Held[0],
            Holding = made.Holdings[0],
            DollarDelta = made.Now.Delta[0],
            Liability = made.Now.Liability[0],
            Loss = made.Loss,
        };
    }

    private IEnumerable<string?> Faults(HedgeState state, StateChecks checks) =>
        [
            .. OfBooks
                .Where(field => field.IsGiven(state))
                .Select(field => $"{field.Field}: is for the policy of a book, and this one is of one contract"),
            .. checks.OfDate(),
            checks.AfterIssue("growth", state.HasGrowth),
            OfBalance(state, checks),
            checks.OutOfTurn("holding", state.HasHolding),
            StateChecks.SignedAmount("holding", state.Holding),
            checks.Growth("growth", state.Growth),
            .. checks.OfFigures(),
        ];

    private string? OfBalance(HedgeState state, StateChecks checks)
    {
        if (problem.Model.Contract.TracksBalance)
        {
            return checks.AfterIssue("balance", state.HasBalance) ?? StateChecks.Amount("balance", state.Balance);
        }

        return state.HasBalance ? "balance: is only for a contract that has both that and a ratchet" : null;
    }
}
