using Nestor.Api.Specs;
using Nestor.Api.Text;
using static Nestor.Api.Text.Figures;

namespace Nestor.Api.Results;

/// <summary>What any run has: its choice of procedure, its inputs and its cost.</summary>
public static class RunResults
{
    public static Note Describe(Input input) => new("Input", $"{input.Name}: {input.Description}.");

    internal static ResultModel Of(Run run)
    {
        Budget budget = run.Budget;
        string steps = budget.PathSteps > 0 ? $", {budget.PathSteps:0.0e0} path steps" : "";
        string share =
            budget.HasShareOfStandard && run.Metamodel is not null
                ? $" ({budget.ShareOfStandard * 100:0.0#}% of the standard procedure's)"
                : "";
        return ResultModel.Empty with
        {
            Notes =
            [
                new("Procedure", run.ProcedureChoice, Media.Terminal | Media.Screen),
                .. run.Inputs.Select(Describe),
                new("Run", $"{run.Id}, seed {run.Seed}{steps}{share}, {Duration(SecondsOf(run))}.", Media.Terminal),
            ],
            Exhibits = run is { Study: null, Retirement: null, Explanation: null }
                ? [BudgetTable(run), .. StageTables(run)]
                : [],
        };
    }

    private static double SecondsOf(Run run) => (run.FinishTime - run.CreateTime).ToTimeSpan().TotalSeconds;

    private static Table BudgetTable(Run run)
    {
        Budget budget = run.Budget;
        List<TableCell[]> rows =
        [
            ["Path steps spent", TableCell.Number(budget.PathSteps, Steps)],
        ];
        if (budget.ShareOfStandard > 0 && run.Metamodel is not null)
        {
            rows.Add(["The standard procedure's", TableCell.Number(budget.PathSteps / budget.ShareOfStandard, Steps)]);
        }

        if (budget.ShareOfStandard > 0 || run.Metamodel is not null)
        {
            rows.Add(["Share of the standard procedure's", TableCell.Percent(budget.ShareOfStandard)]);
        }

        foreach (var (phase, seconds) in run.Portfolio?.Seconds.Phases() ?? [])
        {
            if (seconds > 0)
            {
                rows.Add(Time($"Time in {phase}", seconds, value => $"{value:0.00} s"));
            }
        }

        rows.Add(Time("Workers' time", budget.WorkerSeconds, Duration));
        rows.Add(Time("Time from start to finish", SecondsOf(run), Duration));
        return new Table("Budget", ["Item", "Amount"], rows) { Note = "The audit is not counted." };
    }

    /// <summary>A run of one stage has none.</summary>
    private static IEnumerable<Table> StageTables(Run run)
    {
        static TableCell[] Row(StageCost cost) =>
            [
                Wording.Capitalised(cost.Stage),
                TableCell.Number(cost.PathSteps > 0 ? cost.PathSteps : null, Steps),
                TableCell.Number(cost.Seconds > 0 ? cost.Seconds : null, Duration),
            ];
        if (run.Budget.Stages.Count > 1)
        {
            yield return new Table("Stages", ["Stage", "Path steps", "Time"], [.. run.Budget.Stages.Select(Row)])
            {
                Media = run.Spec.UsesGreekSurface() ? Media.All : Media.Pages,
                Note = "Times are summed over threads.",
            };
        }
    }

    private static TableCell[] Time(string name, double seconds, Func<double, string> show) =>
        [new(name) { Raw = $"{name}, seconds" }, TableCell.Number(seconds, show)];
}
