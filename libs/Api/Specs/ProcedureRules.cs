using Nestor.Api.Annuities;
using Nestor.Api.Text;
using Nestor.Quant.MonteCarlo;

namespace Nestor.Api.Specs;

/// <summary>Chooses or checks a spec's procedure and audit, and fills in their defaults.</summary>
internal static class ProcedureRules
{
    public const string NothingToAudit = "a learned hedge's losses have no inner noise to audit; use auto or none";

    /// <summary>Returns the choice and its reason, if the spec named no procedure.</summary>
    public static string? Resolve(RunSpec spec, Findings findings)
    {
        string? choice = spec.Procedure is null ? Choose(spec) : null;
        ProcedureSpec procedure = spec.Procedure!;
        findings.OneOf(
            "procedure",
            procedure.KindCase != ProcedureSpec.KindOneofCase.None,
            "exact",
            "standard",
            "single_stage",
            "two_stage"
        );
        findings.Check(
            "procedure.exact",
            procedure.Exact is null || spec.ExactApplies() || spec.HedgesAsBook(),
            $"{spec.NoEngine()}; leave the procedure out, " + $"or use {Others(spec)}"
        );
        if (spec.Hedge.HasRule())
        {
            ResolveForPolicy(spec, findings);
        }

        if (procedure.Standard is { } standard)
        {
            standard.Sampling = standard.Sampling == Sampling.Unspecified ? Sampling.Controlled : standard.Sampling;
            ResolveStandard(standard, Limits.InnerPaths, findings);
        }

        StagedRules.Resolve(spec, findings);
        ResolveAudit(spec, findings);
        return choice;
    }

    private static string Others(RunSpec spec) =>
        spec.Hedge.HasRule() ? "single_stage" : "two_stage, single_stage or standard";

    private static string Choose(RunSpec spec)
    {
        (spec.Procedure, string reason) = Best(spec);
        string surface = spec.NoDeltaSurface() is null ? " on the delta surface" : " on the Greek surface";
        return $"No procedure was given, so it is {spec.Procedure.KindCase.ShortName()}"
            + $"{(spec.Procedure.Staged() is null ? "" : surface)}: {reason}.";
    }

    private static (ProcedureSpec Procedure, string Reason) Best(RunSpec spec)
    {
        var singleStage = new ProcedureSpec { SingleStage = new() };
        if (spec.HedgesAsBook())
        {
            return (singleStage, "the learned hedge needs the Greeks and the liability at every state");
        }

        string? obstacle = spec.NoEngine();
        if (obstacle is null)
        {
            string greeks = spec.Greeks is null ? "" : ", though a valuation with Greeks is simulated";
            return (Procedures.Exact, $"the exact engine covers this contract and market{greeks}");
        }

        if (spec.ExactApplies())
        {
            return (Procedures.Exact, "unhedged losses need no inner paths");
        }

        if (!spec.ValuesScenarios())
        {
            string need = spec.Scenarios is null
                ? "one state needs no metamodel"
                : "only the valuation needs inner paths";
            return (Procedures.Standard(Procedures.ValuationPaths), $"{obstacle}, and {need}");
        }

        if (spec.NoDeltaSurface() is not null)
        {
            Book contract = Book.Outline(new Dictionary<int, int> { [spec.Annuity?.Term ?? 0] = 1 });
            return spec.IsTooLargeToSimulate(contract, Procedures.UsualInner)
                ? (singleStage, $"{obstacle}, and inner paths at every state would take much longer")
                : (Procedures.Standard(Procedures.UsualInner), $"{obstacle}, and the run is small enough to simulate");
        }

        if (spec.Hedge.HasRule())
        {
            return (singleStage, $"{obstacle}, and the learned hedge needs a delta and a liability at every state");
        }

        return spec.Measures.ToTailRegion() is null
            ? (singleStage, $"{obstacle}, and one of the measures needs the losses outside the tail")
            : (new ProcedureSpec { TwoStage = new() }, obstacle!);
    }

