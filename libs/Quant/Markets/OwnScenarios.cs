using Nestor.Quant.Draws;
using Nestor.Quant.Rates;

namespace Nestor.Quant.Markets;

/// <summary>
/// A user's scenarios, of which the last quarter validates and the rest trains. A stress shifts and stretches each
/// index's log returns about their own mean, and leaves the yields as they are.
/// </summary>
public sealed class OwnScenarios : IScenarioSupply
{
    private const double ValidationShare = 0.25;

    /// <summary>So many scenarios give the mean short rate.</summary>
    private const int RateScenarios = 256;

    private readonly Market firstIndex;
    private readonly FactorScenarios? factors;
    private readonly YieldQuotes? quotes;
    private readonly ObservedScenario[] training;
    private readonly ObservedScenario[] validation;

    /// <summary>The mean and the spread of each index's log returns.</summary>
    private readonly Regime[] returns;

    private readonly double meanRate;

    /// <param name="capital">Null for one index at a flat rate.</param>
    /// <param name="scenarios">In a random order.</param>
    /// <param name="quotes">Of their yields; null if they have none.</param>
    public OwnScenarios(
        Market firstIndex,
        CapitalMarket? capital,
        int periods,
        ObservedScenario[] scenarios,
        YieldQuotes? quotes
    )
    {
        this.firstIndex = firstIndex;
        this.quotes = quotes;
        Periods = periods;
        factors = capital is null ? null : new FactorScenarios(capital, firstIndex);
        int validated = (int)Math.Ceiling(ValidationShare * scenarios.Length);
        training = scenarios[..^validated];
        validation = scenarios[^validated..];
        returns = [.. Enumerable.Range(0, 1 + scenarios[0].OtherGrowth.Count).Select(ReturnsOf)];

        using ScenarioBlock some = Observe([.. training.Take(RateScenarios)]);
        Discounts discounts = some.Discounts(firstIndex.Curve);
        meanRate = Enumerable.Range(0, some.Count).Average(i => -Math.Log(discounts[periods, i])) / periods;
    }

    public int Periods { get; }

    public MarketStress[] Range => MarketStress.OfAnyMarket;

    public int SizeOf(StreamKey family) => PartOf(family).Length;

    public ScenarioBlock Draw(StreamKey family, int[] numbers, MarketStress stress)
    {
        ObservedScenario[] part = PartOf(family);
        return Observe(Array.ConvertAll(numbers, number => Stressed(part[number % part.Length], stress)));
    }

    private static ReadOnlyMemory<double> GrowthOf(ObservedScenario scenario, int index) =>
        index == 0 ? scenario.Growth : scenario.OtherGrowth[index - 1];

    private ObservedScenario[] PartOf(StreamKey family) =>
        family.Purpose == Purpose.ValidationEpisodes ? validation : training;

    private ScenarioBlock Observe(ObservedScenario[] scenarios)
    {
        int[] places = [.. Enumerable.Range(0, scenarios.Length)];
        return factors?.Observe(places, Periods, place => scenarios[place], quotes)
            ?? ScenarioBlock.Observe(firstIndex, places, Periods, place => scenarios[place]);
    }

    private Regime ReturnsOf(int index)
    {
        var (mean, spread) = MathNet.Numerics.Statistics.StreamingStatistics.MeanStandardDeviation(
            training
                .SelectMany(scenario => GrowthOf(scenario, index)[..Periods].ToArray())
                .Select(growth => Math.Log(growth))
        );
        return new Regime(mean, spread);
    }

    private ObservedScenario Stressed(ObservedScenario scenario, MarketStress stress)
    {
        if (stress == MarketStress.None)
        {
            return scenario;
        }

        ReadOnlyMemory<double> Of(int index)
        {
            double before = returns[index].MeanLogReturn;
            double after = stress.Apply(returns[index], stress.Premium, meanRate).MeanLogReturn;
            double Moved(double growth) => Math.Exp(after + (stress.Volatility * (Math.Log(growth) - before)));
            return Array.ConvertAll(GrowthOf(scenario, index)[..Periods].ToArray(), Moved);
        }

        return scenario with
        {
            Growth = Of(0),
            OtherGrowth = [.. Enumerable.Range(1, returns.Length - 1).Select(Of)],
        };
    }
}
