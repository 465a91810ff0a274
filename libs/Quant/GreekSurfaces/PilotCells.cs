using System.Numerics.Tensors;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>Some of a pilot's cells, in memory.</summary>
public sealed class PilotCells
{
    private readonly FloatRows rows;
    private readonly int rowsInCell;

    /// <param name="cells">As a <see cref="CellLabeller"/> wrote them, one after another.</param>
    public PilotCells(SurfaceLayout layout, ReadOnlySpan<Half> cells)
        : this(layout, new FloatRows(cells.Length / LabelledCell.States, LabelledCell.States)) =>
        TensorPrimitives.ConvertToSingle(cells, rows.All);

    private PilotCells(SurfaceLayout layout, FloatRows rows)
    {
        Layout = layout;
        this.rows = rows;
        rowsInCell = LabelledCell.Rows(layout);
    }

    public SurfaceLayout Layout { get; }

    public int Count => rows.Count / rowsInCell;

    public bool AreFinite => TensorPrimitives.IsFiniteAll<float>(rows.All);

    public PilotCells this[Range range]
    {
        get
        {
            var (first, count) = range.GetOffsetAndLength(Count);
            return new PilotCells(Layout, rows.Slice(first * rowsInCell, count * rowsInCell));
        }
    }

    internal LabelledCell this[int cell] => new(Layout, rows.Slice(cell * rowsInCell, rowsInCell));

    /// <summary>The mean over the cells of the risk that inner noise adds to their labels.</summary>
    public double Noise() => Enumerable.Range(0, Count).Average(cell => Math.Pow(this[cell].Noise[0], 2));

    /// <summary>The mean over the cells of the risk of leaving every Greek unhedged.</summary>
    public double WholeRisk()
    {
        var errors = new CellErrors(Layout);
        return Enumerable.Range(0, Count).Average(cell => errors.Weigh(this[cell], this[cell].Labels));
    }

    /// <summary>The risk of a surface's errors on each cell.</summary>
    public double[] Risks(GreekSurface surface)
    {
        var batch = new CellBatch(surface);
        double[] risks = new double[Count];
        foreach (int[] cells in Enumerable.Range(0, Count).Chunk(CellBatch.Size))
        {
            batch.Run(this, cells, risks.AsSpan(cells[0], cells.Length));
        }

        return risks;
    }
}
