using Nestor.Quant.Draws;
using Nestor.Quant.Simd;
using TorchSharp.Modules;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Nestor.Learning;

/// <summary>
/// A <see cref="NetworkShape"/> in Torch, with its standardisation. Every tensor that it makes is on its one device.
/// </summary>
public sealed class Network : IReturnModel, IDisposable
{
    private readonly Device device;
    private readonly nn.Module[] recurrent;
    private readonly nn.Module[] owned;
    private readonly Linear[] dense;
    private readonly Dictionary<string, Parameter> arrays = [];

    public Network(NetworkShape shape, Weights weights, DeviceChoice choice)
        : this(shape, weights, choice, null) { }

    /// <param name="trunk">Another network, whose shared layers this one uses in place of its own.</param>
    internal Network(NetworkShape shape, Weights weights, DeviceChoice choice, Network? trunk)
    {
        device = TorchRuntime.UsesGpu(choice) ? CUDA : CPU;
        Shape = shape;
        Scales = Standardisation.From(weights);
        recurrent = trunk?.recurrent
            ??
            [
                .. shape.Recurrent.Select(
                    nn.Module (units, i) =>
                        shape.Cell == RecurrentCell.Lstm
                            ? nn.LSTM(shape.RecurrentInputs(i), units, device: device)
                            : nn.RNN(shape.RecurrentInputs(i), units, device: device)
                ),
            ];
        dense =
        [
            .. shape
                .Dense.Append(1)
                .Select(
                    (units, i) =>
                        trunk is not null && shape.Shared == LayerGroup.Dense && i < shape.Dense.Length
                            ? trunk.dense[i]
                            : nn.Linear(shape.Inputs(i), units, device: device)
                ),
        ];
        owned = [.. Modules.Except(trunk?.Modules ?? [])];
        foreach (
            var (layer, module) in recurrent
                .Select((module, i) => ($"recurrent.{i}", module))
                .Concat(
                    dense.Select((module, i) => (i < shape.Dense.Length ? $"dense.{i}" : "output", (nn.Module)module))
                )
        )
        {
            foreach (var (name, parameter) in module.named_parameters())
            {
                (arrays[$"{layer}.{name}"], parameter.requires_grad) = (parameter, false);
            }
        }

        Load(weights);
    }

    public NetworkShape Shape { get; }

    public Standardisation Scales { get; }

    /// <summary>
    /// Whether the recurrent layers run in Torch, as on a GPU, and not in a <see cref="RecurrentPass"/>.
    /// </summary>
    internal bool AllInTorch
    {
        get => field || device.type == DeviceType.CUDA || TorchRuntime.TakesGpuRoute;
        init;
    }

    private IEnumerable<nn.Module> Modules => [.. recurrent, .. dense];

    /// <summary>Drawn without Torch's global generator.</summary>
    public static Weights StartingWeights(NetworkShape shape, Standardisation scales, KeyedRandom random) =>
        scales
            .ToWeights()
            .With(
                Weights.Of(
                    shape
                        .Arrays()
                        .Select(array =>
                            (
                                array.Name,
                                NetworkShape.StartingArray(
                                    array,
                                    shape.Cell,
                                    shape.Cell == RecurrentCell.Tanh
                                    && array.Name.EndsWith("weight_hh_l0", StringComparison.Ordinal)
                                        ? 0.5
                                        : 1,
                                    random
                                )
                            )
                        )
                )
            );

    public double[] Predict(ReadOnlySpan<float> returns)
    {
        int rowLength = Shape.RowLength;
        int count = returns.Length / rowLength;
        int batch = AllInTorch
            ? 4096
            : Math.Max(RecurrentPass.MostScenarios, recurrent.Length == 0 ? 2048 / rowLength : 0);
        double[] losses = new double[count];
        for (int first = 0; first < count; first += batch)
        {
            using var scope = new TorchScope();
            using EncodedReturns encoded = Encode(
                returns.Slice(first * rowLength, Math.Min(batch, count - first) * rowLength).ToArray(),
                null,
                learns: false
            );
            Span<float> found = Forward(encoded.Features, null).cpu().Floats();
            for (int i = 0; i < found.Length; i++)
            {
                losses[first + i] = Scales.LossMean + (Scales.LossSd * found[i]);
            }
        }

        return losses;
    }

    public Weights ToWeights()
    {
        using var scope = new TorchScope();
        Weights weights = Scales.ToWeights();
        foreach (var (name, parameter) in arrays)
        {
            weights[name] = ToArray(parameter);
        }

        return weights;
    }

    public void Dispose() => Array.ForEach(owned, module => module.Dispose());

    internal static WeightArray ToArray(Tensor values) =>
        new(
            [.. values.shape.Select(length => (int)length)],
            values.detach().cpu().@double().data<double>().ToArray(),
            SinglePrecision: true
        );

