namespace Nestor.Quant.Metamodels;

/// <summary>An array of a model's numbers, in row-major order.</summary>
/// <param name="SinglePrecision">Whether the model holds them as floats.</param>
public sealed record WeightArray(int[] Shape, double[] Values, bool SinglePrecision = false);

/// <summary>All that a trained metamodel is, beside its spec, by name.</summary>
public sealed class Weights() : SortedDictionary<string, WeightArray>(StringComparer.Ordinal)
{
    public double Scalar(string name) => this[name].Values[0];
}
