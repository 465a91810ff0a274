using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>The charts of one scenario, date by date.</summary>
public static class ReplayFigures
{
    public static Figure[] Of(IList<ReplayedDate> dates, RunSpec spec)
    {
        const string Money = RunFigures.Money;
        string start = spec.Book is null ? "issue" : "the valuation date";
        var time = new Axis($"Time since {start}, {spec.Annuity.Period.ShortName()}s");
        Series[] amounts = [Line("fund", dates, date => date.Fund), Line("guarantee", dates, date => date.Guarantee)];
        Series loss = Line("loss", dates, date => date.CumulativeLoss);
        Series index = Line("index", dates, date => date.Index);
        string indexTitle = spec.Market.Indices is [var first, _, ..] ? $"Index: {first.Name}" : "Index";

        // Nothing is held at the last date.
        ReplayedDate[] hedged = [.. dates.SkipLast(1)];
        bool hasBonds = spec.HedgesRho();
        return
        [
            .. dates[0].HasSimulatedDollarDelta ? AgainstSimulation(hedged, time, hasBonds) : [],
            new("Fund and guarantee", time, new($"Amount, {Money}"), amounts),
            new("Cumulative loss", time, new($"Discounted loss, {Money}"), [loss]),
            .. spec.IsHedged() ? Hedge(hedged, time) : [],
            new(indexTitle, time, new($"Index, 1 at {start}"), [index]),
        ];
    }

    /// <summary>A Greek surface's hedge beside that from inner paths: in the indices, and in any bonds.</summary>
    private static IEnumerable<Figure> AgainstSimulation(ReplayedDate[] dates, Axis time, bool hasBonds)
    {
        Figure Against(string held, Func<ReplayedDate, double> model, Func<ReplayedDate, double> simulated) =>
            new(
                $"Model against brute force: {held}",
                time,
                new($"Held in all {held}, {RunFigures.Money}"),
                [
                    Series.Of("inner simulation", SeriesStyle.Points, dates, date => date.Period, simulated),
                    Line("Greek surface", dates, model),
                ]
            )
            {
                Note = "The inner paths are fresh ones, on a sample of the policies, and have noise of their own.",
            };

        yield return Against("indices", date => date.DollarDelta, date => date.SimulatedDollarDelta);
        if (hasBonds)
        {
            yield return Against(
                "bonds",
                date => date.Holdings.Sum(holding => holding.Amount) - date.DollarDelta,
                date => date.Holdings.Sum(holding => holding.Simulated) - date.SimulatedDollarDelta
            );
        }
    }

    private static IEnumerable<Figure> Hedge(ReplayedDate[] dates, Axis time)
    {
        bool hasSeveral = dates[0].Holdings.Count > 1;
        if (!hasSeveral || dates[0].HasHolding)
        {
            yield return Delta(dates, time, held: hasSeveral ? "all the indices" : "the index");
        }

        if (hasSeveral)
        {
            yield return Instruments(dates, time);
        }
    }

    private static Figure Instruments(ReplayedDate[] dates, Axis time)
    {
        Series Held(Holding holding, int place) => Line(holding.Instrument, dates, date => date.Holdings[place].Amount);
        return new("Holdings", time, new($"Held, {RunFigures.Money}"), [.. dates[0].Holdings.Select(Held)]);
    }

    private static Figure Delta(ReplayedDate[] dates, Axis time, string held)
    {
        List<Series> lines = [Line("dollar delta", dates, date => date.DollarDelta)];
        if (dates[0].HasHolding)
        {
            lines.Add(Line("policy", dates, date => date.Holding));
        }

        if (dates[0].HasBandHolding)
        {
            lines.Add(Line("tuned band", dates, date => date.BandHolding));
        }

        string title = lines.Count > 1 ? "Holding against delta" : "Delta";
        return new(title, time, new($"Held in {held}, {RunFigures.Money}"), lines);
    }

    private static Series Line(string name, IList<ReplayedDate> dates, Func<ReplayedDate, double> figure) =>
        Series.Of(name, SeriesStyle.Line, dates, date => date.Period, figure);
}
