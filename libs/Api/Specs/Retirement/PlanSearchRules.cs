using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a search for a plan, and fills in its bounds. The plan itself has no faults.</summary>
public static class PlanSearchRules
{
    private const string Path = "retirement.search";

    /// <summary>The names of the fields that apply to it.</summary>
    public static string[] Settings(this PlanSearchSpec search) =>
        [
            "goal",
            "probability",
            "vary_mixes",
            "scenarios",
            search.Goal switch
            {
                PlanGoal.EarliestRetirement => "retirement_age",
                PlanGoal.HighestSpending => "expense_ratio",
                _ => "",
            },
            .. search is { HasVaryMixes: true, VaryMixes: false }
                ? Array.Empty<string>()
                : ["working_mix", "retired_mix"],
        ];

    internal static void Resolve(RetirementSpec plan, Findings findings)
    {
        if (plan.Search is not { } search)
        {
            return;
        }

        if (findings.Required($"{Path}.probability", search.HasProbability))
        {
            findings.Level($"{Path}.probability", search.Probability);
        }

        search.Scenarios = search.HasScenarios ? search.Scenarios : 100_000;
        findings.Count($"{Path}.scenarios", search.Scenarios, 100, Limits.Scenarios);
        if (!findings.Choice($"{Path}.goal", search.Goal))
        {
            return;
        }

        search.VaryMixes = search.HasVaryMixes
            ? search.VaryMixes
            : search.Goal == PlanGoal.BestMixes || (search.WorkingMix ?? search.RetiredMix) is not null;
        findings.Check(
            $"{Path}.vary_mixes",
            search.VaryMixes || search.Goal != PlanGoal.BestMixes,
            "must be true for best_mixes"
        );
        findings.Only(
            Path,
            search,
            search.Settings(),
            $"does not apply to {search.Goal.ShortName()}{(search.VaryMixes ? "" : " with the mixes held")}"
        );
        if (search.Goal == PlanGoal.EarliestRetirement)
        {
            Resolve(search.RetirementAge ??= new AgeRange(), $"{Path}.retirement_age", plan, null, findings);
        }
        else if (search.Goal == PlanGoal.HighestSpending)
        {
            Resolve(search.ExpenseRatio ??= new ShareRange(), $"{Path}.expense_ratio", plan, null, findings);
        }

        Check(search.WorkingMix, $"{Path}.working_mix", findings);
        Check(search.RetiredMix, $"{Path}.retired_mix", findings);

        // Only a network can rank every pair of mixes.
        plan.Metamodel ??= search.VaryMixes ? new PlanMetamodelSpec() : null;
    }

    /// <summary>
    /// The default is the paper's range, widened to the plan's own age and to another range, and kept within the
    /// client's life.
    /// </summary>
    internal static void Resolve(AgeRange range, string path, RetirementSpec plan, AgeRange? other, Findings findings)
    {
        int low = Math.Max(
            new[] { 55, plan.RetirementAge, other?.Low ?? 55, range.HasHigh ? range.High : 55 }.Min(),
            plan.Age
        );
        range.Low = range.HasLow ? range.Low : low;
        range.High = range.HasHigh
            ? range.High
            : Math.Min(
                new[] { 70, plan.RetirementAge, other?.High ?? 70, Math.Min(range.Low, Limits.Age) + 5 }.Max(),
                plan.FinalAge
            );
        if (
            RetirementRules.CheckAge($"{path}.high", range.High, plan, findings)
            && RetirementRules.CheckAge($"{path}.low", range.Low, plan, findings)
        )
        {
            findings.Check(path, range.Low <= range.High, $"has a low of {range.Low}, above its high of {range.High}");
        }
    }

    /// <summary>The same for expense ratios.</summary>
    internal static void Resolve(
        ShareRange range,
        string path,
        RetirementSpec plan,
        ShareRange? other,
        Findings findings
    )
    {
        double low = new[] { 0.7, plan.ExpenseRatio, other?.Low ?? 0.7, range.HasHigh ? range.High : 0.7 }.Min();
        range.Low = range.HasLow ? range.Low : low;
        range.High = range.HasHigh
            ? range.High
            : new[]
            {
                0.95,
                plan.ExpenseRatio,
                other?.High ?? 0.95,
                Math.Min(range.Low, RetirementRules.MostExpenseRatio),
            }.Max();
        Check(range, path, RetirementRules.MostExpenseRatio, findings);
    }

    private static void Check(MixRanges? ranges, string path, Findings findings)
    {
        if (ranges is null)
        {
            return;
        }

        bool sound = ranges
            .All()
            .Zip(RetirementMapping.Assets)
            .All(each => each.First is null || Check(each.First, $"{path}.{each.Second}", 1, findings));
        if (sound)
        {
            findings.Check(
                path,
                ranges.Allowed().Length > 0,
                "allows no mix: none in tenths is within these bounds and sums to 1"
            );
        }
    }

    private static bool Check(ShareRange range, string path, double most, Findings findings) =>
        findings.Fraction($"{path}.high", range.High, 0, most)
        && findings.Fraction($"{path}.low", range.Low, 0, most)
        && findings.Check(
            path,
            !range.HasHigh || range.Low <= range.High,
            $"has a low of {range.Low}, above its high of {range.High}"
        );
}
