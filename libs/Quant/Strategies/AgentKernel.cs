using Nestor.Quant.Metamodels;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Strategies;

/// <summary>A network followed through some episodes, with its memory of each.</summary>
public interface INetworkRun
{
    /// <summary>
    /// Takes one date's observations, at [input][episode], and writes the outputs, at [output][episode].
    /// </summary>
    void Step(ReadOnlySpan<float> observations, Span<float> outputs);
}

/// <summary>
/// The actor or the critic of a <see cref="AgentShape"/>, forwards only. An episode takes a lane, so its numbers
/// depend neither on its neighbours nor on the vectors' width. Torch would spend longer on each date's calls than on
/// their arithmetic.
/// </summary>
public sealed class AgentKernel
{
    private readonly AgentShape shape;
    private readonly Layer[] layers;
    private readonly Layer? gates;

    public AgentKernel(Weights weights, string head = AgentShape.Actor)
    {
        shape = AgentShape.Of(weights);
        layers =
        [
            .. Enumerable
                .Range(0, shape.Hidden.Length + 1)
                .Select(i => new Layer(
                    Floats(weights[$"{head}.{i}.weight"].Values),
                    Floats(weights[$"{head}.{i}.bias"].Values)
                )),
        ];
        double[] Memory(string array) => weights[$"{AgentShape.Lstm}.{array}"].Values;
        gates =
            shape.Memory == 0
                ? null
                : new Layer(
                    Floats(
                        Memory("weight_ih_l0")
                            .Chunk(shape.Inputs)
                            .Zip(Memory("weight_hh_l0").Chunk(shape.Memory), Enumerable.Concat)
                            .SelectMany(row => row)
                    ),
                    Floats(Memory("bias_ih_l0").Zip(Memory(NetworkShape.IdleBias), (first, second) => first + second))
                );
    }

    public INetworkRun Start(int episodes) => Start(episodes, Hardware.WidestVectors);

    internal INetworkRun Start(int episodes, VectorWidth width) =>
        width switch
        {
            VectorWidth.Bits512 => new Run<Lanes512>(this, episodes),
            VectorWidth.Bits256 => new Run<Lanes256>(this, episodes),
            _ => new Run<Lanes128>(this, episodes),
        };

    private static float[] Floats(IEnumerable<double> values) => [.. values.Select(value => (float)value)];

    private sealed record Layer(float[] Weights, float[] Biases);

    /// <summary>Takes the episodes a tile at a time, whose activations stay in the first cache.</summary>
    private sealed unsafe class Run<V>(AgentKernel network, int episodes) : INetworkRun
        where V : unmanaged, ILanes<V>
    {
        private readonly LaneBuffer<V> input = new(Ways * (network.shape.Inputs + network.shape.Memory));
        private readonly LaneBuffer<V> even = new(Ways * Widest(network));
        private readonly LaneBuffer<V> odd = new(Ways * Widest(network));

        /// <summary>For each tile, the LSTM's outputs and then its cells.</summary>
        private readonly LaneBuffer<V> memory = new(
            2 * Ways * network.shape.Memory * ((episodes + Tile.Width - 1) / Tile.Width)
        );

        private static int Ways => Tile.Ways<V>();

        [MethodImpl(AggressiveOptimization)]
        public void Step(ReadOnlySpan<float> observations, Span<float> outputs)
        {
            int inputs = network.shape.Inputs;
            int remembered = Ways * network.shape.Memory;
            for (int first = 0; first < episodes; first += Tile.Width)
            {
                int count = Math.Min(Tile.Width, episodes - first);
                for (int row = 0; row < inputs; row++)
                {
                    observations.Slice((row * episodes) + first, count).CopyTo(input.Floats[(row * Tile.Width)..]);
                }

                if (network.gates is { } gates)
                {
                    Remember(
                        gates,
                        memory.Start + (2 * remembered * (first / Tile.Width)),
                        input.Start + (Ways * inputs),
                        remembered
                    );
                }

                LaneBuffer<V> from = input;
                for (int i = 0; i < network.layers.Length; i++)
                {
                    LaneBuffer<V> to = i % 2 == 0 ? even : odd;
                    Apply(network.layers[i], from.Start, to.Start);
                    for (int at = 0; i < network.layers.Length - 1 && at < Ways * network.layers[i].Biases.Length; at++)
                    {
                        to.Start[at] = LaneMath.Tanh(to.Start[at]);
                    }

                    from = to;
                }

                for (int row = 0; row < network.layers[^1].Biases.Length; row++)
                {
                    from.Floats.Slice(row * Tile.Width, count).CopyTo(outputs[((row * episodes) + first)..]);
                }
            }

            GC.KeepAlive(this);
        }

        private static int Widest(AgentKernel network) =>
            Math.Max(network.layers.Max(layer => layer.Biases.Length), 4 * network.shape.Memory);

        [MethodImpl(AggressiveOptimization)]
        private static void Apply(Layer layer, V* from, V* to)
        {
            int units = layer.Biases.Length;
            for (int at = 0; at < units * Ways; at++)
            {
                to[at] = layer.Biases[at / Ways];
            }

            fixed (float* weights = layer.Weights)
            {
                Tile.AddProduct(weights, units, layer.Weights.Length / units, from, to);
            }
        }

        /// <summary>One step of the LSTM, whose gates are in PyTorch's order: input, forget, cell, output.</summary>
        [MethodImpl(AggressiveOptimization)]
        private void Remember(Layer gates, V* state, V* recalled, int size)
        {
            new Span<V>(state, size).CopyTo(new Span<V>(recalled, size));
            V* gate = even.Start;
            V* cell = state + size;
            Apply(gates, input.Start, gate);
            for (int at = 0; at < size; at++)
            {
                cell[at] = V.Fma(
                    LaneMath.Sigmoid(gate[size + at]),
                    cell[at],
                    LaneMath.Sigmoid(gate[at]) * LaneMath.Tanh(gate[(2 * size) + at])
                );
                recalled[at] = state[at] = LaneMath.Sigmoid(gate[(3 * size) + at]) * LaneMath.Tanh(cell[at]);
            }
        }
    }
}
