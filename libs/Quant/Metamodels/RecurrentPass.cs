using System.Runtime.InteropServices;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// A few scenarios' returns taken through stacked recurrent layers, and a gradient taken back. A scenario has a lane,
/// so its outputs depend neither on its neighbours nor on the vectors' width. On a CPU, Torch's layers are slower at
/// these sizes.
/// </summary>
public abstract class RecurrentPass : IDisposable
{
    public const int MostScenarios = Tile.Width;

    /// <param name="returns">Standardised, at [scenario][date][channel].</param>
    /// <param name="outputs">Gets the last layer's, at [scenario][date][unit].</param>
    /// <param name="dropout">
    /// For each layer but the last, the factors of its outputs at [scenario][unit]; or null.
    /// </param>
    /// <param name="learns">Whether to keep what <see cref="Backward"/> needs.</param>
    public static RecurrentPass Forward(
        RecurrentLayer[] layers,
        int periods,
        ReadOnlySpan<float> returns,
        Span<float> outputs,
        float[][]? dropout,
        bool learns,
        VectorWidth width
    ) =>
        width switch
        {
            VectorWidth.Bits512 => new Pass<Lanes512>(layers, periods, returns, outputs, dropout, learns),
            VectorWidth.Bits256 => new Pass<Lanes256>(layers, periods, returns, outputs, dropout, learns),
            _ => new Pass<Lanes128>(layers, periods, returns, outputs, dropout, learns),
        };

    /// <summary>From the gradient in the outputs, that in each layer's weights. It can be called once.</summary>
    public abstract RecurrentLayer[] Backward(ReadOnlySpan<float> gradient);

    public abstract void Dispose();

    private sealed unsafe class Pass<V> : RecurrentPass
        where V : unmanaged, ILanes<V>
    {
        private readonly RecurrentLanes<V>[] stack;
        private readonly V[][] factors;
        private readonly int periods;
        private readonly int scenarios;
        private readonly int units;
        private bool reversible;

        [MethodImpl(AggressiveOptimization)]
        public Pass(
            RecurrentLayer[] layers,
            int periods,
            ReadOnlySpan<float> returns,
            Span<float> outputs,
            float[][]? dropout,
            bool learns
        )
        {
            this.periods = periods;
            int channels = layers[0].Inputs;
            int rowLength = periods * channels;
            scenarios = returns.Length / rowLength;
            units = layers[^1].Units;
            reversible = learns;
            ArgumentOutOfRangeException.ThrowIfGreaterThan(scenarios, MostScenarios);
            stack = [.. layers.Select(layer => new RecurrentLanes<V>(layer, learns ? periods : 0))];
            factors = [.. layers[..^1].Select((layer, i) => Factors(layer.Units, dropout?[i]))];
            fixed (float* found = outputs[..(scenarios * periods * units)])
            {
                for (int t = 0; t < periods; t++)
                {
                    float* first = (float*)stack[0].Inputs(t);
                    for (int place = t * channels; place < (t + 1) * channels; place++, first += Tile.Width)
                    {
                        for (int scenario = 0; scenario < Tile.Width; scenario++)
                        {
                            first[scenario] = scenario < scenarios ? returns[(scenario * rowLength) + place] : 0;
                        }
                    }

                    stack[0].Forward(t);
                    for (int i = 1; i < stack.Length; i++)
                    {
                        V* from = stack[i - 1].Outputs(t);
                        V* to = stack[i].Inputs(t);
                        foreach (V factor in factors[i - 1])
                        {
                            *to++ = *from++ * factor;
                        }

                        stack[i].Forward(t);
                    }

                    Tile.Transpose(
                        (float*)stack[^1].Outputs(t),
                        units,
                        scenarios,
                        found + (t * units),
                        periods * units
                    );
                }
            }
        }

        [MethodImpl(AggressiveOptimization)]
        public override RecurrentLayer[] Backward(ReadOnlySpan<float> gradient)
        {
            if (!reversible)
            {
                throw new InvalidOperationException("The pass has kept nothing to go back through.");
            }

            reversible = false;
            for (int t = periods - 1; t >= 0; t--)
            {
                float* last = (float*)stack[^1].OutputGradients;
                for (int scenario = 0; scenario < scenarios; scenario++)
                {
                    ReadOnlySpan<float> own = gradient.Slice(((scenario * periods) + t) * units, units);
                    for (int unit = 0; unit < own.Length; unit++)
                    {
                        last[(unit * Tile.Width) + scenario] += own[unit];
                    }
                }

                for (int i = stack.Length - 1; i > 0; i--)
                {
                    stack[i].Backward(t, toInputs: true);
                    V* from = stack[i].InputGradients;
                    V* to = stack[i - 1].OutputGradients;
                    foreach (V factor in factors[i - 1])
                    {
                        *to = V.Fma(*from++, factor, *to);
                        to++;
                    }
                }

                stack[0].Backward(t, toInputs: false);
            }

            return [.. stack.Select(layer => layer.WeightGradients())];
        }

        public override void Dispose() => Array.ForEach(stack, layer => layer.Dispose());

        private static V[] Factors(int units, float[]? dropout)
        {
            var tile = new V[units * Tile.Ways<V>()];
            Span<float> floats = MemoryMarshal.Cast<V, float>(tile.AsSpan());
            floats.Fill(1);
            for (int at = 0; at < dropout?.Length; at++)
            {
                floats[(at % units * Tile.Width) + (at / units)] = dropout[at];
            }

            return tile;
        }
    }
}
