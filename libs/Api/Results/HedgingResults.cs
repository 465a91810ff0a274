using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>A tuned or learned strategy beside the simple rules.</summary>
internal static class HedgingResults
{
    private const int MostOtherMeasures = 4;

    public static ResultModel Of(Run run)
    {
        if (run.Hedging is not { } hedging)
        {
            return ResultModel.Empty;
        }

        HedgeStrategy plain = run.Spec.PlainStrategy();

        // The places of the first few measures that have no column already.
        int[] others =
        [
            .. Enumerable
                .Range(0, run.Measures.Count)
                .Where(i => run.Measures[i].Label() != hedging.Objective && run.Measures[i].Kind != "mean")
                .Take(MostOtherMeasures),
        ];
        TableCell[] header =
        [
            "Strategy",
            hedging.Objective,
            "Policy less this",
            .. others.Select(i => TableCell.Detail(run.Measures[i].Label())),
            "Mean",
            "Costs",
            "Turnover",
            "From drift",
        ];
        var table = new Table("Strategies", header, [.. hedging.Strategies.Select(each => Row(each, others, plain))])
        {
            Media = Media.All,
            IsWide = true,
            Note =
                $"{hedging.BracketsNote()}Turnover is in {(run.Spec.Book is null ? "premiums" : "multiples of today's fund")}. "
                + "From drift is the fall in the mean loss, before costs, from not holding the delta.",
        };
        return ResultModel.Empty with
        {
            Notes = [new Note("Held out", HeldOutNote(run))],
            Exhibits = hedging.Stresses.Count > 0 ? [table, UnderStress(hedging, plain)] : [table],
        };
    }

    private static string HeldOutNote(Run run) =>
        run.Spec.Hedge.HasHeldOut
            ? $"Every figure is of {run.Distribution.Scenarios:N0} scenarios of {run.Spec.Scenarios.SourceName()}, drawn at random. "
                + "The others were left for learning."
            : "";

    private static Table UnderStress(HedgingResult hedging, HedgeStrategy plain)
    {
        StressResult first = hedging.Stresses[0];
        TableCell[] RowOf(StressResult stress)
        {
            PairedMeasure delta = stress.Strategy(Hedges.Delta)!.Objective;
            return
            [
                stress.Name,
                .. stress.Strategies.Select(strategy => Shown(strategy.Objective)),
                TableCell.Number(delta.HasDifference ? delta.Difference : null, _ => delta.Gap()),
            ];
        }

        TableCell[] header =
        [
            "Market",
            .. first.Strategies.Select(strategy => Wording.Capitalised(strategy.Label(plain))),
            $"Policy less {plain.Label()}",
        ];
        return new Table($"{hedging.Objective} under stress", header, [.. hedging.Stresses.Select(RowOf)])
        {
            Media = Media.All,
            IsWide = true,
            Note =
                $"Each row has {first.Scenarios:N0} generated scenarios. Every strategy still believes the spec's market.",
        };
    }

    private static TableCell[] Row(StrategyResult strategy, int[] others, HedgeStrategy plain)
    {
        PairedMeasure objective = strategy.Objective;
        return
        [
            strategy.Label(plain),
            Shown(objective),
            TableCell.Number(objective.HasDifference ? objective.Difference : null, _ => objective.Gap()),
            .. others.Select(i => Shown(strategy.Measures[i])),
            TableCell.Number(strategy.Mean),
            TableCell.Number(strategy.Costs),
            TableCell.Number(strategy.Turnover),
            TableCell.Number(strategy.DriftGain),
        ];
    }

    private static TableCell Shown(PairedMeasure measure) => TableCell.Number(measure.Value, _ => measure.Show());
}
