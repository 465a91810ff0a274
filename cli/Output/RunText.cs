using Nestor.Api.Results;
using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Runs as people read them in a terminal.</summary>
internal static class RunText
{
    public static string Summary(Run run)
    {
        if (run.State != RunState.Succeeded)
        {
            return $"{Title(run.Spec)}\n{Wording.Printable(Unfinished(run))}";
        }

        var result = ResultModel.Of(run, Media.Terminal);
        return Sections([
            [Title(run.Spec)],
            .. result.Headlines.Select(ResultText.Lines),
            .. result.Exhibits.OfType<Table>().Select(ResultText.Lines),
            run.Warnings.Select(warning => Labelled("Warning", warning)),
            .. result.Exhibits.OfType<Figure>().Select(ResultText.Lines),
            result.Notes.Select(ResultText.Line),
        ]);
    }

    public static string Unfinished(Run run)
    {
        string at = $"{(int)((run.Progress?.Fraction ?? 0) * 100)}%";
        string resume = $"To carry on: nestor runs resume {run.Id}";
        return run.State switch
        {
            RunState.Running => $"Run {run.Id} is at {at}. To follow it: nestor runs watch {run.Id}",
            RunState.Failed => $"Run {run.Id} failed. {run.Failure}",
            _ => $"Run {run.Id} was {run.State.ShortName()} at {at}. {resume}",
        };
    }

    public static string Checked(string path, CheckRunResponse check)
    {
        List<string> lines = [$"{Wording.Printable(path)} is valid.", Title(check.Spec)];
        if (check.HasProcedureChoice)
        {
            lines.Add(Labelled("Procedure", check.ProcedureChoice));
        }

        lines.AddRange(check.Inputs.Select(RunResults.Describe).Select(ResultText.Line));
        if (check.Book is { } book)
        {
            lines.AddRange(BookResults.Exhibits(book, runId: null).OfType<Table>().SelectMany(ResultText.Lines));
            lines.AddRange(book.Breakdowns.Select(MakeUp));
        }

        string steps = check.PathSteps > 0 ? $"Up to about {check.PathSteps:0.0e0} path steps" : "No inner paths";
        string time = check.HasSeconds ? $"; about {Figures.Duration(check.Seconds)}" : "";
        lines.Add(Labelled("Cost", $"{steps}{time}; about {Figures.Bytes(check.MemoryBytes)} of memory."));
        lines.AddRange(check.Warnings.Select(warning => Labelled("Warning", warning)));
        return string.Join('\n', lines);
    }

    public static string List(List<RunSummary> runs) =>
        runs.Count == 0
            ? "There are no runs yet. For a spec to start from: nestor examples gmwb"
            : string.Join(
                '\n',
                Table([
                    ["ID", "NAME", "STATE", "STARTED", "RESULT"],
                    .. runs.Select(Row),
                ])
            );

    public static string Csv(ReplayScenarioResponse replay)
    {
        List<(string Name, Func<ReplayedDate, double> Of)> columns =
        [
            ("period", date => date.Period),
            ("index", date => date.Index),
            ("fund", date => date.Fund),
            ("guarantee", date => date.Guarantee),
            ("dollar_delta", date => date.DollarDelta),
            ("cash_flow", date => date.CashFlow),
            ("cumulative_loss", date => date.CumulativeLoss),
        ];
        if (replay.Dates[0].HasHolding)
        {
            columns.Add(("holding", date => date.Holding));
        }

        if (replay.Dates[0].HasBandHolding)
        {
            columns.Add(("band_holding", date => date.BandHolding));
        }

        if (replay.Dates[0].HasDiscount)
        {
            columns.Add(("discount", date => date.Discount));
        }

        foreach (var (place, holding) in replay.Dates[0].Holdings.Index())
        {
            columns.Add(($"held_{holding.Instrument}", date => date.Holdings.ElementAtOrDefault(place)?.Amount ?? 0));
        }

        foreach (var (place, holding) in replay.Dates[0].Holdings.Index().Where(each => each.Item.HasDeltaAmount))
        {
            string name = $"delta_held_{holding.Instrument}";
            columns.Add((name, date => date.Holdings.ElementAtOrDefault(place)?.DeltaAmount ?? 0));
        }

        if (replay.Dates[^1].HasLiability)
        {
            columns.Add(("liability_at_horizon", date => date.Liability));
        }

        if (replay.Dates[0].HasSimulatedDollarDelta)
        {
            columns.Add(("simulated_dollar_delta", date => date.SimulatedDollarDelta));
        }

        foreach (var (place, holding) in replay.Dates[0].Holdings.Index().Where(each => each.Item.HasSimulated))
        {
            string name = $"simulated_held_{holding.Instrument}";
            columns.Add((name, date => date.Holdings.ElementAtOrDefault(place)?.Simulated ?? 0));
        }

        if (replay.Dates[^1].HasSimulatedLiability)
        {
            columns.Add(("simulated_liability_at_horizon", date => date.SimulatedLiability));
        }

        string header = string.Join(',', columns.Select(column => column.Name));
        string Line(ReplayedDate date) => string.Join(',', columns.Select(column => $"{column.Of(date):G8}"));
        return string.Join('\n', replay.Dates.Select(Line).Prepend(header));
    }

    private static string MakeUp(BookBreakdown breakdown)
    {
        IEnumerable<string> bands = breakdown.Bands.Select(band => $"{band.Name} ({band.Policies:N0})");
        return Labelled("Rows", $"By {breakdown.By}: {string.Join(", ", bands)}.");
    }

    private static string Title(RunSpec spec) => (spec.Name.Length > 0 ? $"{spec.Name}: " : "") + spec.Outline();

    private static string[] Row(RunSummary run)
    {
        string progress = run.Progress is null ? "" : $" {(int)(run.Progress.Fraction * 100)}%";
        string result = run switch
        {
            { HasStudyRuns: true } => $"a study of {run.StudyRuns:N0} runs",
            _ when run.Leading() is { } measure => $"{measure.Label()} {measure.Show(measure.Value)}",
            { Valuation: { } today } => $"value {Figures.Round(today.Value, 2 * today.ValueStandardError)}",
            _ => "",
        };
        string warned = run is { WarningCount: > 0, State: RunState.Succeeded } ? " (see warnings)" : "";
        return
        [
            run.Id,
            Wording.Clip(run.Name),
            run.State.ShortName() + progress + (run.Pinned ? ", pinned" : ""),
            $"{run.CreateTime.ToDateTime().ToLocalTime():yyyy-MM-dd HH:mm}",
            result + warned,
        ];
    }
}
