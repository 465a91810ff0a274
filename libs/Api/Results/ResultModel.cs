namespace Nestor.Api.Results;

/// <summary>Where a part of a result is drawn.</summary>
[Flags]
public enum Media
{
    Terminal = 1,
    Screen = 2,
    Paper = 4,

    /// <summary>The dashboard and the report, which have room for detail.</summary>
    Pages = Screen | Paper,
    All = Terminal | Pages,
}

/// <summary>One of the figures that answer a run's question.</summary>
/// <param name="Details">Sentences on how far it can be trusted.</param>
public sealed record Headline(string Title, string Figure, IReadOnlyList<string> Details)
{
    /// <summary>A terminal leaves out a headline that one of its tables repeats.</summary>
    public Media Media { get; init; } = Media.All;
}

/// <summary>A few sentences on how a result was found, or on how far it can be trusted.</summary>
public sealed record Note(string Label, string Text, Media Media = Media.All);

/// <param name="Address">Of a page or a download, relative to the dashboard.</param>
public sealed record Link(string Text, string Address, bool IsDownload = false);

/// <summary>A table or a chart.</summary>
public abstract record Exhibit(string Title)
{
    /// <summary>How to read it.</summary>
    public string? Note { get; init; }

    public Media Media { get; init; } = Media.Pages;

    /// <summary>Null leaves it to the kind of result that it is part of.</summary>
    public Section? Section { get; init; }

    /// <summary>How to get all of it at the command line. A page has its download for that.</summary>
    public string? Command { get; init; }

    /// <summary>Whether it needs the whole width of a page.</summary>
    public bool IsWide { get; init; }
}

/// <summary>
/// All that is said of a run that has succeeded. The terminal, the dashboard and the report only draw it, so a figure
/// has the same name and digits in each.
/// </summary>
public sealed record ResultModel(
    IReadOnlyList<Headline> Headlines,
    IReadOnlyList<Note> Notes,
    IReadOnlyList<Link> Links,
    IReadOnlyList<Exhibit> Exhibits
)
{
    /// <summary>Each kind of result gives its own part, which is empty for a run of another kind.</summary>
    private static readonly (Func<Run, ResultModel> Of, Section Section)[] Parts =
    [
        (ExplanationResults.Of, Section.Results),
        (FeeResults.Of, Section.Results),
        (ReserveResults.Of, Section.Tail),
        (LossResults.Measures, Section.Tail),
        (ValuationResults.Of, Section.Greeks),
        (GreekResults.Of, Section.Greeks),
        (ShockResults.Of, Section.Greeks),
        (BookResults.Of, Section.Book),
        (CashFlowResults.Of, Section.CashFlows),
        (EffectivenessResults.Of, Section.Tail),
        (HedgingResults.Of, Section.Tail),
        (PortfolioResults.Of, Section.Results),
        (RetirementResults.Of, Section.Results),
        (StudyResults.Of, Section.Results),
        (LossResults.Of, Section.Tail),
        (ModelResults.Of, Section.Trust),
        (RunResults.Of, Section.Trust),
    ];

    public static ResultModel Empty { get; } = new([], [], [], []);

    public static ResultModel Of(Run run, Media medium)
    {
        ResultModel[] parts = [.. Parts.Select(part => part.Of(run).In(part.Section))];
        return new ResultModel(
            [.. parts.SelectMany(part => part.Headlines).Where(headline => headline.Media.HasFlag(medium))],
            [.. parts.SelectMany(part => part.Notes).Where(note => note.Media.HasFlag(medium) && note.Text.Length > 0)],
            [.. parts.SelectMany(part => part.Links)],
            [.. parts.SelectMany(part => part.Exhibits).Where(exhibit => exhibit.Media.HasFlag(medium))]
        );
    }

    private ResultModel In(Section section) =>
        this with
        {
            Exhibits = [.. Exhibits.Select(exhibit => exhibit with { Section = exhibit.Section ?? section })],
        };
}
