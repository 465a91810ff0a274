using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>How a strategy did on the validation episodes.</summary>
/// <param name="Losses">In the market that the hedger believes in.</param>
/// <param name="Costs">The mean trading costs there.</param>
/// <param name="Regrets">In each market of a robust training; otherwise empty.</param>
internal sealed record Assessment(double[] Losses, double Costs, double[] Regrets);

/// <summary>The real worlds that an agent is trained and validated in.</summary>
internal interface ITrainingMarkets
{
    Assessment Assess(Strategy strategy);

    /// <summary>A market for each part of a batch, given the epochs so far.</summary>
    MarketStress[] Choose(int parts, IReadOnlyList<AgentEpoch> curve, KeyedRandom random);
}

/// <summary>Only the market that the hedger believes in.</summary>
internal sealed class BelievedMarket(FixedEpisodes validation) : ITrainingMarkets
{
    public Assessment Assess(Strategy strategy)
    {
        var (losses, costs) = validation.Play(strategy);
        return new Assessment(losses, costs, Regrets: []);
    }

    public MarketStress[] Choose(int parts, IReadOnlyList<AgentEpoch> curve, KeyedRandom random) =>
        [.. Enumerable.Repeat(MarketStress.None, parts)];
}
