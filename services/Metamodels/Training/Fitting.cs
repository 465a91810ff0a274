using Nestor.Api.Specs;

namespace Nestor.Metamodels.Training;

/// <summary>A model in the making.</summary>
/// <param name="Report">Told of the epochs so far, once they are safe from a crash.</param>
internal record Assignment(Model Model, SourcePool? Pool, Action<TrainResponse> Report, CancellationToken Cancellation)
{
    public RunSpec Spec => Model.Spec;

    public MetamodelSpec Metamodel => Spec.Procedure.Metamodel()!;
}

/// <summary>One that learns from scenarios and their losses.</summary>
internal sealed record Fitting : Assignment
{
    public Fitting(Assignment assignment, PilotData data, Examples training)
        : base(assignment)
    {
        Data = data;
        Training = training;
    }

    public PilotData Data { get; }

    public Examples Training { get; }
}
