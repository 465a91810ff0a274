using Nestor.Quant.Draws;
using Nestor.Quant.Markets;

namespace Nestor.Quant.Strategies;

/// <summary>Makes the episodes that a strategy is tuned or trained on. Threads may share one.</summary>
public sealed class EpisodeSource
{
    private readonly Func<ScenarioBlock, Episodes> along;
    private readonly int blockScenarios;

    /// <param name="scenarios">Null for those of the contract's own market.</param>
    public EpisodeSource(ContractProblem contract, IScenarioSupply? scenarios = null)
    {
        Problem = contract;
        Scenarios = scenarios ?? new GeneratedScenarios(contract.Market, capital: null, contract.Term);
        along = contract.Along;
        blockScenarios = int.MaxValue;
    }

    public EpisodeSource(BookProblem problem, SurfaceBook book, IScenarioSupply scenarios)
    {
        Problem = problem;
        Scenarios = scenarios;
        along = block => book.Along(problem, block);
        blockScenarios = SurfaceBook.BlockScenarios;
    }

    public HedgingProblem Problem { get; }

    public IScenarioSupply Scenarios { get; }

    /// <summary>Those numbered from <paramref name="first"/> in a family of their own.</summary>
    /// <param name="stress">How the real world departs from the market that the hedger believes in.</param>
    public Episodes Draw(StreamKey family, int first, int count, MarketStress? stress = null)
    {
        Episodes Of(int[] numbers)
        {
            using ScenarioBlock block = Scenarios.Draw(family, numbers, stress ?? MarketStress.None);
            return along(block);
        }

        int[] all = [.. Enumerable.Range(first, count)];
        if (count <= blockScenarios)
        {
            return Of(all);
        }

        var whole = new Episodes(Problem, count);
        foreach (int[] numbers in all.Chunk(blockScenarios))
        {
            using Episodes part = Of(numbers);
            part.CopyTo(whole, numbers[0] - first);
        }

        return whole;
    }
}
