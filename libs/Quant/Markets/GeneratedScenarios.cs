using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>A market's own scenarios, without end. A stress changes the law, and keeps the draws.</summary>
/// <param name="capital">Null for one index at a flat rate.</param>
public sealed class GeneratedScenarios(Market firstIndex, CapitalMarket? capital, int periods) : IScenarioSupply
{
    public int Periods => periods;

    public MarketStress[] Range => MarketStress.RangeOf(firstIndex);

    public int SizeOf(StreamKey family) => int.MaxValue;

    public ScenarioBlock Draw(StreamKey family, int[] numbers, MarketStress stress) =>
        capital is null
            ? ScenarioBlock.Generate(stress.Apply(firstIndex), family, numbers, periods, Hardware.WidestVectors)
            : new FactorScenarios(capital, firstIndex).Generate(
                family,
                numbers,
                periods,
                Hardware.WidestVectors,
                stress
            );
}
