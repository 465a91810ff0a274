namespace Nestor.Learning;

public enum Descent
{
    Adam,
    Momentum,
    RmsProp,
}

/// <param name="LearningRate">Of the first epoch.</param>
/// <param name="Clip">
/// The largest norm of a gradient, which keeps one wild batch from undoing a recurrent layer; 0 for none.
/// </param>
public sealed record TrainingSettings(
    ulong Seed,
    Descent Descent,
    double LearningRate,
    int BatchSize,
    double Clip,
    double WeightDecay,
    double Dropout
)
{
    /// <summary>The most passes over the training scenarios.</summary>
    public required int Epochs { get; init; }

    /// <summary>Epochs with no better validation error after which to stop.</summary>
    public required int Patience { get; init; }

    /// <summary>The learning rate's factor after each epoch. Small last steps average the labels' noise out.</summary>
    public required double Decay { get; init; }

    /// <summary>
    /// Each step closes this times the learning rate of the gap between the first dense layer's weights for
    /// neighbouring dates.
    /// </summary>
    public double Smoothing { get; init; }
}

/// <summary>Errors are mean squares over the variance of the training losses.</summary>
public sealed record EpochReport(
    int Number,
    double TrainingMse,
    double ValidationMse,
    double LearningRate,
    double Seconds
);

/// <summary>
/// Training at the end of an epoch. Going on from it gives the weights that an unbroken training would.
/// </summary>
/// <param name="Average">Of the last epochs' weights, which is what is validated and kept.</param>
public sealed record TrainingState(
    Weights Weights,
    Weights Average,
    Weights Best,
    Weights Optimizer,
    IReadOnlyList<EpochReport> Curve,
    int Restarts
)
{
    public EpochReport BestEpoch => Curve.MinBy(epoch => epoch.ValidationMse)!;
}
