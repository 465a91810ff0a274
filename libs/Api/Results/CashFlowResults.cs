using Nestor.Api.Results.Charts;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>The cash flows by year and by product.</summary>
internal static class CashFlowResults
{
    private const int YearsInBrief = 5;

    private static readonly (string Name, Func<CashFlows, double> Of)[] Flows =
    [
        ("Death claims", flows => flows.DeathClaims),
        ("Living claims", flows => flows.LivingClaims),
        ("Fees", flows => flows.Fees),
        ("Hedge's gain", flows => flows.HedgeGain),
        ("Trading costs", flows => flows.TradingCosts),
    ];

    public static ResultModel Of(Run run)
    {
        if (run.CashFlows is not { } found)
        {
            return ResultModel.Empty;
        }

        string tail = $"the worst {(1 - (decimal)found.TailLevel) * 100:0.####}%";
        string download = $"download/runs/{run.Id}/cash-flows";
        List<Exhibit> exhibits =
        [
            Chart("Mean cash flows", run, row => row.Mean) with
            {
                Note = "Means over all the scenarios.",
            },
            Chart("Cash flows in the tail", run, row => row.Tail) with
            {
                Note = $"Means over {tail} of the losses.",
            },
            TableOf("Cash flows by year", "Year", run, found.Years, row => $"{YearOf(row, run)}") with
            {
                BriefRows = YearsInBrief,
                Download = download,
                Note =
                    $"Means over the scenarios. The discounted loss sums to the mean loss, and in {tail} to their CVaR.",
                Command = $"For every date: nestor runs show {run.Id} --cash-flows FILE",
            },
        ];
        if (found.Products.Count > 1)
        {
            exhibits.Add(
                TableOf("Cash flows by product", "Product", run, found.Products, row => row.Product) with
                {
                    Download = $"{download}-by-product",
                    Note =
                        "Each is summed over all the dates. Only the last two columns are discounted. "
                        + "Trading costs are shared by size here, so the last can differ from a product's share of the CVaR.",
                }
            );
        }

        return ResultModel.Empty with
        {
            Exhibits = exhibits,
        };
    }

    private static int YearOf(CashFlowRow row, Run run) =>
        (int)Math.Ceiling((double)row.Period / run.Spec.Annuity.Period.PerYear());

    /// <summary>Those that are not 0 throughout.</summary>
    private static (string Name, Func<CashFlows, double> Of)[] FlowsOf(Run run) =>
        [.. Flows.Where(flow => run.CashFlows.Years.Any(year => flow.Of(year.Mean) != 0))];

    private static Figure Chart(string title, Run run, Func<CashFlowRow, CashFlows> part)
    {
        Series Line((string Name, Func<CashFlows, double> Of) flow) =>
            Series.Of(
                flow.Name.ToLowerInvariant(),
                SeriesStyle.Marked,
                run.CashFlows.Years,
                row => YearOf(row, run),
                row => flow.Of(part(row))
            );
        return new Figure(title, new("Year"), new($"Amount, {RunFigures.Money}"), [.. FlowsOf(run).Select(Line)]);
    }

    private static Table TableOf(
        string title,
        string first,
        Run run,
        IList<CashFlowRow> rows,
        Func<CashFlowRow, string> nameOf
    )
    {
        var flows = FlowsOf(run);
        double largest = rows.Max(row => flows.Select(flow => Math.Abs(flow.Of(row.Mean))).DefaultIfEmpty().Max());
        TableCell Money(double? amount) => TableCell.Number(amount, value => Figures.Round(value, largest / 100));
        TableCell[] Row(CashFlowRow row)
        {
            bool isYear = row.Product.Length == 0;
            return
            [
                nameOf(row),
                TableCell.Number(isYear ? row.Mean.PoliciesInForce : null),
                Money(isYear ? row.Mean.Fund : null),
                .. flows.Select(flow => Money(flow.Of(row.Mean))),
                Money(row.Mean.DiscountedLoss),
                Money(row.Tail.DiscountedLoss),
            ];
        }

        TableCell[] header =
        [
            first,
            TableCell.Detail("In force"),
            TableCell.Detail("Fund"),
            .. flows.Select(flow => new TableCell(flow.Name)),
            "Discounted loss",
            "In the tail",
        ];
        return new Table(title, header, [.. rows.Select(Row)]) { Media = Media.All, IsWide = true };
    }
}
