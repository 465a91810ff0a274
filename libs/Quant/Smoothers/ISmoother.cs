namespace Nestor.Quant.Smoothers;

/// <summary>A fit of noisy labels on a few standardised features. Threads may share one.</summary>
public interface ISmoother
{
    /// <summary>What cross-validation chose.</summary>
    IReadOnlyList<Choice> Choices { get; }

    /// <param name="features">Row by row.</param>
    double[] Predict(float[] features);

    /// <summary>For each row in turn, the pulls of <see cref="Measures.FitNoise"/>.</summary>
    double[] Pulls(float[] features);
}

/// <param name="AtLimit">Whether the search ended at a value beyond which it cannot go.</param>
public sealed record Choice(string Name, double Value, bool AtLimit = false);

/// <summary>
/// Noisy labels, whose features are made again when they are needed, so that they are never all held.
/// </summary>
/// <param name="Width">The features in a row.</param>
/// <param name="Features">Of so many examples from one. Threads call it at once.</param>
public sealed record TrainingSet(double[] Labels, int Width, Func<int, int, float[]> Features)
{
    public int Count => Labels.Length;
}
