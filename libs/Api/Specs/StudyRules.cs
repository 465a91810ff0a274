using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>One combination of a study's swept values.</summary>
/// <param name="Values">As text, in the order of the sweeps.</param>
public sealed record StudyCellSpec(string[] Values, ResolvedSpec Resolved);

/// <summary>Checks a study, and spells out its combinations.</summary>
internal static class StudyRules
{
    public static (List<StudyCellSpec> Cells, List<StudySource> Sources) Resolve(RunSpec spec, Findings findings)
    {
        StudySpec study = spec.Study;
        study.Repetitions = study.HasRepetitions ? study.Repetitions : 10;
        double cells = study.Sweep.Aggregate(1.0, (count, sweep) => count * Math.Max(sweep.Values.Count, 1)), runs = (cells + study.Sources.Count) * study.Repetitions;
        _ = findings.Count("study.repetitions", study.Repetitions, 1, Limits.StudyRuns)
            && findings.Check("study.sweep", study.Sweep.Count <= 20, "may sweep at most 20 fields")
            && findings.Check("study.sweep", cells <= Limits.StudyCells, $"has {cells:N0} combinations, more than the limit of {Limits.StudyCells}")
            && findings.Check("study", runs <= Limits.StudyRuns, $"has {runs:N0} runs, more than the limit of {Limits.StudyRuns:N0}");
        foreach (var (i, sweep) in study.Sweep.Take(20).Index())
        {
            string path = $"study.sweep[{i}]";
            findings.Check($"{path}.values", sweep.Values.Count > 0, "is required: a list of the values to try");
            _ = findings.Required($"{path}.field", sweep.Field.Length > 0)
                && findings.Check($"{path}.field", WhyFixed(sweep.Field) is null, WhyFixed(sweep.Field)!)
                && findings.Check($"{path}.field", !study.Sweep.Take(i).Any(earlier => $"{earlier.Field}.".Replace('[', '.').StartsWith($"{sweep.Field}.".Replace('[', '.'), StringComparison.Ordinal)), "would replace what an earlier sweep sets; put it first");
        }

        List<StudyCellSpec> found = findings.Faults.Count > 0 ? [] : [.. Enumerable.Range(0, (int)cells).Select(cell => Spell(spec, cell, findings)).OfType<StudyCellSpec>()];
        List<StudySource> sources = found.Any(cell => cell.Resolved.Faults.Count > 0) ? [] : StudySources.Resolve(spec, findings);
        Report(study, found, sources, findings);
        findings.Check("study", found.Sum(cell => cell.Resolved.Spec.Measures.Count + 2) <= Limits.StudyFigures, $"has more than the limit of {Limits.StudyFigures:N0} combinations times measures");
        findings.Check("study.reference", study.Reference.All(value => Math.Abs(value) <= 1e30), "must be within ±1e30");
        findings.Check(
            "study.reference", study.Reference.Count == 0 || found.All(cell => cell.Resolved.Spec.Measures.Count == study.Reference.Count), "must list one true value for each measure");
        if (study.Reference.Count > 0 && study.Sweep.FirstOrDefault(sweep => sweep.Field.Split('.', '[')[0] is "market" or "annuity" or "hedge" or "measures") is { } changing)
        {
            findings.Check("study.reference", false, $"cannot be true for every value of {Wording.Clip(changing.Field)}; leave it out to use each run's audit");
        }

        return (found, sources);
    }

    /// <summary>Why a study may not change a field; null if it may.</summary>
    public static string? WhyFixed(string field) =>
        field.Length > 200 ? "must have at most 200 characters"
        : field.Split('.')[0] is "seed" or "name" or "study" ? "cannot be changed: a study sets its runs' names and seeds"
        : field is "scenarios.file" or "scenarios.sha256" ? "cannot be changed alone; give scenarios a value such as {file: a.csv}"
        : null;

    /// <summary>For a study's spec with some fields replaced.</summary>
    public static ResolvedSpec ResolveChanged(RunSpec spec, RunSpec study)
    {
        if (spec.Scenarios is { HasCount: true } && study.Scenarios is { HasFile: true })
        {
            spec.Scenarios.ClearSha256();
        }

        return new ResolvedSpec(spec);
    }

    /// <summary>Null when a value does not fit its field.</summary>
    private static StudyCellSpec? Spell(RunSpec study, int cell, Findings findings)
    {
        RunSpec spec = study.Clone();
        spec.Study = null;
        int[] choices = new int[study.Study.Sweep.Count];
        for (int i = choices.Length - 1; i >= 0; i--)
        {
            (cell, choices[i]) = Math.DivRem(cell, study.Study.Sweep[i].Values.Count);
        }

        foreach (var (i, sweep) in study.Study.Sweep.Index())
        {
            List<Fault> faults = [];
            new MessageBinder(faults).Replace(spec, sweep.Field, sweep.Values[choices[i]].ToNode());
            if (faults is [var fault, ..])
            {
                bool ofValue = fault.Path.StartsWith(sweep.Field, StringComparison.Ordinal) && (fault.Path != sweep.Field || fault.Message.StartsWith("must", StringComparison.Ordinal) || fault.Message.StartsWith(Findings.Needs, StringComparison.Ordinal));
                var placed = new Fault($"study.sweep[{i}].{(ofValue ? $"values[{choices[i]}]" : "field")}", $"{fault}");
                findings.Check(placed.Path, findings.Faults.Contains(placed), placed.Message);
                return null;
            }
        }

        return new StudyCellSpec([.. study.Study.Sweep.Select((sweep, i) => Wording.Printable(sweep.Values[choices[i]].Describe()))], ResolveChanged(spec, study));
    }

    /// <summary>Gives each fault and warning once. One that only some combinations have names the first of them.</summary>
    private static void Report(StudySpec study, List<StudyCellSpec> cells, List<StudySource> sources, Findings findings)
    {
        foreach (var same in cells.SelectMany(cell => cell.Resolved.Faults.Concat(StudySources.Misfits(cell.Resolved.Spec, sources)).Select(fault => (Fault: fault, Cell: cell))).GroupBy(found => found.Fault, found => found.Cell))
        {
            findings.Check(same.Key.Path, false, same.Key.Message + Where([.. same]));
        }

        // The pilot's settings are there for the other runs.
        findings.Warnings.AddRange(cells.SelectMany(cell => cell.Resolved.Warnings).Concat(sources.SelectMany(source => source.Resolved.Warnings)).Except([ProcedureRules.NoPilot]).Take(20));

        string Where(StudyCellSpec[] some) =>
            some.Length == cells.Count ? "" : $" (with {string.Join(", ", study.Sweep.Zip(some[0].Values, (sweep, value) => $"{sweep.Field} = {Wording.Clip(value)}"))})";
    }
}
