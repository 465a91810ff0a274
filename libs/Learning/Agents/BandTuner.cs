using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>
/// Finds the <see cref="BandRule"/> with the least risk on some training episodes. It needs no Torch.
/// </summary>
public static class BandTuner
{
    private const double Narrowest = 1.0 / 512;
    private const double Widest = 4;
    private const double MostRatio = 2;

    public static BandRule Tune(
        HedgingProblem problem,
        Objective objective,
        ulong seed,
        int count,
        TaskScheduler threads,
        CancellationToken cancellation
    )
    {
        using var episodes = new FixedEpisodes(problem, new StreamKey(seed, Purpose.TrainingEpisodes), count, threads);
        return Search(problem, band => objective.Of(episodes.Play(band).Losses), cancellation).Band;
    }

    /// <summary>The same for a whole <see cref="RobustRange"/>. Each market gets a quarter of the episodes, for memory's sake.</summary>
    public static BandRule TuneRobustly(
        HedgingProblem problem,
        Objective objective,
        ulong seed,
        int count,
        TaskScheduler threads,
        CancellationToken cancellation
    )
    {
        var family = new StreamKey(seed, Purpose.TrainingEpisodes);
        using var range = new RobustRange(problem, objective, family, count / 4, threads, cancellation);
        return range.TuneBand(cancellation);
    }

    internal static (BandRule Band, double Risk) Search(
        HedgingProblem problem,
        Func<BandRule, double> riskOf,
        CancellationToken cancellation
    )
    {
        // The risk is rough, and flat where the band is too wide to be left. So a grid finds the valley, and a compass
        // search its floor.
        var best = Enumerable
            .Range(0, 12)
            .Select(step => Try(1, Narrowest * Math.Pow(2, step)))
            .Prepend(Try(1, 0))
            .Append(Try(0, 0))
            .MinBy(each => each.Risk);
        for (double step = 0.5; step > 0.03; )
        {
            double ratio = best.Band.Ratio;
            double width = best.Band.Width;
            var next = new[]
            {
                Try(ratio, Math.Max(width, Narrowest) * (1 + step)),
                Try(ratio, width / (1 + step)),
                Try(ratio - (step / 8), width),
                Try(ratio + (step / 8), width),
            }.MinBy(each => each.Risk);
            (best, step) = next.Risk < best.Risk - (1e-4 * problem.LossUnit) ? (next, step) : (best, step / 2);
        }

        return best;

        (BandRule Band, double Risk) Try(double ratio, double width)
        {
            cancellation.ThrowIfCancellationRequested();
            var band = new BandRule(Math.Clamp(ratio, 0, MostRatio), Math.Min(width, Widest));
            return (band, riskOf(band));
        }
    }
}
