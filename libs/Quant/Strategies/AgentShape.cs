using Nestor.Quant.Draws;
using Nestor.Quant.Metamodels;

namespace Nestor.Quant.Strategies;

/// <summary>
/// An agent's networks: an actor, and perhaps a critic, of dense tanh layers. Each reads the observation, and the
/// output of an LSTM that they share.
/// </summary>
/// <param name="Memory">The LSTM's units; 0 for none.</param>
public sealed record AgentShape(int Inputs, int Memory, int[] Hidden, int Actions, bool HasCritic)
{
    public const string Actor = "actor";
    public const string Critic = "critic";
    public const string Lstm = "memory";

    public long Parameters => NetworkShape.Count(Arrays());

    public static AgentShape Of(Weights weights)
    {
        int[][] layers =
        [
            .. Enumerable
                .Range(0, weights.Count)
                .Select(i => $"{Actor}.{i}.weight")
                .TakeWhile(weights.ContainsKey)
                .Select(name => weights[name].Shape),
        ];
        int memory = weights.GetValueOrDefault($"{Lstm}.weight_hh_l0")?.Shape[1] ?? 0;
        return new AgentShape(
            layers[0][1] - memory,
            memory,
            [.. layers[..^1].Select(layer => layer[0])],
            layers[^1][0],
            weights.ContainsKey($"{Critic}.0.weight")
        );
    }

    /// <summary>Whether an array belongs to the last layer of the actor or of the critic.</summary>
    public bool IsOutput(string array) => array.Split('.')[1] == $"{Hidden.Length}";

    /// <summary>As PyTorch names and shapes them.</summary>
    public IEnumerable<(string Name, int[] Shape)> Arrays() =>
        [
            .. Memory > 0 ? NetworkShape.RecurrentArrays(Lstm, RecurrentCell.Lstm, Inputs, Memory) : [],
            .. Layers(Actor, Actions),
            .. HasCritic ? Layers(Critic, 1) : [],
        ];

    /// <summary>The outputs start near 0, so that the first episodes differ only by exploration.</summary>
    public Weights StartingWeights(KeyedRandom random) =>
        Weights.Of(
            Arrays()
                .Select(array =>
                    (
                        array.Name,
                        NetworkShape.StartingArray(array, RecurrentCell.Lstm, IsOutput(array.Name) ? 0.01 : 1, random)
                    )
                )
        );

    private IEnumerable<(string, int[])> Layers(string head, int outputs) =>
        Hidden
            .Append(outputs)
            .SelectMany(
                (units, i) => NetworkShape.LinearArrays($"{head}.{i}", i > 0 ? Hidden[i - 1] : Inputs + Memory, units)
            );
}
