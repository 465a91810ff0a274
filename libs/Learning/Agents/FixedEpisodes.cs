using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Episodes that are drawn once, so that every strategy is scored on the same ones.</summary>
internal sealed class FixedEpisodes(
    HedgingProblem problem,
    StreamKey family,
    int count,
    TaskScheduler threads,
    MarketStress? stress = null
) : IDisposable
{
    private readonly Episodes[] parts = threads.Map(Parts.Of(0, count, 256), part =>
        Episodes.Draw(problem, family, part.First, part.Count, stress)
    );

    /// <summary>Each episode's loss, and the mean of their trading costs.</summary>
    public (double[] Losses, double Costs) Play(Strategy strategy)
    {
        HedgingEnvironment[] played = threads.Map(parts, part => strategy.Play(part));
        return ([.. played.SelectMany(part => part.Losses)], played.Sum(part => part.Costs) / count);
    }

    public void Dispose() => Array.ForEach(parts, part => part.Dispose());
}
