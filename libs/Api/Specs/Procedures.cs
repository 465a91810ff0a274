using Nestor.Api.Annuities;
using Nestor.Api.Text;
using Nestor.Quant.MonteCarlo;

namespace Nestor.Api.Specs;

/// <summary>What the single-stage and two-stage procedures have in common.</summary>
public interface IMetamodelProcedure
{
    MetamodelSpec Metamodel { get; set; }

    int PilotInner { get; set; }

    bool HasPilotInner { get; }

    int PilotScenarios { get; set; }

    bool HasPilotScenarios { get; }

    Sampling Sampling { get; set; }

    void ClearPilotInner();

    void ClearPilotScenarios();
}

public static class Procedures
{
    /// <summary>
    /// Of the standard procedure that others are set against, where they name no number of their own.
    /// </summary>
    public const int UsualInner = 1000;

    /// <summary>For a valuation under a procedure that names no number for it. One state can afford many.</summary>
    public const int ValuationPaths = 1_000_000;

    public const string NoEngineForBalance =
        "no exact engine covers a guarantee that ratchets beside a balance for a death benefit or a withdrawal limit";

    private const string SeveralFactors = "a yield curve, a hedge of rho, or several indices or funds";

    public static ProcedureSpec Exact => new() { Exact = new ExactSpec() };

    public static IMetamodelProcedure? Staged(this ProcedureSpec? procedure) =>
        (IMetamodelProcedure?)procedure?.SingleStage ?? procedure?.TwoStage;

    public static MetamodelSpec? Metamodel(this ProcedureSpec? procedure) => procedure.Staged()?.Metamodel;

    public static string MetamodelPath(this RunSpec spec) =>
        $"procedure.{spec.Procedure.KindCase.ShortName()}.metamodel";

    /// <summary>Antithetic gives way to plain where the number does not allow pairs.</summary>
    public static ProcedureSpec Standard(int inner, Sampling sampling = Sampling.Controlled) =>
        new()
        {
            Standard = new StandardSpec
            {
                Inner = inner,
                Sampling =
                    sampling == Sampling.Antithetic && !new InnerSampling(inner).Antithetic ? Sampling.Plain : sampling,
            },
        };

    /// <summary>The standard procedure that a metamodel procedure stands in for.</summary>
    public static ProcedureSpec FullSimulation(this ProcedureSpec procedure) =>
        Standard(procedure.TwoStage?.Inner ?? UsualInner, procedure.Staged()!.Sampling);

    /// <summary>With no hedge, a scenario's loss is its own cash flows, and needs no engine at all.</summary>
    public static bool ExactApplies(this RunSpec spec) =>
        spec.NoEngine() is null || (spec.Valuation is null && !spec.ValuesScenarios());

    /// <summary>Why the exact engine does not cover the spec's market and annuity; null if it does.</summary>
    public static string? NoEngine(this RunSpec spec) =>
        spec.NoEngineForMarket() ?? (spec.Annuity?.TracksBalance() == true ? NoEngineForBalance : null);

    public static string? NoEngineForMarket(this RunSpec spec)
    {
        if (spec.HasSeveralFactors())
        {
            return $"no exact engine covers {SeveralFactors}";
        }

        bool isLognormal =
            spec.Market?.ModelCase
            is null
                or MarketSpec.ModelOneofCase.None
                or MarketSpec.ModelOneofCase.Gbm
                or MarketSpec.ModelOneofCase.RegimeSwitching;
        return isLognormal ? null : $"no exact engine covers a {spec.Market!.ModelCase.ShortName()} market";
    }

    /// <summary>What the spec has that metamodels and learned hedges do not take; null if nothing.</summary>
    public static string? NoMetamodel(this RunSpec spec)
    {
        if (spec.HasSeveralFactors())
        {
            return SeveralFactors;
        }

        return spec.HasHorizon() ? "a horizon" : null;
    }
}
