using Nestor.Api.Text;
using Nestor.Quant.Options;

namespace Nestor.Api.Specs;

/// <summary>Chooses or checks the procedure and the audit for a book of options.</summary>
internal static class OptionProcedureRules
{
    private const string NoFormula = "under heston only a european has a closed form";

    /// <summary>
    /// The fewest scenarios that a metamodel is fitted to, and the least budgets of procedures that need a pilot.
    /// </summary>
    private const int LeastScenarios = 100;
    private const int LeastSplit = 1000;
    private const int LeastMultilevel = 10_000;

    /// <summary>Returns the choice and its reason, if the spec named no procedure.</summary>
    /// <param name="portfolio">Null when the book is at fault, or still in its file.</param>
    public static string? Resolve(RunSpec spec, Portfolio? portfolio, Findings findings)
    {
        string? choice = spec.Procedure is not null
            ? null
            : "No procedure was given, so it is "
                + $"{(spec.HasClosedForms() ? "exact: every position has a closed form" : $"standard: {NoFormula}")}.";
        ProcedureSpec procedure = spec.Procedure ??= spec.HasClosedForms()
            ? Procedures.Exact
            : new ProcedureSpec { Standard = new StandardSpec() };
        string path = $"procedure.{procedure.KindCase.ShortName()}";
        int before = findings.Faults.Count;
        if (
            procedure.TwoStage is not null
            || !findings.OneOf(
                "procedure",
                procedure.KindCase != default,
                "exact",
                "standard",
                "regression",
                "knn",
                "kernel",
                "krr",
                "likelihood_ratio",
                "multilevel",
                "single_stage"
            )
        )
        {
            return choice;
        }

        findings.Check(
            path,
            procedure.Exact is null || spec.HasClosedForms(),
            $"{NoFormula}; use standard, regression or another procedure that simulates"
        );
        findings.Check(
            path,
            procedure.LikelihoodRatio is null || spec.Market?.Heston is null,
            "needs the density of a step from one state to the next, and heston has none in closed form; "
                + "use regression or krr"
        );
        ResolveBudget(spec, path, findings);
        ResolveSettings(spec, portfolio, path, findings);
        if (findings.Faults.Count == before && portfolio is not null)
        {
            CheckAllocation(spec, portfolio, path, findings);
        }

        spec.Audit =
            spec.Audit is not (AuditMethod.Unspecified or AuditMethod.Auto) ? spec.Audit
            : procedure.Multilevel is not null ? AuditMethod.None
            : spec.HasClosedForms() ? AuditMethod.Exact
            : AuditMethod.Sampled;
        if (
            findings.Choice("audit", spec.Audit)
            && findings.Check(
                "audit",
                procedure.Multilevel is null || spec.Audit == AuditMethod.None,
                "multilevel gives no loss for any one scenario, so there is none to audit; use auto or none"
            )
        )
        {
            findings.Check(
                "audit",
                spec.Audit != AuditMethod.Exact || spec.HasClosedForms(),
                $"{NoFormula}; use auto, sampled or none"
            );
        }

        ProcedureRules.ResolveAuditSample(spec, Limits.OptionInnerPaths, findings);
        spec.Device =
            spec.Device == Device.Unspecified && procedure.SingleStage is not null ? Device.Auto : spec.Device;
        if (spec.Device != Device.Unspecified)
        {
            findings.Choice("device", spec.Device);
        }

        return choice;
    }

