using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Fits a surface by stochastic gradient descent. It uses one thread and correctly rounded operations only, so the same
/// cells give the same weights on any machine.
/// </summary>
public sealed class SurfaceTrainer
{
    private const int WarmUpSteps = 100;

    private readonly SurfaceSchedule schedule;
    private readonly ulong seed;
    private readonly CellBatch batch;
    private readonly AdamLayer[] layers;

    /// <param name="source">The surface to start from and to be pulled towards; null to start afresh.</param>
    public SurfaceTrainer(SurfaceLayout layout, GreekSurface? source, SurfaceSchedule schedule, ulong seed)
    {
        this.schedule = schedule;
        this.seed = seed;
        Surface = source?.Copy() ?? GreekSurface.Untrained(layout, new KeyedRandom(seed, Purpose.StartingWeights));
        batch = new CellBatch(Surface);
        FloatRows[] anchors = source?.Layers
            ?? Array.ConvertAll(Surface.Layers, layer => new FloatRows(layer.Count, layer.Length));
        layers = [.. Surface.Layers.Zip(anchors, (weights, anchor) => new AdamLayer(weights, anchor))];
    }

    public GreekSurface Surface { get; }

    /// <summary>After each epoch, gives the mean risk of the cells in it, and its first learning rate.</summary>
    public IEnumerable<(double Risk, double LearningRate)> Train(PilotCells cells, CancellationToken cancellation)
    {
        int allSteps = schedule.Epochs * (((cells.Count - 1) / CellBatch.Size) + 1);
        int steps = 0;
        double[] risks = new double[CellBatch.Size];
        FloatRows[] gradients = Array.ConvertAll(layers, layer => layer.Gradient);
        for (int epoch = 0; epoch < schedule.Epochs; epoch++)
        {
            double total = 0;
            double firstRate = RateAt(steps, allSteps);
            int[] order = new KeyedRandom(seed, Purpose.Minibatches, epoch).Choose(cells.Count, cells.Count);
            foreach (int[] chosen in order.Chunk(CellBatch.Size))
            {
                cancellation.ThrowIfCancellationRequested();
                batch.Run(cells, chosen, risks, gradients);
                total += risks.Take(chosen.Length).Sum();
                double rate = RateAt(steps++, allSteps);
                Array.ForEach(layers, layer => layer.Step(rate, (float)(rate * schedule.Pull)));
            }

            yield return (total / cells.Count, firstRate);
        }
    }

    private double RateAt(int step, int allSteps) =>
        schedule.LearningRate * Math.Min((step + 1.0) / WarmUpSteps, 1) * (allSteps - step) / allSteps;
}
