using Nestor.Api.Results.Charts;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>The liability and the Greeks under each shock.</summary>
internal static class ShockResults
{
    private static readonly string Change = $"Change in the liability, {RunFigures.Money}";

    public static ResultModel Of(Run run)
    {
        if (run.Shocks.Count == 0)
        {
            return ResultModel.Empty;
        }

        List<Exhibit> exhibits = [Liabilities(run)];
        if (run.Spec.Shocks.Grid?.Axes() is { } axes)
        {
            exhibits.AddRange(Grid(axes, [.. run.Shocks.Skip(run.Spec.Shocks.List.Count)]));
        }

        if (run.Valuation.Sensitivities.Count > 0)
        {
            exhibits.Add(Greeks(run));
        }

        return ResultModel.Empty with
        {
            Exhibits = exhibits,
        };
    }

    private static TableCell Number(double? value, double error) =>
        TableCell.Number(value, figure => Figures.Round(figure, error));

    private static Table Liabilities(Run run)
    {
        // One rounding for each column keeps its digits in line.
        double ofValue = run.Shocks.Max(shock => shock.Change.ValueStandardError);
        double ofDelta = run.Shocks.Max(shock => shock.Change.DollarDeltaStandardError);
        double toValue = Math.Max(ofValue, run.Shocks.Max(shock => Math.Abs(shock.Valuation.Value)) / 1e4);
        double toDelta = Math.Max(ofDelta, run.Shocks.Max(shock => Math.Abs(shock.Valuation.DollarDelta)) / 1e4);
        TableCell[] Row(ShockResult shock) =>
            [
                shock.Name,
                Number(shock.Valuation.Value, toValue),
                Number(shock.Change.Value, toValue),
                Number(ofValue > 0 ? shock.Change.ValueStandardError : null, toValue),
                Number(shock.Valuation.DollarDelta, toDelta),
                Number(shock.Change.DollarDelta, toDelta),
                Number(ofDelta > 0 ? shock.Change.DollarDeltaStandardError : null, toDelta),
            ];
        TableCell[] header =
        [
            "Shock",
            "Liability",
            "Change",
            "Standard error",
            "Dollar delta",
            TableCell.Detail("Its change"),
            TableCell.Detail("Its standard error"),
        ];
        return new Table("Shocks", header, [.. run.Shocks.Select(Row)])
        {
            Media = Media.All,
            IsWide = true,
            Note =
                ofValue > 0
                    ? "All are on the same random numbers, and each standard error is that of the change."
                    : null,
        };
    }

    private static Table Greeks(Run run)
    {
        static TableCell Cell(Sensitivity greek, Sensitivity change) =>
            Number(greek.Value, greek.StandardError) with
            {
                Below = new Mean { Value = change.Value, StandardError = change.StandardError }.Show(),
            };
        static TableCell[] Row(ShockResult shock) =>
            [shock.Name, .. shock.Valuation.Sensitivities.Zip(shock.Change.Sensitivities, Cell)];

        IEnumerable<TableCell> greeks = run.Valuation.Sensitivities.Select(greek => new TableCell(
            $"{Wording.Capitalised(greek.Kind)}, {greek.Factor}"
        ));
        return new Table("Greeks under each shock", ["Shock", .. greeks], [.. run.Shocks.Select(Row)])
        {
            IsWide = true,
            Note = "Under each Greek is its change, with that change's standard error.",
        };
    }

    /// <summary>The first field runs across. There is a line, and a row of the map, for each combination of the rest.</summary>
    private static IEnumerable<Figure> Grid(ShockAxis[] axes, ShockResult[] shocks)
    {
        ShockAxis across = axes[0];
        int lines = shocks.Length / across.Values.Count;
        Series Line(int line, SeriesStyle style)
        {
            ValuationResult[] changes = [.. shocks.Where((_, i) => i % lines == line).Select(shock => shock.Change)];
            string name = axes.Length > 1 ? shocks[line].Name.Split(", ", 2)[1] : "change";
            Mean MeanOf(ValuationResult change) =>
                new() { Value = change.Value, StandardError = change.ValueStandardError };
            return new Series(
                name,
                style,
                [.. across.Values.Select(across.Show)],
                [.. changes.Select(change => (double?)change.Value)]
            )
            {
                Errors = [.. changes.Select(change => (double?)change.ValueStandardError)],
                Labels = [.. changes.Select(change => MeanOf(change).Show())],
            };
        }

        var x = new Axis(across.Title, AxisScale.Category);
        IEnumerable<int> all = Enumerable.Range(0, lines);
        if (axes.Length > 1)
        {
            var y = new Axis(string.Join(", ", axes.Skip(1).Select(axis => axis.Title)), AxisScale.Category);
            yield return new Figure("Grid of shocks", x, y, [.. all.Select(line => Line(line, SeriesStyle.Heat))])
            {
                IsWide = true,
                Note = $"{Change}.",
            };
        }

        yield return new Figure(
            "The liability under the grid's shocks",
            x,
            new(Change),
            [.. all.Select(line => Line(line, SeriesStyle.Marked))]
        );
    }
}
