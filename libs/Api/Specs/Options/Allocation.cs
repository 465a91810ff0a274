namespace Nestor.Api.Specs;

/// <summary>A procedure that can be given a number of inner paths in all.</summary>
public interface IBudgeted
{
    long Budget { get; set; }

    bool HasBudget { get; }
}

/// <summary>A procedure that fits a function of the state to noisy losses.</summary>
public interface ISmoothing : IBudgeted
{
    int Inner { get; }

    bool HasInner { get; }

    int FreshScenarios { get; }

    bool HasFreshScenarios { get; }
}

/// <summary>How a procedure for options spends its budget.</summary>
/// <param name="Simulated">The scenarios that get inner paths, or exact values.</param>
/// <param name="Inner">Paths for each. 0 for the exact procedure.</param>
/// <param name="Measured">The scenarios whose losses are measured, which are the first.</param>
/// <param name="FirstSimulated">Above 0 where those measured are fresh ones.</param>
public sealed record Allocation(long Simulated, long Inner, long Measured, long FirstSimulated = 0)
{
    /// <summary>The most that a budget alone gives a smoother whose work grows as their square, and a network.</summary>
    private const int NeighbourScenarios = 10_000, NetworkScenarios = 100_000;

    /// <summary>Null where it is found as the run goes: for the multilevel procedure, and for the standard one with only a budget.</summary>
    public static Allocation? Of(RunSpec spec)
    {
        ProcedureSpec procedure = spec.Procedure;
        long? count = spec.Scenarios?.Count, inner = procedure.GivenInner(), budget = procedure.Budgeted() is { HasBudget: true } given ? given.Budget : null;
        if (procedure.Exact is not null || procedure.LikelihoodRatio is not null)
        {
            return new Allocation(count ?? budget ?? 0, budget ?? 0, count ?? budget ?? 0);
        }

        if (procedure.Multilevel is not null || (procedure.Standard is not null && (count ?? inner) is null))
        {
            return null;
        }

        long most = procedure.SingleStage is { } network ? network.HasPilotScenarios ? network.PilotScenarios : NetworkScenarios : procedure.IsLocal() ? NeighbourScenarios : Limits.Scenarios;
        long simulated = count is { } all ? procedure.SingleStage is null ? all : Math.Min(all, most)
            : inner is null ? Math.Min(budget!.Value, most) : Math.Min(budget!.Value / inner.Value, procedure.SingleStage is null ? long.MaxValue : most);
        inner ??= budget is { } total ? total / Math.Max(simulated, 1) : procedure.SingleStage is not null || procedure.IsLocal() ? 100 : 1;
        return procedure.Smoothing() is { HasFreshScenarios: true, FreshScenarios: var fresh } ? new(simulated, inner.Value, fresh, fresh) : new(simulated, inner.Value, count ?? simulated);
    }
}

public static class OptionProcedures
{
    public static IBudgeted? Budgeted(this ProcedureSpec procedure) => procedure.Smoothing() ?? procedure.Standard ?? procedure.SingleStage ?? procedure.LikelihoodRatio ?? (IBudgeted?)procedure.Multilevel;

    public static ISmoothing? Smoothing(this ProcedureSpec procedure) => procedure.Regression ?? procedure.Knn ?? procedure.Kernel ?? (ISmoothing?)procedure.Krr;

    /// <summary>Whether it averages the scenarios near each one.</summary>
    public static bool IsLocal(this ProcedureSpec procedure) => procedure.Knn is not null || procedure.Kernel is not null;

    public static bool Learns(this ProcedureSpec procedure) => procedure.Smoothing() is not null || procedure.SingleStage is not null;

    /// <summary>The power of the budget that its MSE falls as, where theory gives one that does not depend on the book.</summary>
    public static double? TheoreticalSlope(this ProcedureSpec procedure) => procedure.Standard is not null ? -2.0 / 3 : procedure.IsLocal() || procedure.SingleStage is not null ? null : -1;

    /// <summary>The exact procedure's budget is its scenarios.</summary>
    internal static RunSpec WithBudget(this RunSpec spec, long budget)
    {
        RunSpec copy = spec.Clone();
        copy.Procedure?.Budgeted()?.Budget = budget;
        copy.Scenarios = copy.Procedure?.Budgeted() is null ? new ScenariosSpec { Count = int.CreateSaturating(budget) } : copy.Scenarios;
        return copy;
    }

    internal static int? GivenInner(this ProcedureSpec procedure) =>
        procedure.Standard is { HasInner: true } standard ? standard.Inner
        : procedure.SingleStage is { HasPilotInner: true } network ? network.PilotInner
        : procedure.Smoothing() is { HasInner: true } smoothing ? smoothing.Inner : null;
}
