namespace Nestor.Api.Specs;

/// <summary>Checks a client and a plan, and fills in the defaults.</summary>
public static class RetirementRules
{
    internal const double MostExpenseRatio = 10;

    /// <summary>What is wrong with other choices for a resolved spec's client.</summary>
    public static IReadOnlyList<Fault> Faults(RetirementSpec client, PlanChoices choices, string path)
    {
        var findings = new Findings();
        CheckChoices(choices.Filled(client), client, path, findings);
        return findings.Faults;
    }

    /// <summary>For a call that takes one retirement spec.</summary>
    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with every fault.</exception>
    public static RunSpec ResolvedRetirement(this RunSpec? spec)
    {
        if (spec?.Retirement is null)
        {
            throw FaultStatus.ToException(new Fault("retirement", "is required"));
        }

        if (spec.Study is not null)
        {
            throw FaultStatus.ToException(new Fault("study", "does not apply here; give one plan"));
        }

        var resolved = new ResolvedSpec(spec);
        return resolved.Faults.Count == 0 ? resolved.Spec : throw FaultStatus.ToException(resolved.Faults);
    }

    internal static void Resolve(RunSpec spec, Findings findings)
    {
        RetirementSpec plan = spec.Retirement;
        bool aged =
            findings.Required("retirement.age", plan.HasAge)
            && findings.Count("retirement.age", plan.Age, 0, Limits.Age - 1);
        aged &=
            findings.Required("retirement.final_age", plan.HasFinalAge)
            && findings.Count("retirement.final_age", plan.FinalAge, 1, Limits.Age)
            && findings.Check(
                "retirement.final_age",
                !aged || plan.FinalAge > plan.Age,
                $"is {plan.FinalAge}, and must be after the age of {plan.Age}"
            );
        if (findings.Required("retirement.assets", plan.HasAssets))
        {
            findings.Between("retirement.assets", plan.Assets, 0, 1e15);
        }

        if (
            findings.Required("retirement.income", plan.HasIncome)
            && findings.Check(
                "retirement.income",
                plan.Income != 0,
                "must be above 0, since expenses are a share of it. For someone who has retired, "
                    + "give a year's expenses, with an expense_ratio of 1"
            )
        )
        {
            findings.Between("retirement.income", plan.Income, 1e-6, 1e15);
        }

        if (findings.Required("retirement.tax_rate", plan.HasTaxRate))
        {
            findings.Fraction("retirement.tax_rate", plan.TaxRate);
        }

        CheckChoices(plan.Choices(), aged ? plan : null, "retirement.", findings);
        EconomyRules.Resolve(plan.Economy ??= new EconomySpec(), findings);
        findings.Check(
            "audit",
            spec.Audit is AuditMethod.Unspecified or AuditMethod.Auto or AuditMethod.Sampled or AuditMethod.None,
            "must be auto or none: a retirement plan has no exact engine"
        );
        spec.Audit = spec.Audit == AuditMethod.None ? AuditMethod.None : AuditMethod.Auto;
        if (plan.TaxRate > 0.9 && plan.TaxRate <= 1)
        {
            findings.Warnings.Add(
                $"retirement.tax_rate is {plan.TaxRate}, which is {plan.TaxRate * 100:0.#}%. It is used as given."
            );
        }

        // The ranges' defaults follow from the plan.
        if (findings.Faults.Count == 0)
        {
            PlanSearchRules.Resolve(plan, findings);
        }

        if (findings.Faults.Count == 0 && plan.Metamodel is not null)
        {
            PlanMetamodelRules.Resolve(plan, findings);
        }
    }

    /// <param name="client">Null when its ages are at fault.</param>
    internal static bool CheckAge(string path, int age, RetirementSpec? client, Findings findings) =>
        client is null
        || (
            findings.Check(
                path,
                age >= client.Age,
                $"is {age}, which is before the age of {client.Age}; for someone who has retired, write {client.Age}"
            )
            && findings.Check(
                path,
                age <= client.FinalAge,
                $"is {age}, which is after the final_age of {client.FinalAge}"
            )
        );

    private static void CheckChoices(PlanChoices choices, RetirementSpec? client, string path, Findings findings)
    {
        if (findings.Required($"{path}retirement_age", choices.HasRetirementAge))
        {
            CheckAge($"{path}retirement_age", choices.RetirementAge, client, findings);
        }

        if (findings.Required($"{path}expense_ratio", choices.HasExpenseRatio))
        {
            findings.Fraction($"{path}expense_ratio", choices.ExpenseRatio, 0, MostExpenseRatio);
        }

        Check(choices.WorkingMix, $"{path}working_mix", findings);
        Check(choices.RetiredMix, $"{path}retired_mix", findings);
    }

    private static void Check(MixSpec? mix, string path, Findings findings)
    {
        double[] shares = mix?.ToMix().Shares ?? [];
        if (
            findings.Required(path, mix is not null)
            && findings.Check(
                path,
                !(Math.Abs(shares.Sum() - 100) < 0.5),
                "sums to 100, and must sum to 1; for 30% write 0.3"
            )
            && shares
                .Zip(RetirementMapping.Assets)
                .All(share => findings.Fraction($"{path}.{share.Second}", share.First))
        )
        {
            findings.Check(
                path,
                Math.Abs(shares.Sum() - 1) <= 1e-6,
                $"sums to {shares.Sum():0.########}, and must sum to 1"
            );
        }
    }
}