    private static void ResolveBudget(RunSpec spec, string path, Findings findings)
    {
        ProcedureSpec procedure = spec.Procedure;
        if (procedure.Budgeted() is not { } budgeted)
        {
            spec.Scenarios ??= new ScenariosSpec { Count = 100_000 };
            return;
        }

        if (
            !budgeted.HasBudget
            && !(spec.Scenarios is not null && (procedure.Learns() || procedure.GivenInner() is not null))
        )
        {
            budgeted.Budget =
                procedure.LikelihoodRatio is not null ? spec.Scenarios?.Count ?? 50_000
                : procedure.Learns() ? 1_000_000
                : procedure.Standard is not null && spec.Scenarios is { } given
                    ? (long)given.Count * Procedures.UsualInner
                : 10_000_000;
        }

        if (budgeted.HasBudget)
        {
            findings.Count(
                $"{path}.budget",
                budgeted.Budget,
                1,
                procedure.LikelihoodRatio is null ? Limits.Budget : Limits.WeightedPaths
            );
        }

        if (procedure.GivenInner() is { } inner)
        {
            findings.Count(
                $"{path}.{(procedure.SingleStage is null ? "" : "pilot_")}inner",
                inner,
                1,
                Limits.OptionInnerPaths
            );
        }

        if (procedure.Smoothing() is { HasFreshScenarios: true } smoothing)
        {
            findings.Count($"{path}.fresh_scenarios", smoothing.FreshScenarios, 1, Limits.Scenarios);
        }
    }

    private static void ResolveSettings(RunSpec spec, Portfolio? portfolio, string path, Findings findings)
    {
        switch (spec.Procedure.Budgeted())
        {
            case StandardSpec standard:
                standard.Sampling = ResolveSampling(standard.Sampling, path, findings);
                break;
            case RegressionSpec regression:
                regression.Basis = regression.Basis == default ? Basis.Laguerre : regression.Basis;
                findings.Choice($"{path}.basis", regression.Basis);
                regression.Degree = regression.HasDegree ? regression.Degree : 3;
                findings.Count($"{path}.degree", regression.Degree, 1, 10);
                regression.CrossTerms = regression.CrossTerms;
                break;
            case KnnSpec { HasNeighbours: true } knn:
                findings.Count(
                    $"{path}.neighbours",
                    knn.Neighbours,
                    1,
                    Quant.Smoothers.NearestNeighbours.MostNeighbours
                );
                break;
            case KernelSpec { HasBandwidth: true } kernel:
                findings.Between($"{path}.bandwidth", kernel.Bandwidth, 1e-4, 100);
                break;
            case KrrSpec krr:
                if (krr.HasCentres)
                {
                    findings.Count($"{path}.centres", krr.Centres, 2, Limits.Terms);
                }

                findings.Check(
                    $"{path}.smoothness",
                    !krr.HasSmoothness || krr.Smoothness is 0.5 or 1.5 or 2.5,
                    $"must be 0.5, 1.5 or 2.5, not {krr.Smoothness}"
                );
                if (krr.HasScale)
                {
                    findings.Between($"{path}.scale", krr.Scale, 1e-3, 1e4);
                }

                if (krr.HasPenalty)
                {
                    findings.Between($"{path}.penalty", krr.Penalty, 0, 1e6);
                }

                break;
            case LikelihoodRatioSpec ratio:
                ratio.Normalise = !ratio.HasNormalise || ratio.Normalise;
                break;
            case MultilevelSpec:
                findings.Check(
                    "measures",
                    spec.Measures.Count > 0,
                    "is required: multilevel cannot give the default CVaR; use exceedance, mean_excess, "
                        + "tracking_error or mean"
                );
                findings.Check(
                    "scenarios",
                    spec.Scenarios is null,
                    "cannot be given: multilevel shares its budget between its levels' scenarios"
                );
                foreach (
                    var (i, measure) in spec
                        .Measures.Take(Limits.Measures)
                        .Index()
                        .Where(measure => measure.Item.Level() is not null || measure.Item.Sd is not null)
                )
                {
                    findings.Check(
                        $"measures[{i}].{measure.KindCase.ShortName()}",
                        false,
                        "is not the mean of a function of the loss, "
                            + "and multilevel's levels add up only for such a mean; use exceedance, mean_excess, "
                            + "tracking_error or mean"
                    );
                }

                break;
            case SingleStageSpec network:
                MetamodelSpec metamodel = network.Metamodel ??= new MetamodelSpec();
                metamodel.Kind = metamodel.Kind == default ? MetamodelKind.Fnn : metamodel.Kind;
                network.Sampling = ResolveSampling(network.Sampling, path, findings);
                if (network.HasPilotScenarios)
                {
                    findings.Count(
                        $"{path}.pilot_scenarios",
                        network.PilotScenarios,
                        LeastScenarios,
                        Limits.PilotScenarios
                    );
                }

                if (
                    findings.Check(
                        $"{path}.metamodel.kind",
                        metamodel.Kind == MetamodelKind.Fnn,
                        "must be fnn for options, whose state is not a series of returns; "
                            + "for polynomials use procedure: regression"
                    )
                )
                {
                    MetamodelRules.Resolve(
                        metamodel,
                        new ReturnRows(portfolio is null ? 0 : StateFeatures.Kinds(portfolio).Length),
                        $"{path}.metamodel",
                        findings
                    );
                    metamodel.ClearTest();
                }

                break;
        }
    }