    /// <summary>A book's may be left out until its file has been read.</summary>
    public static void ResolveForPolicy(RunSpec spec, Findings findings)
    {
        const string Need = "a learned hedge needs the delta and the liability at millions of states";
        if (spec.Procedure is not { } procedure)
        {
            return;
        }

        findings.Check(
            $"procedure.{procedure.KindCase.ShortName()}",
            procedure is { Standard: null, TwoStage: null } && (procedure.Exact is null || !spec.HedgesAsBook()),
            $"{Need}; leave the procedure out, or use {(spec.HedgesAsBook() ? "" : "exact or ")}single_stage"
        );
        if (procedure.SingleStage is { } single)
        {
            MetamodelSpec metamodel = single.Metamodel ??= new MetamodelSpec();
            metamodel.Kind = metamodel.Kind == MetamodelKind.Unspecified ? spec.UsualKind() : metamodel.Kind;
            findings.Check(
                "procedure.single_stage.metamodel.kind",
                metamodel.Kind == spec.UsualKind(),
                $"must be {spec.UsualKind().ShortName()}: {Need}"
            );
        }
    }

    public static void ResolveStandard(StandardSpec standard, int mostInner, Findings findings)
    {
        if (
            findings.Required("procedure.standard.inner", standard.HasInner)
            && findings.Count("procedure.standard.inner", standard.Inner, 1, mostInner)
        )
        {
            if (standard.Sampling != Sampling.Unspecified)
            {
                findings.Choice("procedure.standard.sampling", standard.Sampling);
            }

            findings.Check(
                "procedure.standard.sampling",
                standard.Sampling != Sampling.Antithetic || new InnerSampling(standard.Inner).Antithetic,
                "antithetic needs an even inner of at least 4"
            );
        }
    }

    private static void ResolveAudit(RunSpec spec, Findings findings)
    {
        if (spec.Audit is AuditMethod.Unspecified or AuditMethod.Auto)
        {
            spec.Audit =
                spec.HedgesAsBook() || (spec.Hedge.HasRule() && spec.Procedure.Exact is null) ? AuditMethod.None
                : spec.ExactApplies() ? AuditMethod.Exact
                : !spec.ValuesScenarios() ? AuditMethod.None
                : AuditMethod.Sampled;
        }

        if (
            findings.Choice("audit", spec.Audit)
            && findings.Check(
                "audit",
                !spec.Hedge.HasRule()
                    || spec.Audit == AuditMethod.None
                    || (spec.Audit, spec.Procedure.Exact) is (AuditMethod.Exact, not null),
                NothingToAudit
            )
            && findings.Check(
                "audit",
                spec.Audit != AuditMethod.Sampled || spec.Scenarios is not null,
                "sampled needs scenarios to sample; use auto or none"
            )
        )
        {
            findings.Check(
                "audit",
                spec.Audit != AuditMethod.Exact || spec.ExactApplies(),
                $"{spec.NoEngine()}; use auto, sampled or none"
            );
        }

        ResolveAuditSample(spec, Limits.InnerPaths, findings);
    }

    public static void ResolveAuditSample(RunSpec spec, int mostInner, Findings findings)
    {
        if (spec.AuditSample is { } sample)
        {
            if (sample.HasScenarios)
            {
                findings.Count("audit_sample.scenarios", sample.Scenarios, 30, 20_000);
            }

            if (sample.HasInner)
            {
                findings.Count("audit_sample.inner", sample.Inner, 4, mostInner);
            }

            // A book's audit is chosen once its file has been read.
            if (spec.Audit is AuditMethod.None or AuditMethod.Exact)
            {
                findings.Warnings.Add(
                    $"audit_sample is not used, since the audit is {spec.Audit.ShortName()}. Write audit: sampled."
                );
            }
        }
    }
}
