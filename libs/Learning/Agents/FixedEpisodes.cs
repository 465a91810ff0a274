using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Episodes that are drawn once, so that every strategy is scored on the same ones.</summary>
internal sealed class FixedEpisodes
{
    /// <summary>So many lanes of one date stay in the cache.</summary>
    private const int PartLanes = 256;

    private readonly HedgingProblem problem;
    private readonly TaskScheduler threads;
    private readonly (int Count, float[] Packed)[] parts;

    /// <param name="most">A user's own scenarios may have fewer.</param>
    public FixedEpisodes(
        EpisodeSource source,
        StreamKey family,
        int most,
        TaskScheduler threads,
        MarketStress? stress = null
    )
    {
        problem = source.Problem;
        this.threads = threads;
        int count = Math.Min(most, source.Scenarios.SizeOf(family));
        int size = Math.Max(PartLanes / problem.Instruments.Count, SurfaceBook.BlockScenarios / 2);
        parts = threads.Map(Parts.Of(0, count, size), part =>
        {
            using Episodes episodes = source.Draw(family, part.First, part.Count, stress);
            return (part.Count, episodes.Pack());
        });
    }

    /// <summary>Each episode's loss, and the mean of their trading costs.</summary>
    public (double[] Losses, double Costs) Play(Strategy strategy) => Play([strategy])[0];

    /// <summary>The same for each of some strategies, which share the work of unpacking the episodes.</summary>
    public (double[] Losses, double Costs)[] Play(IReadOnlyList<Strategy> strategies)
    {
        (double[] Losses, double Costs)[][] byPart = threads.Map(parts, part =>
        {
            using var episodes = Episodes.Unpack(problem, part.Count, part.Packed);
            return strategies
                .Select(strategy => strategy.Play(episodes))
                .Select(play => (play.Losses, play.Costs))
                .ToArray();
        });

        (double[], double) Joined(int strategy)
        {
            double[] losses = [.. byPart.SelectMany(part => part[strategy].Losses)];
            return (losses, byPart.Sum(part => part[strategy].Costs) / losses.Length);
        }

        return [.. Enumerable.Range(0, strategies.Count).Select(Joined)];
    }

    public double[] Risks(Objective objective, IReadOnlyList<Strategy> strategies) =>
        Array.ConvertAll(Play(strategies), played => objective.Of(played.Losses));
}
