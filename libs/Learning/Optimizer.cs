using TorchSharp.Modules;

namespace Nestor.Learning;

/// <summary>
/// PyTorch's AdamW, RMSprop and SGD with momentum, at their default constants, on all the parameters as one vector.
/// TorchSharp's own are not safe beside other threads; see <see cref="TorchScope"/>. Weight decay is decoupled in all
/// three.
/// </summary>
internal sealed class Optimizer : IDisposable
{
    private const string Means = "means";
    private const string Squares = "squares";
    private const string Steps = "steps";

    private readonly Parameter[] parameters;
    private readonly Descent descent;
    private readonly double weightDecay;
    private readonly Tensor means;
    private readonly Tensor squares;

    /// <param name="saved">From <see cref="Save"/>; null to start.</param>
    public Optimizer(Parameter[] parameters, Descent descent, double weightDecay, Weights? saved)
    {
        this.parameters = parameters;
        this.descent = descent;
        this.weightDecay = weightDecay;
        StepsTaken = (int)(saved?.Scalar(Steps) ?? 0);
        Array.ForEach(parameters, parameter => parameter.requires_grad = true);
        means = Start(Means);
        squares = Start(Squares);

        Tensor Start(string name) =>
            tensor(
                saved is null
                    ? new float[parameters.Sum(parameter => parameter.numel())]
                    : [.. saved[name].Values.Select(value => (float)value)],
                device: parameters[0].device
            );
    }

    public int StepsTaken { get; private set; }

    /// <param name="gradient">Of every parameter in turn.</param>
    public void Step(Tensor gradient, double rate)
    {
        using var scope = new TorchScope();
        using IDisposable updating = no_grad();
        StepsTaken++;
        Tensor direction = descent switch
        {
            Descent.Momentum => means.mul_(scope[0.9]).add_(gradient, scope[1]),
            Descent.RmsProp => gradient.div(Root(0.99, 1)),
            _ => means
                .mul_(scope[0.9])
                .add_(gradient, scope[0.1])
                .div(Root(0.999, 1 - Math.Pow(0.999, StepsTaken)))
                .div_(scope[1 - Math.Pow(0.9, StepsTaken)]),
        };
        foreach (
            var (parameter, own) in parameters.Zip(
                direction.split([.. parameters.Select(parameter => parameter.numel())])
            )
        )
        {
            parameter.mul_(scope[1 - (rate * weightDecay)]).add_(own.view(parameter.shape), scope[-rate]);
        }

        Tensor Root(double kept, double correction) =>
            squares
                .mul_(scope[kept])
                .addcmul_(gradient, gradient, scope[1 - kept])
                .div(scope[correction])
                .sqrt_()
                .add_(scope[1e-8], scope[1]);
    }

    public Weights Save()
    {
        using var scope = new TorchScope();
        return new Weights
        {
            [Means] = Network.ToArray(means),
            [Squares] = Network.ToArray(squares),
            [Steps] = new([1], [StepsTaken]),
        };
    }

    public void Dispose()
    {
        means.Dispose();
        squares.Dispose();
    }
}
