using Nestor.Api.Annuities;

namespace Nestor.Api.Specs;

/// <summary>Checks the requests for a reserve, for cash flows and for the hedge's effectiveness, and fills them in.</summary>
internal static class AccountRules
{
    /// <summary>Why a metamodel on returns gives no cash flows or reserve.</summary>
    public const string NoDates =
        "predicts only a scenario's total loss, and a reserve or cash flows need the figures of each date";

    /// <summary>VM-21's least.</summary>
    private const double LeastErrorFactor = 0.05;

    private const double UsualTail = 0.95;
    private const int UsualFollowed = 500;

    /// <summary>The measures, the hedge and any procedure are resolved already.</summary>
    public static void Resolve(RunSpec spec, Findings findings)
    {
        if (spec.Scenarios is null)
        {
            findings.Without("", spec, ["reserve", "cash_flows", "effectiveness"], "needs scenarios");
        }

        if (spec.Reserve is { } reserve)
        {
            ResolveReserve(reserve, spec, findings);
        }
        else if (spec.Annuities().FirstOrDefault(each => each.Annuity.SurrenderCharges.Count > 0).Path is { } path)
        {
            findings.Warnings.Add(
                $"{path}.surrender_charges change no figure without a reserve: "
                    + "the loss counts only the guarantee's claims and fees. Add reserve to count the charges."
            );
        }

        if (spec.CashFlows is { } cashFlows)
        {
            double highest = spec.Measures.Max(QuantMapping.Level) is > 0 and < 1 and var level ? level : UsualTail;
            cashFlows.Tail = cashFlows.HasTail ? cashFlows.Tail : highest;
            findings.Level("cash_flows.tail", cashFlows.Tail);
        }

        if (spec.Effectiveness is { } effectiveness)
        {
            effectiveness.Scenarios = effectiveness.HasScenarios ? effectiveness.Scenarios : UsualFollowed;
            findings.Count("effectiveness.scenarios", effectiveness.Scenarios, 1, Limits.FollowedScenarios);
            findings.Check("effectiveness", spec.Hedge?.Strategy != HedgeStrategy.None, "needs a hedge");
        }

        if (spec.Procedure.Metamodel() is { Kind: not MetamodelKind.Unspecified } metamodel)
        {
            findings.Check(
                $"{spec.MetamodelPath()}.kind",
                metamodel.Kind.IsSurface() || !spec.NeedsDatesFromMetamodel(),
                $"this kind {NoDates}; leave the kind out"
            );
        }
    }

    public static bool NeedsDatesFromMetamodel(this RunSpec spec) =>
        spec.ValuesScenarios() && (spec.Reserve is not null || spec.CashFlows is not null);

    private static void ResolveReserve(ReserveSpec reserve, RunSpec spec, Findings findings)
    {
        reserve.Expense = reserve.HasExpense ? reserve.Expense : 0;
        reserve.ExpenseShare = reserve.HasExpenseShare ? reserve.ExpenseShare : 0;
        reserve.ErrorFactor = reserve.HasErrorFactor ? reserve.ErrorFactor : 1;
        findings.Between("reserve.expense", reserve.Expense, 0, AnnuityRules.MostMoney);
        findings.Rate("reserve.expense_share", reserve.ExpenseShare, spec.Annuity?.Period ?? default, 0.5, 0.02);
        findings.Fraction("reserve.error_factor", reserve.ErrorFactor, LeastErrorFactor);
        findings.Check(
            "scenarios.horizon",
            !spec.HasHorizon(),
            "cannot be used with a reserve, which follows every policy to its end"
        );
        findings.Check(
            "scenarios.count",
            !(spec.Scenarios?.Count > Limits.ReserveScenarios),
            $"may be at most {Limits.ReserveScenarios:N0} for a reserve"
        );
    }
}
