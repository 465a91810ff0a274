namespace Nestor.Quant.GreekSurfaces;

/// <param name="LearningRate">The highest. It falls in a straight line to 0 at the last step.</param>
/// <param name="Pull">
/// The share of each weight's gap to the source, or to 0, that a step closes, over the learning rate.
/// </param>
public sealed record SurfaceSchedule(int Epochs, double LearningRate, double Pull)
{
    /// <summary>Stays close to a source, which suits the same products in a market that has moved.</summary>
    public static SurfaceSchedule Gentle { get; } = new(Epochs: 20, LearningRate: 0.001, Pull: 20);

    /// <summary>Can go far from a source, which suits other products or assumptions.</summary>
    public static SurfaceSchedule Bold { get; } = new(Epochs: 50, LearningRate: 0.003, Pull: 0.1);

    /// <summary>A small pilot needs more epochs to take enough steps.</summary>
    public static SurfaceSchedule FromScratch(int cells) =>
        new(Epochs: Math.Clamp(1_200_000 / cells, 60, 100), LearningRate: 0.006, Pull: 0.01);
}
