using System.Numerics.Tensors;
using Nestor.Quant.Draws;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Smoothers;

namespace Nestor.Quant.Retirement;

/// <summary>
/// A small network whose every unit is logistic, so its one output is from 0 to 1. Threads may share one.
/// </summary>
/// <param name="widths">Of the inputs, each hidden layer, and the output.</param>
/// <param name="parameters">Unit by unit: its weights, and then its bias.</param>
public sealed class LogisticNetwork(int[] widths, double[] parameters) : ITerms
{
    private const int Block = NormalEquations.Block;

    public int Count => parameters.Length;

    internal double[] Parameters => parameters;

    public static int[] WidthsOf(IEnumerable<int> hidden) => [Plan.Inputs, .. hidden, 1];

    /// <summary>As PyTorch names a list of linear layers.</summary>
    public static IEnumerable<(string Name, int[] Shape)> Arrays(int[] widths) =>
        Enumerable
            .Range(0, widths.Length - 1)
            .SelectMany(layer =>
                new (string, int[])[]
                {
                    ($"layers.{layer}.weight", [widths[layer + 1], widths[layer]]),
                    ($"layers.{layer}.bias", [widths[layer + 1]]),
                }
            );

    public static int CountFor(int[] widths) =>
        widths.Zip(widths.Skip(1), (inputs, units) => (inputs + 1) * units).Sum();

    /// <summary>Each unit starts near the middle of its range, where it can learn.</summary>
    public static LogisticNetwork Starting(int[] widths, KeyedRandom random) =>
        new(
            widths,
            [
                .. Enumerable
                    .Range(0, widths.Length - 1)
                    .SelectMany(layer =>
                        Enumerable
                            .Range(0, widths[layer + 1])
                            .SelectMany(_ =>
                            {
                                double[] weights =
                                [
                                    .. Enumerable
                                        .Range(0, widths[layer])
                                        .Select(_ => ((2 * random.Uniform()) - 1) * 2 / Math.Sqrt(widths[layer])),
                                ];
                                return weights.Append(layer == 0 ? 0 : -weights.Sum() / 2);
                            })
                    ),
            ]
        );

    public static LogisticNetwork From(int[] widths, Weights weights) =>
        new(
            widths,
            [
                .. Arrays(widths)
                    .Select(array => weights[array.Name])
                    .Chunk(2)
                    .SelectMany(layer =>
                        layer[0]
                            .Values.Chunk(layer[0].Shape[1])
                            .Zip(layer[1].Values, (row, bias) => row.Append(bias))
                            .SelectMany(unit => unit)
                    ),
            ]
        );

    public Weights ToWeights() =>
        Weights.Of(
            Arrays(widths)
                .Select(
                    (array, i) =>
                    {
                        int layer = i / 2;
                        int start = CountFor(widths[..(layer + 1)]);
                        IEnumerable<double[]> units = parameters[start..CountFor(widths[..(layer + 2)])]
                            .Chunk(widths[layer] + 1);
                        return (
                            array.Name,
                            new WeightArray(
                                array.Shape,
                                [.. units.SelectMany(unit => i % 2 == 0 ? unit[..^1] : unit[^1..])]
                            )
                        );
                    }
                )
        );

    /// <param name="inputs">Row by row.</param>
    public double[] Predict(ReadOnlySpan<float> inputs)
    {
        double[] outputs = new double[inputs.Length / widths[0]];
        double[] units = new double[widths.Sum() * Block];
        for (int first = 0; first < outputs.Length; first += Block)
        {
            NormalEquations.Transpose(inputs[(first * widths[0])..], widths[0], units.AsSpan(0, widths[0] * Block));
            Forward(units);
            units.AsSpan(units.Length - Block, Math.Min(Block, outputs.Length - first)).CopyTo(outputs.AsSpan(first));
        }

        return outputs;
    }

    /// <summary>The output's derivative in each parameter, by back-propagation.</summary>
    void ITerms.Fill(ReadOnlySpan<double> features, Span<double> terms)
    {
        int end = widths.Sum();
        int place = Count;
        double[] units = new double[end * Block];
        double[] pulls = new double[end * Block];
        double[] slope = new double[Block];
        features.CopyTo(units);
        Forward(units);
        Row(pulls, end - 1).Fill(1);
        for (int layer = widths.Length - 1; layer > 0; end -= widths[layer--])
        {
            int inputs = widths[layer - 1];
            int below = end - widths[layer] - inputs;
            for (int unit = end - 1; unit >= end - widths[layer]; unit--)
            {
                place -= inputs + 1;
                Span<double> pull = terms.Slice((place + inputs) * Block, Block);
                TensorPrimitives.Subtract(1, Row(units, unit), slope);
                TensorPrimitives.Multiply<double>(slope, Row(units, unit), slope);
                TensorPrimitives.Multiply<double>(slope, Row(pulls, unit), pull);
                for (int input = 0; input < inputs; input++)
                {
                    TensorPrimitives.Multiply<double>(
                        pull,
                        Row(units, below + input),
                        terms.Slice((place + input) * Block, Block)
                    );
                    TensorPrimitives.MultiplyAdd<double>(
                        pull,
                        parameters[place + input],
                        Row(pulls, below + input),
                        Row(pulls, below + input)
                    );
                }
            }
        }
    }

    internal LogisticNetwork With(double[] changed) => new(widths, changed);

    private static Span<double> Row(double[] units, int unit) => units.AsSpan(unit * Block, Block);

    /// <param name="units">A block of examples for each input, and room for one for each unit.</param>
    [MethodImpl(AggressiveOptimization)]
    private void Forward(double[] units)
    {
        for (int layer = 1, below = 0, place = 0; layer < widths.Length; below += widths[layer++ - 1])
        {
            int inputs = widths[layer - 1];
            for (int unit = 0; unit < widths[layer]; unit++, place += inputs + 1)
            {
                Span<double> sum = Row(units, below + inputs + unit);
                sum.Fill(parameters[place + inputs]);
                for (int input = 0; input < inputs; input++)
                {
                    TensorPrimitives.MultiplyAdd<double>(
                        Row(units, below + input),
                        parameters[place + input],
                        sum,
                        sum
                    );
                }

                TensorPrimitives.Sigmoid<double>(sum, sum);
            }
        }
    }
}