    private static void CheckAllocation(RunSpec spec, Portfolio portfolio, string path, Findings findings)
    {
        ProcedureSpec procedure = spec.Procedure;
        if (procedure.Budgeted() is not { } budgeted)
        {
            return;
        }

        string field = budgeted.HasBudget ? $"{path}.budget" : "scenarios.count";
        string size = spec.Scenarios is null ? field : "scenarios.count";
        if (Allocation.Of(spec) is not { } allocation)
        {
            int least = procedure.Multilevel is null ? LeastSplit : LeastMultilevel;
            findings.Check(
                field,
                budgeted.Budget >= least,
                "is too small: "
                    + $"{(procedure.Multilevel is null ? "a split by bootstrap" : "trying three levels")} needs "
                    + $"at least {least:N0} inner paths"
            );
            return;
        }

        int features = StateFeatures.Kinds(portfolio).Length;
        int terms = procedure.Regression?.ToPolynomials(portfolio).Count
            ?? procedure.Krr?.Centres
            ?? procedure.Knn?.Neighbours
            ?? 0;
        long fewest = procedure.Standard is not null ? 1 : Math.Max(LeastScenarios, 2 * terms);
        long most =
            procedure.LikelihoodRatio is not null ? Limits.WeightedPaths
            : procedure.IsLocal() ? Limits.NeighbourScenarios
            : Limits.Scenarios;
        most =
            procedure.IsLocal() || procedure.SingleStage is not null
                ? Math.Min(most, Limits.HeldFeatures / features)
                : most;
        if (
            findings.Check(
                path,
                procedure.Regression is null || terms <= Limits.Terms,
                $"has {terms:N0} terms, more than the limit of {Limits.Terms:N0}; lower the degree, or use krr"
            )
            && findings.Check(
                size,
                allocation.Simulated >= fewest,
                $"is too small: it gives {allocation.Simulated:N0} scenarios, "
                    + $"and {procedure.KindCase.ShortName()} needs at least {fewest:N0} here"
            )
            && findings.Check(
                size,
                allocation.Simulated <= most,
                $"gives {allocation.Simulated:N0} scenarios, "
                    + $"more than the limit of {most:N0} for {procedure.KindCase.ShortName()} here"
            )
            && (
                procedure.LikelihoodRatio is null
                    ? findings.Check(
                        field,
                        !budgeted.HasBudget || Math.Max(allocation.Inner, 1) * allocation.Simulated <= budgeted.Budget,
                        "is too small: these scenarios need "
                            + $"{Math.Max(allocation.Inner, 1) * allocation.Simulated:N0} inner paths"
                    )
                    : findings.Check(
                        field,
                        allocation.Inner >= LeastScenarios,
                        $"is too small: the likelihood ratio needs at least {LeastScenarios} inner paths"
                    )
            )
        )
        {
            findings.Check(
                field,
                allocation.Inner <= Limits.OptionInnerPaths,
                $"gives each scenario {allocation.Inner:N0} inner paths, "
                    + $"more than the limit of {Limits.OptionInnerPaths:N0}"
            );
        }
    }

    private static Sampling ResolveSampling(Sampling given, string path, Findings findings)
    {
        findings.Check(
            $"{path}.sampling",
            given is Sampling.Unspecified or Sampling.Plain or Sampling.Antithetic,
            "must be plain or antithetic for options"
        );
        return given == Sampling.Unspecified ? Sampling.Plain : given;
    }
}
