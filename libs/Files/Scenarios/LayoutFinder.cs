using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>Finds where a table's scenarios start, and reads them in the layout that they have.</summary>
internal static class LayoutFinder
{
    /// <summary>Returns how many rows of text were passed over.</summary>
    public static int Fill(ScenarioGrid grid, TableReader table, FileFaults faults, ScenarioSettings settings)
    {
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        foreach (var (place, row) in top.Index())
        {
            if (LongLayout.HeaderAt(top, place, faults, settings) is { } header)
            {
                table.StartAt(header.Last + 1);
                new LongLayout(table, header.Headings, faults, settings).Read(grid);
                return place;
            }

            // A title may have a number beside it, but then it is narrower than what follows.
            if (
                settings.Layout != Layout.LongTable
                && WideLayout.IsData(row)
                && (
                    row.Glance(0) is not null
                    || row.Width > 4
                    || !table.Peek(place + 1, 10).Any(next => next.Width > row.Width)
                )
            )
            {
                var wide = new WideLayout(table, place, faults, settings);
                wide.Read(grid);
                return wide.TitleRows;
            }
        }

        throw faults.Fatal(
            1,
            table.Peek(0) is null
                ? "the file is empty"
                : "no scenarios were found; give a header such as scenario,period,growth, "
                    + "or set scenario_column and period_column, or give a row of figures for each scenario"
        );
    }
}
