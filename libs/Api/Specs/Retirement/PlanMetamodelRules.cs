using Nestor.Quant.Retirement;

namespace Nestor.Api.Specs;

/// <summary>
/// Checks a network of retirement plans, and fills in its defaults. The plan and the search have no faults.
/// </summary>
internal static class PlanMetamodelRules
{
    public const string Path = "retirement.metamodel";

    public static void Resolve(RetirementSpec plan, Findings findings)
    {
        PlanMetamodelSpec metamodel = plan.Metamodel;
        if (metamodel.HasModel)
        {
            findings.ModelName($"{Path}.model", metamodel.Model);
            findings.Only(Path, metamodel, ["model"], "cannot be used with a stored model, which is not trained again");
            return;
        }

        metamodel.Plans = metamodel.HasPlans ? metamodel.Plans : 4000;
        if (findings.Count($"{Path}.plans", metamodel.Plans, 20, Limits.Plans))
        {
            metamodel.TestPlans = metamodel.HasTestPlans
                ? metamodel.TestPlans
                : Math.Min(300, metamodel.Plans * 15 / 100);
            findings.Count($"{Path}.test_plans", metamodel.TestPlans, 1, metamodel.Plans - 10);
        }

        metamodel.Scenarios = metamodel.HasScenarios ? metamodel.Scenarios : 50_000;
        findings.Count($"{Path}.scenarios", metamodel.Scenarios, 1, Limits.Scenarios);
        metamodel.Iterations = metamodel.HasIterations ? metamodel.Iterations : 150;
        findings.Count($"{Path}.iterations", metamodel.Iterations, 1, Limits.Epochs);
        if (findings.Units($"{Path}.hidden", metamodel.Hidden, [16, 8], 4, 100))
        {
            long parameters = LogisticNetwork.CountFor(metamodel.Widths());
            findings.Check(
                $"{Path}.hidden",
                parameters <= Limits.PlanParameters,
                $"gives {parameters:N0} parameters, more than the limit of {Limits.PlanParameters:N0}"
            );
        }

        if (findings.Check($"{Path}.sweep", metamodel.Sweep.Count <= 20, "may list at most 20 sizes"))
        {
            foreach (var (i, size) in metamodel.Sweep.Index())
            {
                if (!findings.Count($"{Path}.sweep[{i}]", size, 1, 100))
                {
                    break;
                }
            }
        }

        PlanSearchRules.Resolve(
            metamodel.RetirementAge ??= new AgeRange(),
            $"{Path}.retirement_age",
            plan,
            plan.Search?.RetirementAge,
            findings
        );
        PlanSearchRules.Resolve(
            metamodel.ExpenseRatio ??= new ShareRange(),
            $"{Path}.expense_ratio",
            plan,
            plan.Search?.ExpenseRatio,
            findings
        );
    }
}
