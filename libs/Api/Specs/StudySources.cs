using Google.Protobuf.WellKnownTypes;

namespace Nestor.Api.Specs;

/// <summary>A model that a study trains before its combinations.</summary>
public sealed record StudySource(string Name, ResolvedSpec Resolved)
{
    /// <summary>As much of its model as can be told beforehand.</summary>
    internal Model Planned =>
        new()
        {
            Id = Name,
            Kind = Resolved.Spec.Procedure.Metamodel()?.Kind ?? default,
            Spec = Resolved.Spec,
            Transfer = new Transfer { Method = Resolved.Spec.Procedure.Metamodel()?.Transfer?.Method ?? default },
        };

    internal bool GivesModel =>
        Resolved.Spec is { Annuity: not null } spec
        && (
            spec.Hedge.HasRule()
                ? !spec.Hedge.HasPolicy
                : spec.ValuesScenarios()
                    && spec.Scenarios is { HasCount: false } or { Count: >= Limits.LeastPilotScenarios }
                    && spec.Procedure.Metamodel() is { HasModel: false }
        );
}

/// <summary>Checks a study's sources, and that each fits the runs that name it.</summary>
public static class StudySources
{
    private const int Most = 10;

    /// <summary>A copy of a resolved spec, with the names of sources replaced by their models' ids.</summary>
    public static RunSpec WithModels(this RunSpec spec, IReadOnlyDictionary<string, string> ids)
    {
        RunSpec copy = spec.Clone();
        MetamodelSpec? metamodel = copy.Procedure.Metamodel();
        if (metamodel is { HasModel: true })
        {
            metamodel.Model = Id(metamodel.Model);
        }

        if (metamodel?.Transfer is { HasFrom: true } transfer)
        {
            metamodel.Transfer = new TransferSpec
            {
                From = Id(transfer.From),
                Method = transfer.Method,
                Layers = transfer.Layers,
                Others = { transfer.Others.Select(Id) },
            };
        }

        if (copy.Hedge is { HasPolicy: true })
        {
            copy.Hedge.Policy = Id(copy.Hedge.Policy);
        }

        if (copy.Hedge?.Transfer is { } taught)
        {
            copy.Hedge.Transfer = new PolicyTransferSpec
            {
                From = Id(taught.From),
                Method = taught.Method,
                Compare = taught.Compare,
                Others = { taught.Others.Select(Id) },
            };
        }

        return copy;

        string Id(string name) => ids.GetValueOrDefault(name, name);
    }

    /// <summary>
    /// The names of the sources that will be there for one of a study's runs. Where it ranks them, only those that fit.
    /// </summary>
    public static string[] PlannedFor(this ResolvedSpec study, RunSpec run) =>
        [
            .. study
                .Sources.TakeWhile(source => !ReferenceEquals(source.Resolved.Spec, run))
                .Where(source =>
                    source.Resolved.Spec.Hedge.HasRule()
                    || run.Procedure.Metamodel()?.Transfer is not { HasFrom: false }
                    || TransferRules.Obstacle(source.Planned, run) is null
                )
                .Select(source => source.Name),
        ];

    internal static List<StudySource> Resolve(RunSpec study, Findings findings)
    {
        List<StudySource> sources = [];
        findings.Check("study.sources", study.Study.Sources.Count <= Most, $"may list at most {Most}");
        foreach (var (i, source) in study.Study.Sources.Take(Most).Index())
        {
            string path = $"study.sources[{i}]";
            if (
                findings.Required($"{path}.name", source.Name.Length > 0)
                && findings.Check($"{path}.name", Findings.IsName(source.Name), Findings.NameRule)
                && findings.Check(
                    $"{path}.name",
                    sources.All(earlier => earlier.Name != source.Name),
                    "is the name of an earlier source"
                )
                && Spell(study, source.Set, $"{path}.set", findings) is { } resolved
            )
            {
                string[] later = [.. study.Study.Sources.Skip(i).Select(each => each.Name)];
                foreach (
                    Fault fault in resolved.Faults.Count > 0
                        ? resolved.Faults
                        : Misfits(resolved.Spec, sources)
                            .Concat(
                                resolved
                                    .Spec.Sources()
                                    .Concat(resolved.Spec.Policies())
                                    .Where(named => later.Contains(named.Id))
                                    .Select(named => new Fault(
                                        named.Field,
                                        $"{named.Id} must come earlier in study.sources"
                                    ))
                            )
                )
                {
                    findings.Check($"{path}.set", false, $"{fault}");
                }

                sources.Add(new StudySource(source.Name, resolved));
                findings.Check(
                    $"{path}.set",
                    resolved.Faults.Count > 0 || sources[^1].GivesModel,
                    "trains no model: a source needs a band or an agent, or else a delta hedge, "
                        + $"single_stage or two_stage, and at least {Limits.LeastPilotScenarios} scenarios"
                );
            }
        }

        return sources;
    }

    /// <summary>What the registry would refuse once the sources were in it.</summary>
    internal static IEnumerable<Fault> Misfits(RunSpec spec, IEnumerable<StudySource> sources)
    {
        foreach (
            Model model in sources
                .Where(source => source.Resolved.Faults.Count == 0 && source.GivesModel)
                .Select(source => source.Planned)
        )
        {
            string name = model.Id;
            if (spec.Procedure.Metamodel()?.Model == name && ModelFit.Refusal(model, spec) is { } refusal)
            {
                yield return refusal;
            }

            foreach (
                var (field, obstacle) in spec.Sources()
                    .Where(named => named.Id == name)
                    .Select(named => (named.Field, TransferRules.Obstacle(model, spec)))
                    .Concat(
                        spec.Policies()
                            .Where(named => named.Id == name)
                            .Select(named => (named.Field, StrategyFit.Obstacle(model.Spec, spec)))
                    )
                    .Where(found => found.Item2 is not null)
            )
            {
                yield return new Fault(field, $"source {name} {obstacle}");
            }
        }
    }

    /// <summary>
    /// The study's own spec, less the models that it uses, with the changes. Null when one does not fit its field.
    /// </summary>
    private static ResolvedSpec? Spell(RunSpec study, Value? changes, string path, Findings findings)
    {
        var spec = new RunSpec(study) { Study = null };
        if (spec.Procedure?.Metamodel() is { } metamodel)
        {
            metamodel.Transfer = null;
            metamodel.ClearModel();
        }

        spec.Hedge?.Transfer = null;
        spec.Hedge?.ClearPolicy();
        return Sweeps.Change(spec, changes, path, findings) ? StudyRules.ResolveChanged(spec, study) : null;
    }
}
