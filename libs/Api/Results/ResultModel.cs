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
    private static readonly Func<Run, ResultModel>[] Parts =
    [
        ExplanationResults.Of,
        FeeResults.Of,
        ReserveResults.Of,
        LossResults.Measures,
        ValuationResults.Of,
        GreekResults.Of,
        ShockResults.Of,
        BookResults.Of,
        CashFlowResults.Of,
        EffectivenessResults.Of,
        HedgingResults.Of,
        PortfolioResults.Of,
        RetirementResults.Of,
        StudyResults.Of,
        LossResults.Of,
        ModelResults.Of,
        RunResults.Of,
    ];

    public static ResultModel Empty { get; } = new([], [], [], []);

    public static ResultModel Of(Run run, Media medium)
    {
        ResultModel[] parts = [.. Parts.Select(part => part(run))];
        return new ResultModel(
            [.. parts.SelectMany(part => part.Headlines).Where(headline => headline.Media.HasFlag(medium))],
            [.. parts.SelectMany(part => part.Notes).Where(note => note.Media.HasFlag(medium) && note.Text.Length > 0)],
            [.. parts.SelectMany(part => part.Links)],
            [.. parts.SelectMany(part => part.Exhibits).Where(exhibit => exhibit.Media.HasFlag(medium))]
        );
    }
}
