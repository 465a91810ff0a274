namespace Nestor.Learning;

/// <summary>
/// Frees the tensors made on this thread while it is open, and owns the scalars. TorchSharp does not keep a scalar
/// alive during the native call that reads it, so a collection on another thread can free it first. Hence: never pass a
/// number where a Scalar is taken, and use no call that makes one inside, such as +, −, square() or TorchSharp's
/// optimisers.
/// </summary>
internal sealed class TorchScope : IDisposable
{
    private readonly DisposeScope tensors;
    private readonly List<Scalar> scalars = [];

    public TorchScope()
    {
        TorchRuntime.Enter();
        tensors = NewDisposeScope();
    }

    public Scalar this[double value]
    {
        get
        {
            scalars.Add(value);
            return scalars[^1];
        }
    }

    /// <summary>Takes over a tensor from another thread.</summary>
    public Tensor Adopt(Tensor tensor) => tensor.MoveToOtherDisposeScope(tensors);

    public void Dispose()
    {
        tensors.Dispose();
        scalars.ForEach(scalar => scalar.Dispose());
    }
}
