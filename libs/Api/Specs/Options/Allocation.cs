namespace Nestor.Api.Specs;

/// <summary>How a procedure for options spends its budget.</summary>
/// <param name="Simulated">The scenarios that get inner paths, or exact values.</param>
/// <param name="Inner">Paths for each. 0 for the exact procedure.</param>
/// <param name="Measured">The scenarios whose losses are measured, which are the first.</param>
/// <param name="FirstSimulated">Above 0 where those measured are fresh ones.</param>
public sealed record Allocation(long Simulated, long Inner, long Measured, long FirstSimulated = 0)
{
    /// <summary>
    /// The most that a budget alone gives a smoother whose work grows as their square, and a network.
    /// </summary>
    private const int NeighbourScenarios = 10_000;
    private const int NetworkScenarios = 100_000;

    /// <summary>
    /// Null where it is found as the run goes: for the multilevel procedure, and for the standard one with only a
    /// budget.
    /// </summary>
    public static Allocation? Of(RunSpec spec)
    {
        ProcedureSpec procedure = spec.Procedure;
        long? count = spec.Scenarios?.Count;
        long? inner = procedure.GivenInner();
        long? budget = procedure.Budgeted() is { HasBudget: true } given ? given.Budget : null;
        if (procedure.Exact is not null || procedure.LikelihoodRatio is not null)
        {
            return new Allocation(count ?? budget ?? 0, budget ?? 0, count ?? budget ?? 0);
        }

        if (procedure.Multilevel is not null || (procedure.Standard is not null && (count ?? inner) is null))
        {
            return null;
        }

        long most = procedure.SingleStage is { } network
            ? network.HasPilotScenarios
                ? network.PilotScenarios
                : NetworkScenarios
            : procedure.IsLocal()
                ? NeighbourScenarios
                : Limits.Scenarios;
        long simulated = count is { } all
            ? procedure.SingleStage is null
                ? all
                : Math.Min(all, most)
            : inner is null
                ? Math.Min(budget!.Value, most)
                : Math.Min(budget!.Value / inner.Value, procedure.SingleStage is null ? long.MaxValue : most);
        inner ??=
            budget is { } total ? total / Math.Max(simulated, 1)
            : procedure.SingleStage is not null || procedure.IsLocal() ? 100
            : 1;
        return procedure.Smoothing() is { HasFreshScenarios: true, FreshScenarios: var fresh }
            ? new(simulated, inner.Value, fresh, fresh)
            : new(simulated, inner.Value, count ?? simulated);
    }
}
