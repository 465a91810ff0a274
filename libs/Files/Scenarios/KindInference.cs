using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>Tells what a file's figures are, from their heading and their look, where that is plain.</summary>
internal sealed partial class KindInference
{
    /// <summary>With fewer figures, how they move from one period to the next proves nothing.</summary>
    private const int Many = 200;

    private readonly int count;

    /// <summary>Then a level from a start of 1 is a growth factor too.</summary>
    private readonly bool onePeriod;

    private readonly double median;
    private readonly double spread;
    private readonly double positive;

    /// <summary>
    /// Of the logs: the mean square of their distance from the start, and of their changes after the first.
    /// </summary>
    private readonly double distance;
    private readonly double change;

    /// <summary>The correlation of each figure with the one before, about 0.</summary>
    private readonly double persistence;

    private readonly Accumulation accumulation;

    /// <param name="sample">Some scenarios' figures, without a start that is 0 or empty.</param>
    public KindInference(double[][] sample)
    {
        double[] all = [.. sample.SelectMany(path => path)];
        Array.Sort(all);
        onePeriod = all.Length == sample.Length;
        count = all.Length;
        median = all[all.Length / 2];
        positive = all.Count(value => value > 0) / (double)all.Length;

        // From the quartiles, so that one mistyped cell is reported as that and does not change the kind.
        spread = (all[3 * count / 4] - all[count / 4]) / 1.35;
        persistence =
            sample.Sum(path => path.Skip(1).Zip(path, (next, last) => next * last).Sum())
            / (all.Sum(value => value * value) + 1e-300);
        double[][] logs =
        [
            .. sample.Select(path =>
                path.Where(value => value > 0)
                    .Select(value => Math.Log(value / (NearOne ? 1 : Math.Abs(path[0]))))
                    .ToArray()
            ),
        ];
        accumulation = new Accumulation(NearOne ? logs : []);
        distance = Typical(logs.SelectMany(path => path).Select(x => x * x));
        change = Typical(
            logs.SelectMany(path => path.Skip(1).Zip(path, (next, last) => (next - last) * (next - last)))
        );

        static double Typical(IEnumerable<double> squares) =>
            squares.Select(square => Math.Min(square, 4)).DefaultIfEmpty().Average();
    }

    private bool Positive => positive > 0.9 || (count < 10 && positive > 0.7);

    private bool NearOne => Positive && median is > 0.7 and < 1.4;

    /// <summary>
    /// Independent growth factors change by twice their mean square. A level moves little beside how far it has come.
    /// </summary>
    private bool Wanders => change < 0.4 * distance;

    /// <summary>A cash account's factors hardly change either, but they stay close to 1.</summary>
    private bool LikeCash => change < 1e-5 && distance < 0.015;

    /// <summary>So does its cumulative wealth, which the Academy's generator writes.</summary>
    private bool LikeWealth => accumulation.IsPlain || (count >= Many && accumulation.IsSteady);

    private bool LikeGrowth => NearOne && (onePeriod || change >= 0.9 * distance || (LikeCash && !LikeWealth));

    private bool LikeLevels => Positive && change < 0.25 && (count >= Many ? Wanders && !LikeGrowth : median > 5);

    public static bool SaysLogs(string heading) => Logs().IsMatch(heading);

