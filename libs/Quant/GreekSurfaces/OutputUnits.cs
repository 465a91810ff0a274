namespace Nestor.Quant.GreekSurfaces;

/// <summary>What an output of 1 stands for. They bring every figure to about the same size.</summary>
internal static class OutputUnits
{
    /// <summary>Of the liability over the policy's size, and of a delta over its fund.</summary>
    public const double Money = 0.1;

    /// <summary>Of a rho over the size.</summary>
    public const double Rho = 1e-4;

    /// <param name="figure">0 for the liability, then each delta, then each rho.</param>
    public static double Of(int figure, SurfaceLayout layout) => figure > layout.Indices ? Rho : Money;
}
