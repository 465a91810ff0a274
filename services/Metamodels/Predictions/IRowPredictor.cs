namespace Nestor.Metamodels.Predictions;

/// <summary>A loaded model. Threads may share one.</summary>
internal interface IRowPredictor
{
    Model Model { get; }

    /// <summary>A bad row gets its own error.</summary>
    Prediction[] Predict(IReadOnlyList<PredictionRow> rows);
}