    internal void Load(Weights weights)
    {
        using var scope = new TorchScope();
        using IDisposable copying = no_grad();
        foreach (var (name, parameter) in arrays)
        {
            parameter.copy_(tensor(weights[name].Values, device: device).view(parameter.shape));
        }
    }

    internal Tensor ToTensor(float[] values) => TorchRuntime.Aligned(values, device);

    /// <summary>The parameters that a training changes. They record no gradients until it asks them to.</summary>
    internal Parameter[] Learning(LayerGroup? frozen) =>
        [
            .. Shape
                .Arrays()
                .Select(array => array.Name)
                .Where(name =>
                    !name.EndsWith(NetworkShape.IdleBias, StringComparison.Ordinal)
                    && (frozen is null || NetworkShape.GroupOf(name) != frozen)
                )
                .Select(name => arrays[name]),
        ];

    /// <summary>
    /// Draws the first dense layer's weights for neighbouring dates together, unless they are frozen. A loss changes
    /// little when an event moves by a period.
    /// </summary>
    /// <param name="pull">The share of each gap to close from either side. Past a quarter it would overshoot.</param>
    internal void SmoothOverDates(double pull)
    {
        using var scope = new TorchScope();
        using IDisposable updating = no_grad();
        if (pull > 0 && Shape.Periods > 1 && dense[0].weight is { requires_grad: true } weight)
        {
            Tensor byDate = weight.view(weight.shape[0], Shape.Periods, -1);
            Tensor early = byDate.narrow(1, 0, Shape.Periods - 1);
            Tensor late = byDate.narrow(1, 1, Shape.Periods - 1);
            Tensor move = late.add(early, scope[-1]).mul_(scope[Math.Min(pull, 0.25)]);
            early.add_(move, scope[1]);
            late.add_(move, scope[-1]);
        }
    }

    /// <summary>
    /// Call it inside a scope, with no more scenarios than a <see cref="RecurrentPass"/> takes if there is one. It
    /// overwrites the returns.
    /// </summary>
    /// <param name="dropout">
    /// For training: the factors, 0 or 1 / (1 − rate), of that many units. A recurrent unit keeps its own at every
    /// date.
    /// </param>
    /// <param name="learns">Whether the recurrent layers' gradients will be asked for.</param>
    internal EncodedReturns Encode(float[] returns, Func<int, float[]>? dropout, bool learns)
    {
        TensorPrimitives.Subtract(returns, (float)Scales.ReturnMean, returns);
        TensorPrimitives.Divide(returns, (float)Scales.ReturnSd, returns);
        if (recurrent.Length > 0 && !AllInTorch)
        {
            int count = returns.Length / Shape.RowLength;
            float[][]? factors = dropout is null
                ? null
                : [.. Shape.Recurrent[..^1].Select(units => dropout(count * units))];
            Tensor outputs = empty(count, Shape.Periods, Shape.Recurrent[^1]);
            var pass = RecurrentPass.Forward(
                [.. recurrent.Select(ToLayer)],
                Shape.Periods,
                returns,
                outputs.Floats(),
                factors,
                learns,
                Hardware.WidestVectors
            );
            return new EncodedReturns(outputs.requires_grad_(learns), pass, recurrent);
        }

        Tensor x = ToTensor(returns).view(-1, Shape.Periods, Shape.Channels);
        foreach (var (i, layer) in recurrent.Index())
        {
            Tensor input = i == 0 ? x.transpose(0, 1).contiguous() : Drop(x, dropout, x.shape[1], -1);
            x = layer is LSTM lstm ? lstm.forward(input).Item1 : ((RNN)layer).forward(input, null).Item1;
        }

        return new EncodedReturns(recurrent.Length > 0 ? x.transpose(0, 1) : x);
    }

    /// <summary>The standardised loss of each scenario, from what <see cref="Encode"/> gave.</summary>
    internal Tensor Forward(Tensor encoded, Func<int, float[]>? dropout)
    {
        long count = encoded.shape[0];
        Tensor x = Drop(encoded, recurrent.Length > 0 ? dropout : null, count, 1, -1).flatten(1);
        return dense[^1]
            .forward(dense[..^1].Aggregate(x, (input, layer) => Drop(layer.forward(input).relu(), dropout, count, -1)))
            .squeeze(1);
    }

    private RecurrentLayer ToLayer(nn.Module module, int place)
    {
        var layer = new RecurrentLayer(Shape.Cell, Shape.RecurrentInputs(place), Shape.Recurrent[place]);
        foreach (var (name, parameter) in module.named_parameters())
        {
            layer.Add(name, parameter.Floats());
        }

        return layer;
    }

    /// <param name="layout">Of the factors, with the scenarios first.</param>
    private Tensor Drop(Tensor units, Func<int, float[]>? dropout, params long[] layout) =>
        dropout is null ? units : units.mul(ToTensor(dropout((int)(layout[0] * units.shape[^1]))).view(layout));
}
