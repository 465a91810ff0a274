using System.Buffers;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Metamodels;

/// <summary>One recurrent layer's steps through time and back, for a <see cref="Tile"/> of scenarios.</summary>
internal sealed unsafe class RecurrentLanes<V> : IDisposable
    where V : unmanaged, ILanes<V>
{
    private const int CacheLine = 64;

    private readonly RecurrentLayer layer;
    private readonly float[] rented;
    private readonly float[] transposed;
    private readonly MemoryHandle pinned;
    private readonly nint inputs;
    private readonly nint units;
    private readonly nint frame;

    // A date's frame has these rows: the inputs, the last outputs, ones for the bias, the last cells, the gates, and
    // the new cells' tanh.
    private readonly nint cells;
    private readonly nint gates;
    private readonly nint squashed;
    private readonly V* frames;

    // Gradients: of the inputs and then the last outputs; of the cells; and of the weights, as a tile of Depth rows for
    // every Width gates.
    private readonly V* carried;
    private readonly V* cellGradients;
    private readonly V* weightGradients;
    private readonly V* turned;

    /// <param name="periods">How many frames to keep for going back. With 0, each date overwrites the last.</param>
    public RecurrentLanes(RecurrentLayer layer, int periods)
    {
        this.layer = layer;
        inputs = layer.Inputs * Ways;
        units = layer.Units * Ways;
        nint cellRows = layer.Cell == RecurrentCell.Lstm ? units : 0;
        cells = layer.Depth * Ways;
        gates = cells + cellRows;
        squashed = gates + (layer.Gates * Ways);
        frame = periods == 0 ? 0 : squashed + cellRows;
        nint working = inputs + (2 * units) + (Tile.Width * Ways) + (periods == 0 ? 0 : Blocks * cells);
        nint vectors = working + (frame * periods) + squashed + cellRows;

        // Frames run to megabytes, and fresh pages would cost more than the arithmetic.
        rented = ArrayPool<float>.Shared.Rent(checked((int)(vectors * V.Count) + CacheLine));
        pinned = rented.AsMemory().Pin();
        carried = (V*)(((nint)pinned.Pointer + CacheLine - 1) & -CacheLine);
        cellGradients = carried + inputs + units;
        turned = cellGradients + units;
        weightGradients = turned + (Tile.Width * Ways);
        frames = carried + working;
        Vectors(carried, working + gates).Clear();
        transposed = new float[periods == 0 ? 0 : (layer.Depth - 1) * layer.Gates];
        for (int column = 0, at = 0, count = layer.Gates, depth = layer.Depth; at < transposed.Length; column++)
        {
            for (int gate = 0; gate < count; gate++)
            {
                transposed[at++] = layer.Matrix[(gate * depth) + column];
            }
        }
    }

    /// <summary>After <see cref="Backward"/>, the gradient in that date's inputs.</summary>
    public V* InputGradients => carried;

    /// <summary>Before <see cref="Backward"/>, add to it the gradient in that date's outputs.</summary>
    public V* OutputGradients => carried + inputs;

    private static int Ways => Tile.Ways<V>();

    private int Blocks => (layer.Gates + Tile.Width - 1) / Tile.Width;

    public V* Inputs(int period) => frames + (period * frame);

    public V* Outputs(int period) => Inputs(period + 1) + inputs;

    [MethodImpl(AggressiveOptimization)]
    public void Forward(int period)
    {
        V* now = Inputs(period);
        V* gate = now + gates;
        V* output = Outputs(period);
        Vectors(now + inputs + units, Ways).Fill(1f);
        Vectors(gate, squashed - gates).Clear();
        fixed (float* matrix = layer.Matrix)
        {
            Tile.AddProduct(matrix, layer.Gates, layer.Depth, now, gate);
        }

        nint n = units;
        if (layer.Cell == RecurrentCell.Tanh)
        {
            for (nint at = 0; at < n; at++)
            {
                output[at] = LaneMath.Tanh(gate[at]);
            }

            return;
        }

        // Short loops, so that the processor can overlap their long chains.
        V* forget = gate + n;
        V* candidate = forget + n;
        V* exposure = candidate + n;
        V* before = now + cells;
        V* after = before + frame;
        V* squash = now + squashed;
        for (nint at = 0; at < n; at++)
        {
            gate[at] = LaneMath.Sigmoid(gate[at]);
            forget[at] = LaneMath.Sigmoid(forget[at]);
        }

        for (nint at = 0; at < n; at++)
        {
            candidate[at] = LaneMath.Tanh(candidate[at]);
            exposure[at] = LaneMath.Sigmoid(exposure[at]);
        }

        for (nint at = 0; at < n; at++)
        {
            V cell = after[at] = V.Fma(forget[at], before[at], gate[at] * candidate[at]);
            output[at] = exposure[at] * (squash[at] = LaneMath.Tanh(cell));
        }
    }

    /// <summary>Call it for each date from the last. It overwrites that date's gates with their gradients.</summary>
    /// <param name="toInputs">False leaves out <see cref="InputGradients"/>.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Backward(int period, bool toInputs)
    {
        V* now = Inputs(period);
        V* gate = now + gates;
        V* outer = OutputGradients;
        V one = 1f;
        nint n = units;
        if (layer.Cell == RecurrentCell.Tanh)
        {
            V* output = Outputs(period);
            for (nint at = 0; at < n; at++)
            {
                gate[at] = outer[at] * (one - (output[at] * output[at]));
            }
        }
        else
        {
            V* forget = gate + n;
            V* candidate = forget + n;
            V* exposure = candidate + n;
            V* before = now + cells;
            V* squash = now + squashed;
            V* inner = cellGradients;
            for (nint at = 0; at < n; at++)
            {
                V i = gate[at];
                V f = forget[at];
                V g = candidate[at];
                V o = exposure[at];
                V s = squash[at];
                V exposed = outer[at] * o;
                V cell = V.Fma(exposed, one - (s * s), inner[at]);
                V written = cell * i;
                V kept = cell * f;
                gate[at] = written * g * (one - i);
                forget[at] = kept * before[at] * (one - f);
                candidate[at] = written * (one - (g * g));
                exposure[at] = exposed * s * (one - o);
                inner[at] = kept;
            }
        }

        Vectors(carried, inputs + n).Clear();
        int skipped = toInputs ? 0 : layer.Inputs;
        int count = layer.Gates;
        fixed (float* matrix = transposed)
        {
            Tile.AddProduct(
                matrix + (skipped * count),
                layer.Depth - 1 - skipped,
                count,
                gate,
                carried + (skipped * Ways)
            );
        }

        // With gates across the lanes, the sum over scenarios has one order at any width.
        for (int block = 0; block < Blocks; block++)
        {
            Tile.Transpose(
                (float*)(gate + (block * Tile.Width * Ways)),
                Math.Min(Tile.Width, count - (block * Tile.Width)),
                Tile.Width,
                (float*)turned,
                Tile.Width
            );
            Tile.AddProduct((float*)now, layer.Depth, Tile.Width, turned, weightGradients + (block * cells));
        }
    }

    /// <summary>Summed over the dates gone back through.</summary>
    public RecurrentLayer WeightGradients()
    {
        var found = new RecurrentLayer(layer.Cell, layer.Inputs, layer.Units);
        fixed (float* matrix = found.Matrix)
        {
            for (int block = 0; block < Blocks; block++)
            {
                int first = block * Tile.Width;
                Tile.Transpose(
                    (float*)(weightGradients + (block * cells)),
                    layer.Depth,
                    Math.Min(Tile.Width, layer.Gates - first),
                    matrix + (first * layer.Depth),
                    layer.Depth
                );
            }
        }

        return found;
    }

    public void Dispose()
    {
        MemoryHandle handle = pinned;
        handle.Dispose();
        ArrayPool<float>.Shared.Return(rented);
    }

    [MethodImpl(AggressiveInlining)]
    private static Span<V> Vectors(V* start, nint count) => new(start, (int)count);
}
