using Nestor.Api.Annuities;
using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>
/// Checks the single-stage and two-stage procedures of a contract or a book, and fills in their defaults. A book's paths
/// and sampling are left for when its file has been read.
/// </summary>
internal static class StagedRules
{
    public const string NoPilot = "The pilot's settings are left out: a stored model needs no pilot.";

    public static void Resolve(RunSpec spec, Findings findings)
    {
        if (spec.Procedure.Staged() is { } staged)
        {
            string path = $"procedure.{spec.Procedure.KindCase.ShortName()}";
            ResolveMetamodel(spec, staged.Metamodel ??= new MetamodelSpec(), $"{path}.metamodel", findings);
            ResolveSampling(spec, staged, path, findings);
            ResolvePilot(spec, staged, path, findings);
            findings.Warnings.AddRange(Doubts(spec, staged.Metamodel));
        }

        if (spec.Procedure?.TwoStage is { } twoStage)
        {
            ResolveSecondStage(spec, twoStage, findings);
        }

        bool usesNetwork = spec.Procedure.Metamodel()?.Kind.IsNetwork() == true || spec.Hedge.TrainsAgent();
        if (spec.Device == Device.Unspecified && usesNetwork)
        {
            spec.Device = Device.Auto;
        }

        if (spec.Device != Device.Unspecified)
        {
            findings.Choice("device", spec.Device);
        }
    }

    private static void ResolveMetamodel(RunSpec spec, MetamodelSpec metamodel, string path, Findings findings)
    {
        if (spec.NoDeltaSurface() is { } obstacle && !spec.Hedge.HasRule())
        {
            metamodel.Kind = metamodel.Kind == MetamodelKind.Unspecified ? MetamodelKind.GreekSurface : metamodel.Kind;
            findings.Check(
                $"{path}.kind",
                metamodel.Kind != MetamodelKind.DeltaSurface,
                $"delta_surface does not take {obstacle}; leave the kind out, or write greek_surface"
            );
        }

        MetamodelRules.Resolve(metamodel, spec.ReturnsRead(), path, findings);
        findings.Check(
            $"{path}.transfer",
            metamodel.Transfer is null || spec.Book is null || metamodel.Kind.IsSurface(),
            "a network's inputs are tied to one book's dates, so only greek_surface can be transferred between books"
        );
    }

    private static void ResolveSampling(RunSpec spec, IMetamodelProcedure staged, string path, Findings findings)
    {
        if (staged.Sampling == Sampling.Unspecified && spec.Book is null)
        {
            staged.Sampling = Sampling.Controlled;
        }

        if (staged.Sampling != Sampling.Unspecified)
        {
            findings.Choice($"{path}.sampling", staged.Sampling);
        }
    }

    private static void ResolvePilot(RunSpec spec, IMetamodelProcedure staged, string path, Findings findings)
    {
        if (staged.Metamodel.HasModel)
        {
            if (staged.HasPilotInner || staged.HasPilotScenarios || staged.HasPilotStates)
            {
                findings.Warnings.Add(NoPilot);
            }

            staged.ClearPilotInner();
            staged.ClearPilotScenarios();
            staged.ClearPilotStates();
            return;
        }

        if (!staged.HasPilotScenarios)
        {
            staged.PilotScenarios = spec.Hedge.HasRule() && !spec.HedgesAsBook() ? 20_000 : 100_000;
        }

        if (!staged.HasPilotInner && spec.Book is null && !spec.UsesGreekSurface())
        {
            staged.PilotInner =
                staged.Metamodel.Kind == MetamodelKind.DeltaSurface ? Procedures.FewInner : Procedures.UsualPilotInner;
        }

        if (staged.HasPilotInner && findings.Count($"{path}.pilot_inner", staged.PilotInner, 1, Limits.PilotInnerPaths))
        {
            findings.Check(
                $"{path}.pilot_inner",
                !spec.UsesGreekSurface() || staged.PilotInner % Procedures.FewInner == 0,
                "must be a multiple of 4 for the Greek surface, whose paths come in two halves of antithetic pairs"
            );
        }

        findings.Count(
            $"{path}.pilot_scenarios",
            staged.PilotScenarios,
            Limits.LeastPilotScenarios,
            Limits.PilotScenarios
        );
        if (
            staged.HasPilotStates
            && findings.Check($"{path}.pilot_states", spec.UsesGreekSurface(), "is for greek_surface")
        )
        {
            findings.Count($"{path}.pilot_states", staged.PilotStates, Limits.LeastPilotStates, Limits.PilotStates);
        }
    }

    private static IEnumerable<string> Doubts(RunSpec spec, MetamodelSpec metamodel)
    {
        if (!spec.ValuesScenarios())
        {
            string cause = spec.Scenarios is null
                ? "there are no scenarios"
                : "with no hedge, the losses need no inner paths";
            yield return $"No metamodel is used: {cause}.";
        }

        bool isRough =
            spec.Annuity is { } annuity
            && (
                annuity.TracksBalance()
                || annuity.HasRenewal
                || (annuity.RatchetDates == RatchetDates.Anniversaries && annuity.Period != TimeUnit.Year)
            );
        if (isRough && metamodel.Kind == MetamodelKind.DeltaSurface && spec.Procedure.SingleStage is not null)
        {
            yield return "The delta surface is smooth in time and does not see a balance, "
                + "so it only roughly follows renewals, anniversaries or a balance that ratchets.";
        }
    }

    private static void ResolveSecondStage(RunSpec spec, TwoStageSpec twoStage, Findings findings)
    {
        if (!twoStage.HasInner && spec.Book is null)
        {
            twoStage.Inner = Procedures.UsualInner;
        }

        if (twoStage.HasInner)
        {
            int most = spec.Book is null ? Limits.InnerPaths : Limits.PolicyInnerPaths;
            findings.Count("procedure.two_stage.inner", twoStage.Inner, 1, most);
        }

        if (twoStage.HasSafetyMargin)
        {
            findings.Fraction("procedure.two_stage.safety_margin", twoStage.SafetyMargin);
        }
        else
        {
            twoStage.MissChance = twoStage.HasMissChance ? twoStage.MissChance : 0.1;
            findings.Fraction("procedure.two_stage.miss_chance", twoStage.MissChance, 1e-6, 0.99);
        }

        foreach (
            var (i, measure) in spec
                .Measures.Take(Limits.Measures)
                .Index()
                .Where(measure => measure.Item.KindCase != MeasureSpec.KindOneofCase.None)
        )
        {
            findings.Check(
                $"measures[{i}].{measure.KindCase.ShortName()}",
                measure.NeedsOnlyTail(),
                "needs every scenario's loss, and two_stage simulates only the tail; use single_stage"
            );
        }
    }
}
