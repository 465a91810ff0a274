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
        return
        [
            new("Fund and guarantee", time, new($"Amount, {Money}"), amounts),
            new("Cumulative loss", time, new($"Discounted loss, {Money}"), [loss]),
            dates[0].Holdings.Count > 1 ? Instruments(hedged, time) : Delta(hedged, time),
            new(indexTitle, time, new($"Index, 1 at {start}"), [index]),
        ];
    }

    private static Figure Instruments(ReplayedDate[] dates, Axis time)
    {
        Series Held(Holding holding, int place) => Line(holding.Instrument, dates, date => date.Holdings[place].Amount);
        return new("Holdings", time, new($"Held, {RunFigures.Money}"), [.. dates[0].Holdings.Select(Held)]);
    }

    private static Figure Delta(ReplayedDate[] dates, Axis time)
    {
        List<Series> held = [Line("dollar delta", dates, date => date.DollarDelta)];
        if (dates[0].HasHolding)
        {
            held.Add(Line("policy", dates, date => date.Holding));
        }

        if (dates[0].HasBandHolding)
        {
            held.Add(Line("tuned band", dates, date => date.BandHolding));
        }

        string title = held.Count > 1 ? "Holding against delta" : "Delta";
        return new(title, time, new($"Held in the index, {RunFigures.Money}"), held);
    }

    private static Series Line(string name, IList<ReplayedDate> dates, Func<ReplayedDate, double> figure) =>
        Series.Of(name, SeriesStyle.Line, dates, date => date.Period, figure);
}
