using System.Numerics;
using System.Numerics.Tensors;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>Measures a state network's errors on one cell by their <see cref="HedgeRisk"/>.</summary>
internal sealed unsafe class CellErrors
{
    private readonly SurfaceLayout layout;
    private readonly FloatRows risk;
    private readonly FloatRows errors;

    /// <summary>Half the risk's gradient in each figure.</summary>
    private readonly FloatRows byFigures;

    public CellErrors(SurfaceLayout layout)
    {
        this.layout = layout;
        errors = new FloatRows(layout.Figures, LabelledCell.States);
        byFigures = new FloatRows(layout.Figures, LabelledCell.States);
        ByOutputs = new FloatRows(layout.Outputs, LabelledCell.States);
        risk = new FloatRows(layout.Figures, layout.Figures);
        double[,] matrix = HedgeRisk.Matrix(layout);
        for (int row = 0; row < layout.Figures; row++)
        {
            for (int column = 0; column < layout.Figures; column++)
            {
                risk[row][column] = (float)matrix[row, column];
            }
        }
    }

    /// <summary>Half the gradient of the last cell's risk in the network's outputs.</summary>
    public FloatRows ByOutputs { get; }

    /// <summary>Returns the weighted risk, summed over the cell's states.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double Measure(in LabelledCell cell, in FloatRows outputs)
    {
        int indices = layout.Indices;
        nint vectors = errors.Vectors;
        Vector<float>* loadings = cell.Loadings(0).VectorsOf(0);
        outputs[0].CopyTo(errors[0]);
        outputs.Slice(SurfaceLayout.FirstRho, layout.KeyRates.Count).All.CopyTo(Rhos(errors));
        for (nint i = 0; i < vectors; i++)
        {
            for (int index = 0; index < indices; index++)
            {
                Vector<float> delta = default;
                for (int term = 0; term < AccountRisk.Terms; term++)
                {
                    Vector<float> loading = loadings[(((term * indices) + index) * vectors) + i];
                    delta = Vector.FusedMultiplyAdd(loading, outputs.VectorsOf(1 + term)[i], delta);
                }

                errors.VectorsOf(1 + index)[i] = delta;
            }
        }

        TensorPrimitives.Subtract(errors.All, cell.Labels.All, errors.All);
        double total = Weigh(cell, errors);
        byFigures[0].CopyTo(ByOutputs[0]);
        Rhos(byFigures).CopyTo(ByOutputs.Slice(SurfaceLayout.FirstRho, layout.KeyRates.Count).All);
        for (nint i = 0; i < vectors; i++)
        {
            for (int term = 0; term < AccountRisk.Terms; term++)
            {
                Vector<float> byTerm = default;
                for (int index = 0; index < indices; index++)
                {
                    Vector<float> loading = loadings[(((term * indices) + index) * vectors) + i];
                    byTerm = Vector.FusedMultiplyAdd(loading, byFigures.VectorsOf(1 + index)[i], byTerm);
                }

                ByOutputs.VectorsOf(1 + term)[i] = byTerm;
            }
        }

        return total;
    }

    /// <summary>The weighted risk of some gaps in a cell's figures, summed over its states.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double Weigh(in LabelledCell cell, in FloatRows gaps)
    {
        byFigures.SetProduct(risk.AsIs, gaps);
        Span<float> ofStates = stackalloc float[LabelledCell.States];
        for (int i = 0, first = 0; first < LabelledCell.States; i++, first += Vector<float>.Count)
        {
            var weight = new Vector<float>(cell.Weights[first..]);
            byFigures.VectorsOf(0)[i] *= new Vector<float>(cell.LiabilityEmphasis[first..]);
            Vector<float> sum = default;
            for (int figure = 0; figure < gaps.Count; figure++)
            {
                byFigures.VectorsOf(figure)[i] *= weight;
                sum = Vector.FusedMultiplyAdd(byFigures.VectorsOf(figure)[i], gaps.VectorsOf(figure)[i], sum);
            }

            sum.CopyTo(ofStates[first..]);
        }

        double total = 0;
        foreach (float ofState in ofStates)
        {
            total += ofState;
        }

        return total;
    }

    private Span<float> Rhos(in FloatRows figures) => figures.Slice(1 + layout.Indices, layout.KeyRates.Count).All;
}
