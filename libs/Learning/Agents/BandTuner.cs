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
        EpisodeSource source,
        Objective objective,
        ulong seed,
        int count,
        TaskScheduler threads,
        CancellationToken cancellation
    )
    {
        var episodes = new FixedEpisodes(source, new StreamKey(seed, Purpose.TrainingEpisodes), count, threads);
        return Search(source.Problem, bands => episodes.Risks(objective, bands), cancellation).Band;
    }

    /// <summary>The same for a whole <see cref="RobustRange"/>. Each market gets a quarter of the episodes, for memory's sake.</summary>
    public static BandRule TuneRobustly(
        EpisodeSource source,
        Objective objective,
        ulong seed,
        int count,
        TaskScheduler threads,
        CancellationToken cancellation
    )
    {
        var family = new StreamKey(seed, Purpose.TrainingEpisodes);
        var range = new RobustRange(source, objective, family, count / 4, threads, cancellation);
        return Search(source.Problem, range.WorstRegrets, cancellation).Band;
    }

    internal static (BandRule Band, double Risk) Search(
        HedgingProblem problem,
        Func<BandRule[], double[]> risksOf,
        CancellationToken cancellation
    )
    {
        // The risk is rough, and flat where the band is too wide to be left. So a grid finds the valley, and a compass
        // search its floor.
        IEnumerable<BandRule> doubling = Enumerable.Range(0, 12).Select(step => Band(1, Narrowest * Math.Pow(2, step)));
        var best = BestOf([BandRule.Delta, .. doubling, BandRule.NoHedge]);
        for (double step = 0.5; step > 0.03; )
        {
            double ratio = best.Band.Ratio;
            double width = best.Band.Width;
            var next = BestOf([
                Band(ratio, Math.Max(width, Narrowest) * (1 + step)),
                Band(ratio, width / (1 + step)),
                Band(ratio - (step / 8), width),
                Band(ratio + (step / 8), width),
            ]);
            (best, step) = next.Risk < best.Risk - (1e-4 * problem.LossUnit) ? (next, step) : (best, step / 2);
        }

        return best;

        (BandRule Band, double Risk) BestOf(BandRule[] bands)
        {
            cancellation.ThrowIfCancellationRequested();
            return bands.Zip(risksOf(bands)).MinBy(each => each.Second);
        }
    }

    private static BandRule Band(double ratio, double width) =>
        new(Math.Clamp(ratio, 0, MostRatio), Math.Min(width, Widest));
}
