using TorchSharp.Modules;

namespace Nestor.Learning;

/// <summary>
/// What a network's dense layers read, as [scenario, date, unit], and the way back from a loss of it. It lives inside a
/// scope.
/// </summary>
/// <param name="pass">Null if Torch can go back by itself.</param>
/// <param name="layers">The modules whose weights the pass took.</param>
internal sealed class EncodedReturns(Tensor features, RecurrentPass? pass = null, nn.Module[]? layers = null)
    : IDisposable
{
    public Tensor Features => features;

    /// <summary>The gradient in each parameter.</summary>
    public Dictionary<Parameter, Tensor> Differentiate(Tensor loss, Parameter[] parameters)
    {
        Dictionary<Parameter, Tensor> gradients = new(ReferenceEqualityComparer.Instance);
        bool reversed = pass is not null && features.requires_grad;
        Parameter[] direct =
        [
            .. parameters.Except<Parameter>(
                reversed ? layers!.SelectMany(layer => layer.parameters()) : [],
                ReferenceEqualityComparer.Instance
            ),
        ];
        IList<Tensor> found = autograd.grad([loss], reversed ? [.. direct, features] : direct);
        foreach (var (parameter, gradient) in direct.Zip(found))
        {
            gradients[parameter] = gradient;
        }

        foreach (var (layer, module) in reversed ? pass!.Backward(found[^1].contiguous().Floats()).Zip(layers!) : [])
        {
            foreach (var (name, parameter) in module.named_parameters())
            {
                gradients[parameter] = tensor(layer.Array(name)).view(parameter.shape);
            }
        }

        return gradients;
    }

    public void Dispose() => pass?.Dispose();
}
