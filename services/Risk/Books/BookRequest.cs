using Nestor.Hosting.Storage;
using Nestor.Quant.Books;

namespace Nestor.Risk.Books;

/// <summary>A book in some scenarios, and where its deltas come from.</summary>
/// <param name="Procedure">Null for no hedge.</param>
internal sealed record BookRequest(RunSpec Spec, BookPolicy[] Policies, ProcedureSpec? Procedure, ScenarioSource Source)
{
    /// <summary>
    /// A date of one policy in one scenario, and a date of its grid, take about as long as this many path steps.
    /// </summary>
    private const double OuterWork = 25,
        GridWork = 2e6;

    /// <summary>Places in the source, in rising order; null for all.</summary>
    public int[]? Scenarios { get; init; }

    public InnerDraws Draws { get; init; }

    public int Count => Scenarios?.Length ?? Source.Count;

    public int Estimates =>
        Procedure is null ? 0
        : Procedure.Standard is null ? 1
        : PolicyInBook.SimulatedEstimates;

    public double PathStepsEach(int term) => (Procedure?.Standard?.Inner ?? 0) * (term + 1.0) * term / 2;

    /// <summary>Of one policy in some scenarios of one shard.</summary>
    public double Work(int term, double scenarios) =>
        (scenarios * (PathStepsEach(term) + (OuterWork * term))) + (Procedure?.Exact is null ? 0 : GridWork * term);
}
