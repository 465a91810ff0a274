using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Risk.Hedging;
using Nestor.Risk.Losses;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Annuities;

/// <summary>Finds the procedure that gives a book's losses.</summary>
internal static class LossProcedures
{
    /// <param name="direct">Of every scenario, by the spec's own valuer or the one that its metamodel stands in for.</param>
    public static ILossProcedure For(LossRequest direct, AnnuityServices services)
    {
        if (direct.Run.Spec.Hedge.HasRule())
        {
            return new StrategyProcedure(direct, services);
        }

        return AsksForMetamodel(direct) && !HasTooFewToLearn(direct)
            ? new StagedProcedure(direct, services.Metamodels)
            : new DirectProcedure(direct);
    }

    public static bool IsOnGreekSurface(LossRequest direct) =>
        AsksForMetamodel(direct) && direct.Run.Spec.UsesGreekSurface();

    /// <summary>Whether the scenarios are simulated after all, since a metamodel would have too few to learn from.</summary>
    public static bool HasTooFewToLearn(LossRequest direct) =>
        AsksForMetamodel(direct)
        && !IsOnGreekSurface(direct)
        && !direct.Run.Spec.Procedure.Metamodel()!.HasModel
        && direct.Count < Limits.LeastPilotScenarios;

    private static bool AsksForMetamodel(LossRequest direct) =>
        direct.InnerValuer is not null
        && !direct.Run.Spec.Hedge.HasRule()
        && direct.Run.Spec.Procedure.Staged() is not null;
}
