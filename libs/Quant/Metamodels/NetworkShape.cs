using Nestor.Quant.Draws;

namespace Nestor.Quant.Metamodels;

public enum RecurrentCell
{
    Tanh,
    Lstm,
}

public enum LayerGroup
{
    Recurrent,

    /// <summary>Those before the output layer.</summary>
    Dense,
}

/// <summary>
/// The layers of Li's (2025) networks: recurrent layers, if any, whose output at every date feeds dense ReLU layers,
/// and then one linear output. It is here, apart from Torch, so that specs and files can be checked without loading
/// that.
/// </summary>
public sealed record NetworkShape(int Periods, RecurrentCell Cell, int[] Recurrent, int[] Dense)
{
    /// <summary>
    /// PyTorch gives a recurrent layer a second bias, which adds nothing. It stays at zero, and is not counted.
    /// </summary>
    public const string IdleBias = "bias_hh_l0";

    /// <summary>The returns that it reads at each date.</summary>
    public int Channels { get; init; } = 1;

    /// <summary>The returns of one scenario.</summary>
    public int RowLength => Periods * Channels;

    public long Parameters => Count(Arrays());

    /// <summary>
    /// The lower layers, which contracts share in multi-task training. The rest are a contract's head.
    /// </summary>
    public LayerGroup Shared => Recurrent.Length > 0 ? LayerGroup.Recurrent : LayerGroup.Dense;

    /// <summary>Null for the output layer's arrays, and for the standardisation.</summary>
    public static LayerGroup? GroupOf(string array) =>
        array.Split('.')[0] switch
        {
            "recurrent" => LayerGroup.Recurrent,
            "dense" => LayerGroup.Dense,
            _ => null,
        };

    /// <summary>The inputs of a dense layer; past the last one, of the output.</summary>
    public int Inputs(int dense) => dense > 0 ? Dense[dense - 1] : Periods * Recurrent.LastOrDefault(Channels);

    /// <summary>The inputs of a recurrent layer.</summary>
    public int RecurrentInputs(int layer) => layer > 0 ? Recurrent[layer - 1] : Channels;

    /// <summary>As PyTorch names and shapes them.</summary>
    public IEnumerable<(string Name, int[] Shape)> Arrays() =>
        [
            .. Recurrent
                .Index()
                .SelectMany(layer =>
                    RecurrentArrays($"recurrent.{layer.Index}", Cell, RecurrentInputs(layer.Index), layer.Item)
                ),
            .. Dense.Index().SelectMany(layer => LinearArrays($"dense.{layer.Index}", Inputs(layer.Index), layer.Item)),
            .. LinearArrays("output", Inputs(Dense.Length), 1),
        ];

    /// <summary>
    /// Uniform weights at Glorot's scale times a gain, and biases of 0, but for an LSTM's forget gates, which start
    /// open.
    /// </summary>
    public static WeightArray StartingArray(
        (string Name, int[] Shape) array,
        RecurrentCell cell,
        double gain,
        KeyedRandom random
    )
    {
        int[] size = array.Shape;
        bool gates = cell == RecurrentCell.Lstm && array.Name.EndsWith("bias_ih_l0", StringComparison.Ordinal);
        double bound = Math.Sqrt(6.0 / size.Sum()) * gain;
        return new WeightArray(
            size,
            size.Length == 1
                ? [.. Enumerable.Range(0, size[0]).Select(i => gates && 4 * i / size[0] == 1 ? 1.0 : 0)]
                :
                [
                    .. Enumerable
                        .Range(0, size[0] * size[1])
                        .Select(_ => (float)(bound * ((2 * random.Uniform()) - 1))),
                ],
            SinglePrecision: true
        );
    }

    internal static long Count(IEnumerable<(string Name, int[] Shape)> arrays) =>
        arrays
            .Where(array => !array.Name.EndsWith(IdleBias, StringComparison.Ordinal))
            .Sum(array => array.Shape.Aggregate(1L, (size, length) => size * length));

    internal static (string, int[])[] LinearArrays(string layer, int inputs, int units) =>
        [($"{layer}.weight", [units, inputs]), ($"{layer}.bias", [units])];

    internal static (string, int[])[] RecurrentArrays(string layer, RecurrentCell cell, int inputs, int units)
    {
        int gates = RecurrentLayer.GatesOf(cell, units);
        return
        [
            ($"{layer}.weight_ih_l0", [gates, inputs]),
            ($"{layer}.weight_hh_l0", [gates, units]),
            ($"{layer}.bias_ih_l0", [gates]),
            ($"{layer}.{IdleBias}", [gates]),
        ];
    }
}
