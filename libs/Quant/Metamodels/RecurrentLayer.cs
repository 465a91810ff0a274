using System.Numerics.Tensors;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// A recurrent layer's weights, or their gradient. A gate's row holds its weights on the inputs, then those on the
/// layer's last outputs, then its bias. An LSTM's gates are in PyTorch's order: input, forget, cell, output.
/// </summary>
public sealed class RecurrentLayer(RecurrentCell cell, int inputs, int units)
{
    public RecurrentCell Cell => cell;

    public int Inputs => inputs;

    public int Units => units;

    public int Gates => GatesOf(cell, units);

    /// <summary>The length of a gate's row.</summary>
    public int Depth => inputs + units + 1;

    internal float[] Matrix { get; } = new float[GatesOf(cell, units) * (inputs + units + 1)];

    public static int GatesOf(RecurrentCell cell, int units) => (cell == RecurrentCell.Lstm ? 4 : 1) * units;

    /// <summary>
    /// Adds one of the arrays that <see cref="NetworkShape.Arrays"/> names. Both biases go to the one column.
    /// </summary>
    public void Add(string name, ReadOnlySpan<float> values)
    {
        var (first, count) = ColumnsOf(name);
        for (int gate = 0; gate < Gates; gate++)
        {
            Span<float> row = Matrix.AsSpan((gate * Depth) + first, count);
            TensorPrimitives.Add(row, values.Slice(gate * count, count), row);
        }
    }

    public float[] Array(string name)
    {
        var (first, count) = ColumnsOf(name);
        float[] values = new float[Gates * count];
        for (int gate = 0; gate < Gates; gate++)
        {
            Matrix.AsSpan((gate * Depth) + first, count).CopyTo(values.AsSpan(gate * count));
        }

        return values;
    }

    private (int First, int Count) ColumnsOf(string name) =>
        name[(name.LastIndexOf('.') + 1)..] switch
        {
            "weight_ih_l0" => (0, inputs),
            "weight_hh_l0" => (inputs, units),
            _ => (inputs + units, 1),
        };
}
