using Nestor.Files.Curves;
using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Scenarios;

/// <summary>
/// The columns of a long file that are headed by a tenor. The NAIC's files have each as spot and as coupon.
/// </summary>
internal sealed class YieldColumns(Headings header, FileFaults faults, ScenarioSettings settings)
{
    private readonly (int Column, Tenor Tenor)[] all =
    [
        .. header
            .Named.Where(column => Tenor.Parse(header.FullName(column)) is not null)
            .Select(column => (column, Tenor.Parse(header.FullName(column))!.Value)),
    ];

    public IEnumerable<int> Columns => all.Select(each => each.Column);

    /// <summary>Reads the rest of the table.</summary>
    public YieldPaths Read(TableReader table, int scenarioColumn, int periodColumn)
    {
        var (basis, tenors) = Choose();
        using var grid = new ScenarioGrid(table, faults, settings);
        List<Dictionary<int, double[]>> byScenario = [];
        for (long figures = 0; table.Next(); figures += tenors.Length)
        {
            if (grid.PassesOverSummary(table[scenarioColumn], table[periodColumn]))
            {
                continue;
            }

            int scenario = grid.Scenario(table[scenarioColumn], table.Line, scenarioColumn);
            int time = grid.Times.Find(table[periodColumn], table.Line, periodColumn);
            faults.ThrowIfAny();
            if (figures > YieldPaths.MostFigures)
            {
                throw YieldPaths.TooMany(faults, table.Line);
            }

            if (scenario == byScenario.Count)
            {
                byScenario.Add([]);
            }

            byScenario[scenario][time] = Array.ConvertAll(tenors, each =>
                YieldPaths.Read(table, each.Column, settings.YieldsInPercent ?? each.Tenor.InPercent, faults)
            );
        }

        grid.Times.Heading = header.FullName(periodColumn);
        grid.Times.Arrange();
        if (grid.Times.FirstNumber == 1)
        {
            throw faults.Fatal(
                "the yields start at period 1; each scenario needs a row for period 0, with today's curve"
            );
        }

        int[] order = grid.Order();
        double[] PathOf(int scenario)
        {
            Dictionary<int, double[]> curves = byScenario[scenario];
            byScenario[scenario] = [];
            return
            [
                .. grid.Times.Order.SelectMany(time =>
                    curves.GetValueOrDefault(time)
                    ?? throw faults.Fatal(
                        $"scenario {FileFaults.Quote(grid.IdOf(scenario))} has no yields for {grid.Times.Name(time)}"
                    )
                ),
            ];
        }

        var quotes = new YieldQuotes([.. tenors.Select(each => each.Tenor.Years)], basis);
        return new YieldPaths(quotes, Array.ConvertAll(order, PathOf), Array.ConvertAll(order, grid.IdOf));
    }

    /// <summary>Where the file has both kinds, zero rates are taken unless the settings ask for par yields.</summary>
    private (YieldBasis Basis, (int Column, Tenor Tenor)[] Tenors) Choose()
    {
        YieldBasis basis = settings.Yields
            ?? all.Min(each => each.Tenor.Basis)
            ?? throw faults.Fatal(header.Line, $"{header.List(Columns)} hold yields, but {Yields.BasisAdvice}");
        YieldBasis headed = basis == YieldBasis.Par ? YieldBasis.Par : YieldBasis.Zero;
        (int Column, Tenor Tenor)[] tenors =
        [
            .. all.Where(each => (each.Tenor.Basis ?? headed) == headed).OrderBy(each => each.Tenor.Years),
        ];
        if (tenors.Length == 0)
        {
            throw faults.Fatal(
                header.Line,
                $"yields is set to {basis.Name()}, but {header.List(Columns)} are headed as the other kind"
            );
        }

        if (tenors.Length > YieldPaths.MostTenors)
        {
            throw YieldPaths.TooMany(faults, header.Line);
        }

        if (tenors.GroupBy(each => each.Tenor.Years).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw faults.Fatal(
                header.Line,
                $"{header.List(twins.Select(each => each.Column))} are yields of the same tenor; remove one"
            );
        }

        return (basis, tenors);
    }
}
