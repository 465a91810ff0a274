using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>One policy on its way along a block's scenarios, from date 0.</summary>
public sealed class PolicyCourse(Annuity contract, ScenarioBlock block, LedgerNeeds needs = LedgerNeeds.None)
{
    private readonly FundAccount? account = block.Funds is null ? null : new FundAccount(contract, block, block.Funds);

    public PolicyStates States { get; } =
        new(contract, 0, block.Count, contract.AtStart, needs.HasFlag(LedgerNeeds.Items));

    public int Period => States.Period;

    public ValuationNodes Nodes =>
        new(block.Indices, States, block.States(Period)) { Rates = block.Rates, Account = account };

    /// <summary>The contract at this date. Date 0 has no cash flow.</summary>
    public ContractEntry Entry =>
        new()
        {
            Period = Period,
            CashFlow = Period == 0 ? new double[States.Fund.Length] : States.CashFlow,
            Fund = States.Fund,
            Guarantee = States.Guarantee,
            States = States,
        };

    /// <summary>Moves on to the next date, and settles it.</summary>
    public void Advance()
    {
        ReadOnlySpan<double> growth = account is null ? block.Growth(Period + 1) : account.Advance();
        States.Advance(growth, AnnuityExcess(Period + 1));
    }

    /// <summary>Empty unless the benefit buys an annuity at this date, on a curve that can move.</summary>
    private double[] AnnuityExcess(int period) =>
        period == contract.Term && contract.Benefit.AnnuityAtTerm is { } annuity
            ? block.Rates?.AnnuityExcess(period, annuity) ?? []
            : [];
}
