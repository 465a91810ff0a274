using MathNet.Numerics.Statistics;
using Nestor.Quant.Contracts;

namespace Nestor.Files.Mortality;

/// <summary>
/// Checks that a table looks like yearly chances of dying, which tables of other rates in the same layout do not.
/// </summary>
internal static class Plausibility
{
    /// <summary>The mortality of every population rises steeply from this age.</summary>
    private const int MatureAge = 40;

    /// <summary>Over fewer ages than this, a table's slope and level prove little.</summary>
    private const int LeastAges = 10;

    /// <summary>
    /// Published tables, from preferred lives today to whole populations of the 1800s, are within these multiples.
    /// </summary>
    private const double LeastLevel = 0.2;
    private const double MostLevel = 15;

    /// <summary>A slipped decimal point moves a rate tenfold.</summary>
    private const double Spike = 5;

    /// <summary>The Standard Ultimate Survival Model of Dickson, Hardy and Waters.</summary>
    private static readonly LifeTable Standard = LifeTable.GompertzMakeham(0.00022, 2.7e-6, 1.124);

    /// <summary>Whether the oldest quarter of the mature ages has under half the rates of the youngest.</summary>
    public static bool FallsWithAge(LifeTable table) => Rise(table) < 0.5;

    /// <summary>Whether figures are of the size of chances, and not a hundred or a thousand times that.</summary>
    public static bool LookLikeChances(List<(double Age, double Rate)> figures)
    {
        IEnumerable<double> levels = figures
            .Where(each => each.Age is >= 0 and <= 100)
            .Select(each => each.Rate / Standard.Rates[(int)each.Age]);
        return figures.All(each => each.Rate <= 1) && levels.Median() <= MostLevel;
    }

    public static IEnumerable<string> Warnings(LifeTable table, string fileName)
    {
        if (FallsWithAge(table))
        {
            yield return $"The rates in {fileName} fall with age, as rates of mortality improvement or of lapse do. "
                + "They are used as yearly chances of dying.";
            yield break;
        }

        if (Rise(table) <= 1)
        {
            yield return $"The rates in {fileName} do not rise with age. They are used as yearly chances of dying; "
                + "are they rates of improvement or of lapse?";
            yield break;
        }

        double[] levels = [.. Between(table, 50, 90).Select(each => each.Rate / Standard.Rates[each.Age])];
        if (levels.Length >= LeastAges && levels.Median() is < LeastLevel or > MostLevel)
        {
            yield return $"The rates in {fileName} are typically {levels.Median():G2} times those of a standard life "
                + "table. They are used as yearly chances of dying. "
                + (
                    levels.Median() > 1
                        ? "If they are in percent or per thousand, set rates_per."
                        : "Check that they are not monthly, and that rates_per is not too large."
                );
        }

        var adult = Between(table, 20, 95);
        for (int i = 1; i < adult.Length - 1; i++)
        {
            double[] neighbours = [adult[i - 1].Rate, adult[i + 1].Rate];
            if (adult[i].Rate > Spike * neighbours.Max() || Spike * adult[i].Rate < neighbours.Min())
            {
                yield return $"In {fileName}, the rate at age {adult[i].Age} is {adult[i].Rate:G3}, "
                    + $"and those beside it are {neighbours[0]:G3} and {neighbours[1]:G3}. It is used as given.";
                yield break;
            }
        }
    }

    /// <summary>
    /// The rates of the oldest quarter of the mature ages over those of the youngest; NaN if there are too few.
    /// </summary>
    private static double Rise(LifeTable table)
    {
        double[] rates = [.. Between(table, MatureAge, RatesByAge.Oldest).Select(each => each.Rate)];
        if (rates.Length < LeastAges)
        {
            return double.NaN;
        }

        // A table may be padded with zeros after the rate of 1 that closes it.
        int closed = Array.IndexOf(rates, 1.0);
        rates = closed >= LeastAges ? rates[..closed] : rates;
        double young = rates[..(rates.Length / 4)].Median();
        double old = rates[^(rates.Length / 4)..].Median();
        return old == young ? 1 : old / young;
    }

    private static (int Age, double Rate)[] Between(LifeTable table, int youngest, int oldest) =>
        [
            .. table
                .Rates.Select((rate, i) => (Age: table.FirstAge + i, Rate: rate))
                .Where(each => each.Age >= youngest && each.Age <= oldest),
        ];
}
