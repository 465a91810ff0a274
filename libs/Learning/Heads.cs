using TorchSharp.Modules;

namespace Nestor.Learning;

/// <summary>
/// A network for each contract in a training, all on the first one's shared layers. Most trainings have one.
/// </summary>
public sealed class Heads : IDisposable
{
    private readonly Network[] networks;

    internal Heads(NetworkShape shape, Weights all, int count, LayerGroup? frozen, DeviceChoice device)
    {
        var first = new Network(shape, Of(shape, all, 0), device);
        networks =
        [
            first,
            .. Enumerable.Range(1, count - 1).Select(head => new Network(shape, Of(shape, all, head), device, first)),
        ];
        Learning = [.. networks.Select(network => network.Learning(frozen))];
        Parameters = [.. Learning.SelectMany(own => own).Distinct<Parameter>(ReferenceEqualityComparer.Instance)];
    }

    /// <summary>Of each head, the parameters that training changes.</summary>
    internal Parameter[][] Learning { get; }

    /// <summary>Those of all the heads, once each.</summary>
    internal Parameter[] Parameters { get; }

    internal Network this[int head] => networks[head];

    /// <summary>One contract's whole network, out of a training's weights. Head 0 is the target's.</summary>
    public static Weights Of(NetworkShape shape, Weights all, int head) =>
        Weights.Of(
            shape
                .Arrays()
                .Select(array => array.Name)
                .Concat(Standardisation.Names)
                .Select(name => (name, all[Key(shape, head, name)]))
        );

    public void Dispose() => Array.ForEach(networks, network => network.Dispose());

    /// <summary>What is shared is taken from the first.</summary>
    internal static Weights Join(NetworkShape shape, IEnumerable<Weights> each) =>
        Weights.Of(
            each.SelectMany((weights, head) => weights.Select(array => (Key: Key(shape, head, array.Key), array.Value)))
                .DistinctBy(array => array.Key)
        );

    /// <summary>Without recurrent layers, the first dense one is shared.</summary>
    internal void SmoothOverDates(double pull) =>
        Array.ForEach(networks[0].Shape.Shared == LayerGroup.Dense ? networks[..1] : networks, network =>
            network.SmoothOverDates(pull)
        );

    internal Weights ToWeights() => Join(networks[0].Shape, networks.Select(network => network.ToWeights()));

    private static string Key(NetworkShape shape, int head, string name) =>
        head == 0 || NetworkShape.GroupOf(name) == shape.Shared ? name : $"head{head}.{name}";
}
