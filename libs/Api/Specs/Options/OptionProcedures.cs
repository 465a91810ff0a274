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

public static class OptionProcedures
{
    public static IBudgeted? Budgeted(this ProcedureSpec procedure) =>
        procedure.Smoothing()
        ?? procedure.Standard
        ?? procedure.SingleStage
        ?? procedure.LikelihoodRatio
        ?? (IBudgeted?)procedure.Multilevel;

    public static ISmoothing? Smoothing(this ProcedureSpec procedure) =>
        procedure.Regression ?? procedure.Knn ?? procedure.Kernel ?? (ISmoothing?)procedure.Krr;

    /// <summary>Whether it averages the scenarios near each one.</summary>
    public static bool IsLocal(this ProcedureSpec procedure) =>
        procedure.Knn is not null || procedure.Kernel is not null;

    public static bool Learns(this ProcedureSpec procedure) =>
        procedure.Smoothing() is not null || procedure.SingleStage is not null;

    /// <summary>
    /// The power of the budget that its MSE falls as, where theory gives one that does not depend on the book.
    /// </summary>
    public static double? TheoreticalSlope(this ProcedureSpec procedure) =>
        procedure.Standard is not null ? -2.0 / 3
        : procedure.IsLocal() || procedure.SingleStage is not null ? null
        : -1;

    /// <summary>The exact procedure's budget is its scenarios.</summary>
    internal static RunSpec WithBudget(this RunSpec spec, long budget)
    {
        RunSpec copy = spec.Clone();
        copy.Procedure?.Budgeted()?.Budget = budget;
        copy.Scenarios = copy.Procedure?.Budgeted() is null
            ? new ScenariosSpec { Count = int.CreateSaturating(budget) }
            : copy.Scenarios;
        return copy;
    }

    internal static int? GivenInner(this ProcedureSpec procedure) =>
        procedure.Standard is { HasInner: true } standard ? standard.Inner
        : procedure.SingleStage is { HasPilotInner: true } network ? network.PilotInner
        : procedure.Smoothing() is { HasInner: true } smoothing ? smoothing.Inner
        : null;
}
