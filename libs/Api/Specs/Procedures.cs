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

    int PilotStates { get; set; }

    bool HasPilotStates { get; }

    Sampling Sampling { get; set; }

    void ClearPilotInner();

    void ClearPilotScenarios();

    void ClearPilotStates();
}

public static class Procedures
{
    /// <summary>
    /// Of the standard procedure that others are set against, where they name no number of their own.
    /// </summary>
    public const int UsualInner = 1000;

    /// <summary>For a valuation under a procedure that names no number for it. One state can afford many.</summary>
    public const int ValuationPaths = 1_000_000;

    /// <summary>From each state of the pilot of a model on returns.</summary>
    public const int UsualPilotInner = 100;

    /// <summary>Two antithetic pairs, which are the fewest that show their own noise.</summary>
    public const int FewInner = 4;

    public const string NoEngineForBalance =
        "no exact engine covers a guarantee that ratchets beside a balance for a death benefit or a withdrawal limit";

    // Either takes a minute or two on one thread: path steps on several factors, and on one index.
    private const double MostFactorSteps = 5e9;
    private const double MostIndexSteps = 5e10;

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
    /// <remarks>A book's policies share their noise, so each needs only a pilot's paths or a few.</remarks>
    public static ProcedureSpec FullSimulation(this RunSpec spec)
    {
        IMetamodelProcedure staged = spec.Procedure.Staged()!;
        int ofBook = staged.HasPilotInner && !spec.UsesGreekSurface() ? staged.PilotInner : FewInner;
        return Standard(spec.Procedure.TwoStage?.Inner ?? (spec.Book is null ? UsualInner : ofBook), staged.Sampling);
    }

    /// <summary>A book's valuation or audit has a control variate only if its run can afford one a policy.</summary>
    public static Sampling BookSampling(this ProcedureSpec run) =>
        (run.Standard?.Sampling ?? run.Staged()?.Sampling) is null or Sampling.Controlled
            ? Sampling.Controlled
            : Sampling.Antithetic;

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
            return $"no exact engine covers {FactorsOf(spec)}";
        }

        bool isLognormal =
            spec.Market?.ModelCase
            is null
                or MarketSpec.ModelOneofCase.None
                or MarketSpec.ModelOneofCase.Gbm
                or MarketSpec.ModelOneofCase.RegimeSwitching;
        return isLognormal ? null : $"no exact engine covers a {spec.Market!.ModelCase.ShortName()} market";
    }

    /// <summary>What the spec has that the delta surface and learned hedges do not take; null if nothing.</summary>
    public static string? NoDeltaSurface(this RunSpec spec)
    {
        if (spec.Book is not null)
        {
            return "a book";
        }

        if (spec.HasSeveralFactors())
        {
            return FactorsOf(spec);
        }

        return spec.HasHorizon() ? "a horizon" : null;
    }

    /// <summary>Whether the standard procedure would take several times as long as a Greek surface.</summary>
    /// <param name="inner">Its paths from each state.</param>
    public static bool IsTooLargeToSimulate(this RunSpec spec, Book book, int inner)
    {
        if (!spec.ValuesScenarios() || spec.Hedge.Delta == DeltaMethod.FrozenLapse)
        {
            return false;
        }

        // A file has not been read yet. A history has few windows, and another file is taken to be of the usual size.
        ScenariosSpec scenarios = spec.Scenarios!;
        int ofFile = scenarios.Backtest is null ? 1000 : 100;
        int periods = spec.HasHorizon() ? scenarios.Horizon : book.Horizon;
        bool isHedged = spec.Hedge.Strategy != HedgeStrategy.None;
        double stepsEach = inner * book.Sum(term => InnerSteps(term, periods, isHedged));
        double most = spec.HasSeveralFactors() ? MostFactorSteps : MostIndexSteps;
        return (scenarios.HasCount ? scenarios.Count : ofFile) * stepsEach > most;
    }

    /// <summary>One inner path runs to the term from each date of the hedge, and from the horizon.</summary>
    public static double InnerSteps(int term, int periods, bool isHedged)
    {
        int left = Math.Max(term - periods, 0);
        double hedged = isHedged ? ((term * (term + 1.0)) - (left * (left + 1.0))) / 2 : 0;
        return hedged + left;
    }

    private static string FactorsOf(RunSpec spec) =>
        spec.HedgesRho() ? "a hedge of rho" : "a yield curve, or several indices or funds";
}