    /// <summary>The kind and what shows it; or null, and the kinds that it could be.</summary>
    /// <param name="returns">Whether the layout says that they are returns.</param>
    public (FigureKind? Kind, string Reason) Decide(string heading, bool returns, bool percentSigns)
    {
        string key = Headings.Key(heading);
        string byHeading = returns ? "as that layout has" : "by their heading";
        bool Says(params string[] words) => words.Any(key.Contains);
        bool small = Math.Abs(median) < 0.3 && spread < 0.35;
        bool large = !Positive && spread > 0.6 && !percentSigns;
        return Says("cum") && Says("ret")
                ? (null, "return if each is of one period; returns since the start must be given as price levels")
            : SaysLogs(heading) && !returns
                ? small && !Says("price", "level", "index") | Says("ret") ? (FigureKind.LogReturn, byHeading)
                    : (null, "log_return, once they are the logs of each period's growth, and not percentages")
            : HeadingUnit.OfRate(heading).Factor == 1e4 && Says("bp", "basis") && !percentSigns
                ? (FigureKind.BasisPoints, byHeading)
            : Says("%", "percent", "pct") && !percentSigns && median < 50 ? (FigureKind.Percent, byHeading)
            : key is "growth" or "growthfactor" or "factor" && !percentSigns ? (FigureKind.Growth, byHeading)
            : (returns || Says("ret") || percentSigns) && small
                ? (FigureKind.Return, percentSigns ? "by their percent signs" : byHeading)
            : large ? (FigureKind.Percent, "by their size")
            : returns ? (null, "return or percent")
            : Says("price", "level", "index", "close", "spot") && !Says("ret") && Positive
                ? (FigureKind.Level, byHeading)
            : LikeGrowth ? (FigureKind.Growth, "by their look")
            : LikeLevels ? (FigureKind.Level, "by their look")
            : (
                null,
                NearOne || median > 1.4 ? "growth or level"
                : small && !Positive ? "return or log_return"
                : "growth, return, log_return, percent or level"
            );
    }

    /// <summary>A warning where the figures do not look like the kind that they are said to be; or null.</summary>
    /// <param name="wasSet">Whether the user has said what they are, which settles what is only a close call.</param>
    public string? Warning(FigureKind kind, string name, bool wasSet) =>
        kind switch
        {
            FigureKind.Growth when LikeWealth || (!wasSet && LikeCash && accumulation.IsPossible) =>
                $"The figures in {name} climb from 1 as cumulative wealth does. Are these index levels? "
                    + "They are used as factors S(t)/S(t-1); set kind to level or growth to say which.",
            FigureKind.Level
                when !wasSet && ((LikeCash && !accumulation.IsPlain) || accumulation.StartsLikeFactors) && NearOne =>
                $"The figures in {name} stay near 1. They are used as cumulative wealth, "
                    + "but could be each period's growth factor; set kind to level or growth to say which.",
            FigureKind.Growth when median < 0.4 =>
                $"The typical growth in {name} is {median:G2} a period. Are these returns? "
                    + "They are used as factors S(t)/S(t-1), where 1.02 is a return of 2%; if they are not, "
                    + "set kind.",
            FigureKind.Growth when Wanders && distance > 0.005 =>
                $"The growth in {name} changes little from one period to the next. Are these index levels? "
                    + "They are used as factors S(t)/S(t-1); if they are not, set kind.",
            FigureKind.Level when count >= Many && change > 1.5 * distance && NearOne =>
                $"The levels in {name} never move far from 1. Are these growth factors? If so, set kind.",
            FigureKind.Return or FigureKind.LogReturn when NearOne =>
                $"The typical return in {name} is {median * 100:0}% a period. Are these growth factors? "
                    + "If so, set kind.",
            FigureKind.Return
            or FigureKind.LogReturn
            or FigureKind.Percent
                when count >= 40 && persistence > 0.75 && spread > (kind == FigureKind.Percent ? 3 : 0.03) =>
                $"The returns in {name} change little from one period to the next. "
                    + "Each is used as one period's; if they are since the start, give them as price levels.",
            FigureKind.Percent when count >= Many && !Positive && spread < 0.1 =>
                $"The percentages in {name} are typically within {spread:G1} of each other. "
                    + "Are these fractions? If so, set kind to return.",
            _ => null,
        };

    [GeneratedRegex("(?<![a-z])(log|ln(?![a-z])|lnret|continuous)|(?-i:Log)", RegexOptions.IgnoreCase)]
    private static partial Regex Logs();
}
