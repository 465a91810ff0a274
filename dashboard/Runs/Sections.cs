using Nestor.Api.Results;

namespace Nestor.Dashboard.Runs;

internal static class Sections
{
    /// <summary>Those that have anything in them.</summary>
    public static IEnumerable<Section> Of(Run run, ResultModel result) =>
        Enum.GetValues<Section>()
            .Where(section =>
                result.Exhibits.Any(exhibit => exhibit.Section == section)
                || (section == Section.Results && run.Study is not null)
                || (section == Section.Trust && result.Notes.Count + result.Links.Count > 0)
            );

    public static string Title(this Section section) =>
        section switch
        {
            Section.Greeks => "Greeks and shocks",
            Section.CashFlows => "Cash flows",
            Section.Tail => "The tail",
            Section.Book => "The book",
            _ => $"{section}",
        };
}
