namespace Nestor.Quant.Metamodels;

/// <summary>An array of a model's numbers, in row-major order.</summary>
/// <param name="SinglePrecision">Whether the model holds them as floats.</param>
public sealed record WeightArray(int[] Shape, double[] Values, bool SinglePrecision = false);

/// <summary>All that a trained metamodel is, beside its spec, by name.</summary>
public sealed class Weights() : SortedDictionary<string, WeightArray>(StringComparer.Ordinal)
{
    /// <summary>Of two arrays with one name, the later stands.</summary>
    public static Weights Of(IEnumerable<(string Name, WeightArray Array)> arrays)
    {
        var weights = new Weights();
        foreach (var (name, array) in arrays)
        {
            weights[name] = array;
        }

        return weights;
    }

    public Weights With(Weights changed) => Of(this.Concat(changed).Select(pair => (pair.Key, pair.Value)));

    public double Scalar(string name) => this[name].Values[0];
}
