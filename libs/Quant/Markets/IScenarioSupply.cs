using Nestor.Quant.Draws;

namespace Nestor.Quant.Markets;

/// <summary>Real-world scenarios for a strategy to learn from, as they are or under a stress.</summary>
public interface IScenarioSupply
{
    int Periods { get; }

    /// <summary>What a robust hedge must serve, with no stress first.</summary>
    MarketStress[] Range { get; }

    /// <summary>How many different scenarios a family has. Its numbers start again after that.</summary>
    int SizeOf(StreamKey family);

    ScenarioBlock Draw(StreamKey family, int[] numbers, MarketStress stress);
}
