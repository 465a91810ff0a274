using Nestor.Api.Specs;
using Nestor.Quant.GreekSurfaces;

namespace Nestor.Risk.Surfaces;

/// <summary>The size of a Greek surface's pilot.</summary>
/// <param name="Inner">Paths from each state.</param>
internal readonly record struct PilotSize(int Cells, int Inner)
{
    /// <summary>
    /// So many paths for each unit of the noise ratio left a true MSE of about 0.003 on the benchmark's book.
    /// </summary>
    private const double PathsPerRatio = 100_000;

    private const double LeastPaths = 1_000_000;
    private const double MostPaths = 20_000_000;

    /// <summary>With fewer paths from a state, setting it up and training on it cost more than they do.</summary>
    private const int UsualInner = 32;

    // Fewer cells cannot fix the weights, and more only slow the training.
    private const int LeastCells = 2048;
    private const int MostCells = 20_480;

    /// <summary>A named source has learnt most of the surface already.</summary>
    private const double ShareWithSource = 0.25;

    public int States => Cells * CellLabeller.Scenarios;

    /// <summary>Whether the spec leaves any of it to be found.</summary>
    public static bool IsOpen(IMetamodelProcedure staged) => !staged.HasPilotStates;

    /// <param name="noiseRatio">The variance that one inner path at each date adds to a loss, over the loss's own.</param>
    public static PilotSize For(IMetamodelProcedure staged, double noiseRatio)
    {
        if (!IsOpen(staged))
        {
            int asked = ((staged.PilotStates - 1) / CellLabeller.Scenarios) + 1;
            return new PilotSize(asked, staged.HasPilotInner ? staged.PilotInner : UsualInner);
        }

        double paths = Math.Clamp(PathsPerRatio * noiseRatio, LeastPaths, MostPaths);
        double pathsInCell = CellLabeller.Scenarios * (staged.HasPilotInner ? staged.PilotInner : UsualInner);
        double cells = Math.Clamp(paths / pathsInCell, LeastCells, MostCells);
        int quartets = (int)Math.Round(paths / (cells * CellLabeller.Scenarios * Procedures.FewInner));
        double share = staged.Metamodel.Transfer is { HasFrom: true } ? ShareWithSource : 1;
        return new PilotSize(
            (int)(share * cells),
            staged.HasPilotInner ? staged.PilotInner : Procedures.FewInner * quartets
        );
    }
}
