using Nestor.Api.Results.Charts;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using static Nestor.Api.Text.RetirementOutlines;

namespace Nestor.Api.Results;

/// <summary>A retirement plan, with what its network and its search found.</summary>
internal static class RetirementResults
{
    /// <summary>A table of a curve has about so many steps.</summary>
    private const int CurveSteps = 5;

    public static ResultModel Of(Run run)
    {
        if (run.Retirement is not { } plan)
        {
            return ResultModel.Empty;
        }

        RetirementSpec spec = run.Spec.Retirement;
        List<Headline> headlines =
        [
            new("Chance that the money lasts", Chance(plan.Probability), [$"{plan.Interval()}.", plan.RunningOut()]),
        ];
        List<Exhibit> exhibits =
        [
            RetirementFigures.Assets("Assets by age", plan, spec.RetirementAge),
            RetirementFigures.RunOut(plan),
        ];
        if (run.Search is { } found)
        {
            string[] details = [found.Plan.Outline(), $"{found.Confirmed.Interval()} that the search never saw."];
            headlines.Add(new Headline(found.Verdict(spec.Search), Chance(found.Confirmed.Probability), details));
            Figure assets = RetirementFigures.Assets(
                "Assets under the plan found",
                found.Confirmed,
                found.Plan.RetirementAge
            );
            exhibits.Add(assets with { IsWide = true });
        }

        exhibits.Add(Percentiles(plan, spec.RetirementAge));
        if (run.WhatIf is { } whatIf)
        {
            exhibits.AddRange(RetirementFigures.Curves(whatIf, spec.ToPlan()));
            exhibits.AddRange(WhatIfs(whatIf));
        }

        Link[] links =
        [
            new("Open in the planner", $"planner?run={run.Id}"),
            new("See the economy", $"runs/{run.Id}/economy"),
        ];
        return new ResultModel(headlines, [], links, exhibits);
    }

    private static Table Percentiles(RetirementResult plan, int retirementAge)
    {
        TableCell Heading(Percentile each) =>
            new(each.Level == 0.5 ? "Median" : $"{each.Level * 100:0}%") { IsDetail = each.Level is 0.1 or 0.9 };
        TableCell[] Row(int place) =>
            [
                TableCell.Count(plan.Ages[place]),
                .. plan.Assets.Select(each => TableCell.Number(each.Values[place], Amount)),
                TableCell.Number(plan.RunOut.Take(place + 1).Sum(), Chance),
            ];
        return new Table(
            "Percentiles of assets",
            ["Age", .. plan.Assets.Select(Heading), "Run out"],
            [.. plan.Milestones(retirementAge).Select(Row)]
        )
        {
            Media = Media.All,
            IsWide = true,
            Note = "Amounts are in today's money. Assets that have run out count as 0.",
        };
    }

    /// <summary>The first two curves, which are the paper's figures 8 and 9, for a medium with no charts.</summary>
    private static IEnumerable<Table> WhatIfs(WhatIf whatIf)
    {
        string own = Chance(whatIf.Probability) + (whatIf.HasExtrapolation ? " by extrapolation" : "");
        foreach (var (curve, input) in whatIf.Curves.Zip(["Retirement age", "Expense ratio"]))
        {
            int step = Math.Max((curve.Values.Count - 1) / CurveSteps, 1);
            IEnumerable<TableCell[]> rows = Enumerable
                .Range(0, curve.Values.Count)
                .Where(i => i % step == 0 || i == curve.Values.Count - 1)
                .Select(i =>
                    new[]
                    {
                        TableCell.Number(curve.Values[i], value => $"{value:0.###}"),
                        TableCell.Number(curve.Probabilities[i], Chance),
                        curve.Extrapolated ? "(extrapolated)" : "",
                    }
                );
            yield return new Table(
                $"What if, by the network, which gives this plan {own}",
                [input, "Lasts", ""],
                [.. rows]
            )
            {
                Media = Media.Terminal,
            };
        }
    }
}
