using System.Numerics.Tensors;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// The figures of one scenario's returns by which it is judged to be like a model's training scenarios.
/// </summary>
public readonly record struct ReturnProfile(double Least, double Most, double Mean, double Volatility)
{
    public static ReturnProfile Of(ReadOnlySpan<float> returns)
    {
        double mean = (double)TensorPrimitives.Sum(returns) / returns.Length;
        double square = (double)TensorPrimitives.SumOfSquares(returns) / returns.Length;
        return new ReturnProfile(
            TensorPrimitives.Min(returns),
            TensorPrimitives.Max(returns),
            mean,
            Math.Sqrt(Math.Max(square - (mean * mean), 0))
        );
    }
}
