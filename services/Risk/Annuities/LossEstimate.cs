using Nestor.Quant.Measures;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Every scenario's loss, as a procedure found it.</summary>
/// <param name="Jobs">What it spent.</param>
internal sealed record LossEstimate(double[] Losses, double[] Unhedged, IReadOnlyList<Job> Jobs)
{
    /// <summary>Inner paths behind each loss that is measured; 0 where none is simulated.</summary>
    public int Inner { get; init; }

    /// <summary>Null unless there are two inner samples or more.</summary>
    public InnerNoise? Noise { get; init; }

    /// <summary>A metamodel's losses, before any second stage.</summary>
    public double[]? Predicted { get; init; }

    /// <summary>The scenarios of a second stage.</summary>
    public IReadOnlySet<int>? Resimulated { get; init; }
}

/// <summary>A procedure for the losses.</summary>
internal interface ILossProcedure
{
    IEnumerable<Effort> Efforts { get; }

    double PathSteps { get; }

    Task<LossEstimate> EstimateAsync(RunContext context);

    /// <summary>Called once the measures, the budget and the audit are in the result.</summary>
    Task ConcludeAsync(RunContext context) => Task.CompletedTask;
}

/// <summary>Every scenario through the exact engine, or through the same inner simulation.</summary>
internal sealed class DirectProcedure(LossRequest request) : ILossProcedure
{
    private readonly LossJob job = LossJob.For("scenarios", request);

    public IEnumerable<Effort> Efforts => [job.Effort];

    public double PathSteps => request.Count * request.PathStepsEach;

    public async Task<LossEstimate> EstimateAsync(RunContext context) => new((await context.RunAsync(job)).Losses, job.Unhedged, [job]) { Inner = request.Inner, Noise = job.Noise() };
}
