using Nestor.Api.Results.Charts;
using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>The stochastic reserve, its parts and its distribution.</summary>
internal static class ReserveResults
{
    public const string LeftOut =
        "Of VM-21 it leaves out the standard projection, the prescribed scenario generator, real assets, "
        + "reinsurance and tax.";

    public static ResultModel Of(Run run)
    {
        if (run.Reserve is not { } reserve)
        {
            return ResultModel.Empty;
        }

        bool isHedged = run.Spec.Hedge.Strategy != HedgeStrategy.None;
        List<Exhibit> exhibits = [Whole(run, isHedged)];
        if (reserve.Products.Count > 1)
        {
            exhibits.Add(ByProduct(run, isHedged));
        }

        exhibits.Add(Distribution(reserve));
        Headline headline = LossResults.Headline(run, reserve.Figures[0]);
        if (reserve.ShareAtSurrenderValue == 1)
        {
            string floor = "It is the surrender value, since no scenario needs more.";
            headline = headline with { Details = [.. headline.Details, floor] };
        }

        return ResultModel.Empty with
        {
            Headlines = [headline],
            Exhibits = exhibits,
        };
    }

    /// <summary>Without a hedge, the best efforts and the adjusted figure are the reserve itself.</summary>
    private static Table Whole(Run run, bool isHedged)
    {
        ReserveResult reserve = run.Reserve;
        MeasureResult first = reserve.Figures[0];
        MeasureResult[] figures = isHedged ? [.. reserve.Figures] : [first, reserve.Figures[^1]];
        string blend = isHedged
            ? "Best efforts is the CTE 70 of the scenario reserves with the hedge, and adjusted is that with none. "
                + $"The error factor is {run.Spec.Reserve.ErrorFactor}. "
            : "It is the CTE 70 of the scenario reserves. ";
        string floor =
            $"The surrender value of {first.Show(reserve.SurrenderValue)} binds in "
            + $"{reserve.ShareAtSurrenderValue * 100:0.#}% of the scenarios. "
            + "It is the funds after today's withdrawals, less the surrender charges. ";
        return LossResults.TableOf("Stochastic reserve", run, figures) with { Note = blend + floor + LeftOut };
    }

    private static Table ByProduct(Run run, bool isHedged)
    {
        ReserveResult reserve = run.Reserve;
        var whole = new ReservePart
        {
            Name = run.Book.Total.Name,
            StochasticReserve = reserve.StochasticReserve,
            BestEfforts = reserve.BestEfforts,
            Adjusted = reserve.Adjusted,
            SurrenderValue = reserve.SurrenderValue,
        };
        TableCell[] Row(ReservePart part) =>
            [
                part.Name,
                TableCell.Number(part.StochasticReserve, run.Book.Money),
                TableCell.Number(isHedged ? part.BestEfforts : null, run.Book.Money),
                TableCell.Number(isHedged ? part.Adjusted : null, run.Book.Money),
                TableCell.Number(part.SurrenderValue, run.Book.Money),
            ];
        return new Table(
            "Reserve by product",
            ["Product", "Reserve", "Best efforts", "Adjusted", "Surrender value"],
            [.. reserve.Products.Append(whole).Select(Row)]
        )
        {
            Media = Media.All,
            Note =
                "Each is the starting assets that a product needs, on average over the book's tail, "
                + "to reach the year's end at which the book needs most. "
                + "It can be below the product's surrender value, since products offset each other.",
        };
    }

    private static Figure Distribution(ReserveResult reserve) =>
        new(
            "Scenario reserves",
            new($"Scenario reserve, {RunFigures.Money}"),
            new("Scenarios"),
            [RunFigures.Counts(reserve.Distribution)]
        )
        {
            Note = "With the run's hedge. None is below the surrender value.",
            Marks =
            [
                new($"CTE 70 {reserve.Figures[1].Show(reserve.BestEfforts)}", reserve.BestEfforts),
                new($"CTE 98 {reserve.Figures[^1].Show(reserve.Cte98)}", reserve.Cte98),
            ],
        };
}
