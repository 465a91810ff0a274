using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>Refuses scenarios that lack a figure, and names the likely cause.</summary>
/// <param name="order">Of the grid's scenarios.</param>
internal sealed class ScenarioHoles(ScenarioGrid grid, int[] order, FileFaults faults)
{
    private readonly int[] times = grid.Times.Order;

    /// <param name="from">The place of the first time that needs a figure.</param>
    /// <param name="hasRegimes">Whether the figures have regimes. If one does, all must.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Refuse(int from, out bool hasRegimes, CancellationToken cancellation)
    {
        hasRegimes = false;
        int withoutRegime = 0;
        foreach (int scenario in order)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<Figure> figures = grid[scenario];
            for (int place = from; place < times.Length; place++)
            {
                Figure figure = figures[times[place]];
                hasRegimes = hasRegimes || figure.Regime > 0;
                withoutRegime = withoutRegime == 0 && figure.Regime == 0 ? figure.Line : withoutRegime;
                if (figure.Line == 0)
                {
                    ReportHole(scenario, place);
                    break;
                }

                if (double.IsNaN(figure.Value))
                {
                    faults.Add(
                        figure.Line,
                        $"column {figure.Column + 1} has no figure, and only period 0 may be blank"
                    );
                }
            }
        }

        if (hasRegimes && withoutRegime > 0)
        {
            faults.Add(withoutRegime, "regime is missing; give it for every period from 1, or for none");
        }

        faults.ThrowIfAny();
    }

    private void ReportHole(int scenario, int place)
    {
        Figure[] figures = grid[scenario].ToArray();
        int last = Array.FindLastIndex(times, time => figures[time].Line > 0);
        string id = FileFaults.Quote(grid.IdOf(scenario));
        foreach (int other in order)
        {
            if (
                other != scenario
                && IdSpelling.Difference(grid.IdOf(scenario), grid.IdOf(other)) is { } difference
                && grid.Has(other, times[place])
            )
            {
                throw faults.Fatal(
                    grid[other][times[place]].Line,
                    $"scenario {id} lacks {grid.Times.Name(times[place])}, "
                        + $"which is here under {FileFaults.Quote(grid.IdOf(other))}; "
                        + $"the two ids differ only in {difference}, so give them one spelling"
                );
            }
        }

        faults.Add(
            figures[times[last]].Line,
            last > place
                ? $"scenario {id}, which ends here, has a gap: {grid.Times.Name(times[place])} is missing"
                : $"the scenarios differ in length: scenario {id} ends at {grid.Times.Name(times[last])}, "
                    + $"and another at {grid.Times.Name(times[^1])}"
        );
    }
}
