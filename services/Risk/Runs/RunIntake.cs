using Google.Protobuf.WellKnownTypes;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Risk.Books;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>
/// Checks a spec against the scenarios, the model and the device that it names, and makes the record of a run that has
/// not started.
/// </summary>
internal sealed class RunIntake(Peers peers, Pipelines pipelines, ModelChecks models, IBlobStore blobs)
{
    public async Task<RunRecord> PrepareAsync(CheckedSpec given, CancellationToken cancellation)
    {
        ResolvedSpec resolved = given.Resolved;
        RunSpec spec = resolved.Spec;
        var run = new Run
        {
            Name = spec.Name,
            Spec = spec,
            Seed = spec.Seed,
            Inputs = { given.Inputs },
        };
        var record = new RunRecord
        {
            Run = run,
            Lease = new Lease(),
            CellCosts = { given.Costs },
            Uses = { RunNeeds.KeysOf(given) },
        };
        if (given.Book is { } book)
        {
            run.Book = book.MakeUp;
            record.Policies = await blobs.PutEachAsync(book.Policies, cancellation);
            record.PolicyTerms.Add(given.Runs[0].Book!.CountsByTerm);
        }

        List<string> warnings = [.. resolved.Warnings, .. given.Warnings];
        Dictionary<(ScenariosSpec, ImportScenariosRequest), ScenarioSet> imported = [];
        foreach (PlannedRun each in given.Runs)
        {
            warnings.AddRange(await models.CheckAsync(each.Spec, resolved.PlannedFor(each.Spec), cancellation));
            ScenarioSet? set = await ImportAsync(run, each, imported, cancellation);
            if (set is not null)
            {
                warnings.AddRange([.. set.Warnings, .. ScenarioMismatches.Of(set, each.Spec)]);
            }

            if (spec.Study is null)
            {
                record.Scenarios = set;
                continue;
            }

            if (each.Spec.HasNoRandomness())
            {
                record.FixedCells.Add(record.CellScenarios.Count);
            }

            int scenarios = set?.Count ?? each.Spec.Scenarios?.Count ?? 0;
            record.CellScenarios.Add(scenarios);
            if (each.Book is not null)
            {
                record.CellCosts.Add(StoredEstimate.Of(pipelines.Sketch(each.Spec, each.Book, scenarios)));
            }
        }

        if (given.ProcedureChoice is { } choice)
        {
            run.ProcedureChoice = choice;
        }

        run.Warnings.Add(warnings.Concat(pipelines.Sketch(record).Warnings()).Distinct());
        run.CreateTime = DateTimeOffset.UtcNow.ToTimestamp();
        return record;
    }

    /// <summary>Reads a run's own scenarios, and lists them among its inputs. Null if they are generated.</summary>
    /// <param name="imported">The sets that the study's earlier combinations have read.</param>
    private async Task<ScenarioSet?> ImportAsync(
        Run run,
        PlannedRun planned,
        Dictionary<(ScenariosSpec, ImportScenariosRequest), ScenarioSet> imported,
        CancellationToken cancellation
    )
    {
        RunSpec spec = planned.Spec;
        if (spec.Scenarios is not { HasCount: false } source)
        {
            return null;
        }

        ImportScenariosRequest needs = spec.Needs(planned.Book?.Horizon ?? spec.Annuity.Term);
        var key = (source.Clone(), needs);
        if (!imported.TryGetValue(key, out ScenarioSet? set))
        {
            set = await peers.ImportAsync(source, needs, "scenarios.", cancellation);
            imported[key] = set;
        }

        if (
            spec.Hedge is { HasHeldOut: true }
            && set.Count - spec.MeasuredOf(set.Count) is < Limits.LeastLearntScenarios and var left
        )
        {
            string cause =
                $"leaves {left:N0} of {set.Count:N0} scenarios to learn from, and a learned hedge needs "
                + $"at least {Limits.LeastLearntScenarios}";
            throw FaultStatus.ToException(new Fault("hedge.held_out", cause));
        }

        if (spec.Book is not null && set.Count > Limits.BookScenarios)
        {
            throw FaultStatus.ToException(
                new Fault("scenarios", $"may be at most {Limits.BookScenarios:N0} for a book")
            );
        }

        if (spec.Reserve is not null && set.Count > Limits.ReserveScenarios)
        {
            throw FaultStatus.ToException(
                new Fault("scenarios", $"may be at most {Limits.ReserveScenarios:N0} for a reserve")
            );
        }

        Pin(source, set, run.Spec.Scenarios);
        var input = new Input
        {
            Name = source.SourceName(),
            Sha256 = source.Sha256,
            Description = set.Description + Filtering(set, spec.Market),
        };
        if (!run.Inputs.Contains(input))
        {
            run.Inputs.Add(input);
        }

        return set;
    }

    /// <summary>A set can be replaced, so a spec that is run again must say which it meant.</summary>
    private static void Pin(ScenariosSpec source, ScenarioSet set, ScenariosSpec? study)
    {
        foreach (ScenariosSpec? each in (ScenariosSpec?[])[source, study])
        {
            if (source.HasSet && each is not null && each.Set == source.Set)
            {
                each.Sha256 = set.Sha256;
            }
        }
    }

    private static string Filtering(ScenarioSet set, MarketSpec market) =>
        market.Heston is not null ? "; the hedger filters the variance from past returns"
        : !set.HasRegimes && market.RegimeSwitching is not null ? "; the hedger filters the regime from past returns"
        : "";
}
