using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>Runs a surface on some cells, and finds the gradient of their risk in its weights.</summary>
internal sealed class CellBatch(GreekSurface surface)
{
    public const int Size = 64;

    private readonly ProfileNetwork profiles = new(surface.Layers, Size);
    private readonly StateNetwork network = new(surface.Layout, LabelledCell.States, learns: true);
    private readonly CellErrors errors = new(surface.Layout);
    private readonly FloatRows byWeights = new(Size, surface.Layers[^1].Length);

    /// <param name="chosen">At most <see cref="Size"/>.</param>
    /// <param name="risks">Gets each cell's.</param>
    /// <param name="gradients">Get half the gradient of their sum in each layer; null if that is not wanted.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Run(PilotCells cells, ReadOnlySpan<int> chosen, Span<double> risks, FloatRows[]? gradients = null)
    {
        for (int i = 0; i < chosen.Length; i++)
        {
            cells[chosen[i]].Profile.CopyTo(profiles.Profiles[i]);
        }

        profiles.Run();
        for (int i = 0; i < chosen.Length; i++)
        {
            LabelledCell cell = cells[chosen[i]];
            FloatRows weights = profiles.WeightsOf(i);
            network.Run(weights, cell.Inputs);
            risks[i] = errors.Measure(cell, network.Outputs);
            if (gradients is not null)
            {
                FloatRows own = byWeights.Reshape(i, 0, weights.Count, weights.Length);
                network.RunBack(weights, cell.Inputs, errors.ByOutputs, own);
            }
        }

        if (gradients is not null)
        {
            byWeights.Slice(chosen.Length, Size - chosen.Length).All.Clear();
            profiles.RunBack(byWeights, gradients);
        }
    }
}
