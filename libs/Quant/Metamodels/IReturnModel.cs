namespace Nestor.Quant.Metamodels;

/// <summary>
/// A metamodel of a scenario's loss from its simple returns alone (Li 2025, equation 3.11). Threads may share one.
/// </summary>
public interface IReturnModel
{
    /// <param name="returns">A whole term for each scenario in turn.</param>
    double[] Predict(ReadOnlySpan<float> returns);
}

/// <summary>Scenarios with their noisy losses.</summary>
/// <param name="Returns">A whole term for each scenario in turn.</param>
public sealed record Examples(float[] Returns, double[] Losses)
{
    public int Count => Losses.Length;

    public int RowLength => Returns.Length / Count;

    public ReadOnlySpan<float> Row(int example) => Returns.AsSpan(example * RowLength, RowLength);

    public Examples Take(IReadOnlyList<int> examples)
    {
        float[] returns = new float[examples.Count * RowLength];
        for (int row = 0; row < examples.Count; row++)
        {
            Row(examples[row]).CopyTo(returns.AsSpan(row * RowLength));
        }

        return new Examples(returns, [.. examples.Select(example => Losses[example])]);
    }
}
