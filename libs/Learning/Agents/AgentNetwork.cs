using Nestor.Quant.Strategies;
using TorchSharp.Modules;

namespace Nestor.Learning.Agents;

/// <summary>
/// A <see cref="AgentShape"/> in Torch, with its optimiser. Losses are differentiated outside it, and it carries their
/// derivatives back to the weights.
/// </summary>
internal sealed class AgentNetwork : IDisposable
{
    private readonly Weights start;
    private readonly Device device;
    private readonly LSTM? memory;
    private readonly Linear[] actor;
    private readonly Linear[] critic;
    private readonly Dictionary<string, Parameter> arrays = [];
    private readonly Parameter[] learning;
    private readonly Optimizer optimizer;

    /// <param name="saved">The optimiser's state; null to start.</param>
    /// <param name="outputsOnly">Whether all but the last layers are frozen.</param>
    public AgentNetwork(Weights weights, Weights? saved, DeviceChoice choice, bool outputsOnly = false)
    {
        TorchRuntime.Enter();
        start = weights;
        Shape = AgentShape.Of(weights);
        device = TorchRuntime.UsesGpu(choice) ? CUDA : CPU;
        memory = Shape.Memory > 0 ? Named(AgentShape.Lstm, nn.LSTM(Shape.Inputs, Shape.Memory, device: device)) : null;
        actor = Layers(AgentShape.Actor);
        critic = Shape.HasCritic ? Layers(AgentShape.Critic) : [];
        using (new TorchScope())
        using (no_grad())
        {
            foreach (var (name, parameter) in arrays)
            {
                parameter.copy_(tensor(weights[name].Values, device: device).view(parameter.shape));
                parameter.requires_grad = false;
            }
        }

        learning =
        [
            .. Shape
                .Arrays()
                .Select(array => array.Name)
                .Where(name =>
                    !name.EndsWith(NetworkShape.IdleBias, StringComparison.Ordinal)
                    && (!outputsOnly || Shape.IsOutput(name))
                )
                .Select(name => arrays[name]),
        ];
        optimizer = new Optimizer(learning, Descent.Adam, 0, saved);

        Linear[] Layers(string head) =>
            [
                .. Enumerable
                    .Range(0, Shape.Hidden.Length + 1)
                    .Select(i => weights[$"{head}.{i}.weight"].Shape)
                    .Select((size, i) => Named($"{head}.{i}", nn.Linear(size[1], size[0], device: device))),
            ];
    }

    public AgentShape Shape { get; }

    public Weights ToWeights()
    {
        using var scope = new TorchScope();
        return start.With(Weights.Of(arrays.Select(array => (array.Key, Network.ToArray(array.Value)))));
    }

    public Weights SaveOptimizer() => optimizer.Save();

    /// <summary>The three below need a scope.</summary>
    public Tensor ToTensor(float[] values, params long[] layout) => TorchRuntime.Aligned(values, device).view(layout);

    /// <param name="observations">As [date, episode, input]; without a memory, as any rows of inputs.</param>
    public (Tensor Actions, Tensor? Values) Forward(Tensor observations, bool values = false)
    {
        Tensor features = memory is null ? observations : cat([observations, memory.forward(observations).Item1], -1);
        return (Through(actor), values ? Through(critic) : null);

        Tensor Through(Linear[] layers) =>
            layers[^1].forward(layers[..^1].Aggregate(features, (input, layer) => layer.forward(input).tanh_()));
    }

    /// <summary>
    /// Given a loss's derivatives by some outputs, its gradient by the learning weights, as one vector for
    /// <see cref="Descend"/>.
    /// </summary>
    public Tensor Gradient(Tensor[] outputs, Tensor[] slopes) =>
        cat([
                .. autograd
                    .grad(outputs, learning, slopes, allow_unused: true)
                    .Select((part, i) => (part is { IsInvalid: false } ? part : zeros_like(learning[i])).flatten()),
            ])
            .DetachFromDisposeScope();

    /// <summary>One step of Adam on the mean of some gradients, which it disposes, clipped to a norm of 1.</summary>
    /// <exception cref="LearningException">The gradient is no longer a number.</exception>
    public void Descend(Tensor[] gradients, double rate)
    {
        using var scope = new TorchScope();
        Tensor sum = gradients.Select(scope.Adopt).Aggregate((total, part) => total.add_(part, scope[1]));
        double norm = Math.Sqrt(sum.dot(sum).item<float>()) / gradients.Length;
        optimizer.Step(
            double.IsFinite(norm)
                ? sum.mul_(scope[Math.Min(1 / norm, 1) / gradients.Length])
                : throw new LearningException(
                    $"Training diverged, at a learning rate of {rate:G3}. Lower hedge.training.learning_rate."
                ),
            rate
        );
    }

    public void Dispose()
    {
        optimizer.Dispose();
        memory?.Dispose();
        Array.ForEach([.. actor, .. critic], layer => layer.Dispose());
    }

    private T Named<T>(string layer, T module)
        where T : nn.Module
    {
        foreach (var (name, parameter) in module.named_parameters())
        {
            arrays[$"{layer}.{name}"] = parameter;
        }

        return module;
    }
}
