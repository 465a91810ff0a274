using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// The unit of a pilot: one policy at one date in <see cref="States"/> scenarios, with the simulated figures of each.
/// It is a block of rows with a column for each state.
/// </summary>
internal readonly struct LabelledCell(SurfaceLayout layout, FloatRows rows)
{
    public const int States = FloatRows.Unit;

    private const int ProfileRows = PolicyProfile.Features / States;
    private const int FirstInput = ProfileRows + 3;

    public Span<float> Profile => rows.Slice(0, ProfileRows).All;

    /// <summary>How much each state counts: its discounted size, over its chance of being in the pilot.</summary>
    public Span<float> Weights => rows[ProfileRows];

    /// <summary>What the risk of an error in the liability is multiplied by. It is 1 except at a horizon.</summary>
    public Span<float> LiabilityEmphasis => rows[ProfileRows + 1];

    /// <summary>In each column, the square root of the risk that inner noise adds to the whole cell.</summary>
    public Span<float> Noise => rows[ProfileRows + 2];

    public FloatRows Inputs => rows.Slice(FirstInput, layout.Inputs);

    /// <summary>Each figure over the policy's size, in its <see cref="OutputUnits"/>.</summary>
    public FloatRows Labels => rows.Slice(FirstInput + layout.Inputs, layout.Figures);

    public static int Rows(SurfaceLayout layout) =>
        FirstInput + layout.Inputs + layout.Figures + (AccountRisk.Terms * layout.Indices);

    /// <summary>What one of the terms adds to each index's delta over the size.</summary>
    public FloatRows Loadings(int term) =>
        rows.Slice(FirstInput + layout.Inputs + layout.Figures + (term * layout.Indices), layout.Indices);
}
