using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Staged;

/// <summary>How a kind of metamodel gives every scenario's loss.</summary>
internal interface IPredictions
{
    Effort Effort { get; }

    Task<Predictions> PredictAsync(RunContext context, Model model);
}

internal sealed record Predictions(LossEstimate Estimate)
{
    /// <summary>The share of the scenarios that lie outside what the model was trained on, where that is known.</summary>
    public double ExtrapolatedShare { get; init; }

    /// <summary>The steps of one inner path from every state that needs one; null if they were not counted.</summary>
    public long? LiveSteps { get; init; }
}
