using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>One combination of a study's swept values.</summary>
/// <param name="Values">As text, in the order of the sweeps.</param>
public sealed record StudyCellSpec(string[] Values, ResolvedSpec Resolved);

/// <summary>Checks a study, and spells out its combinations.</summary>
internal static class StudyRules
{
    public static List<StudyCellSpec> Resolve(RunSpec spec, Findings findings)
    {
        StudySpec study = spec.Study;
        study.Repetitions = study.HasRepetitions ? study.Repetitions : 10;
        double cells = study.Sweep.Aggregate(1.0, (count, sweep) => count * Math.Max(sweep.Values.Count, 1));
        _ = findings.Count("study.repetitions", study.Repetitions, 1, Limits.StudyRuns)
            && findings.Check("study.sweep", study.Sweep.Count <= 20, "may sweep at most 20 fields")
            && findings.Check("study.sweep", cells <= Limits.StudyCells, $"has {cells:N0} combinations, more than the limit of {Limits.StudyCells}")
            && findings.Check("study", cells * study.Repetitions <= Limits.StudyRuns, $"has {cells * study.Repetitions:N0} runs, more than the limit of {Limits.StudyRuns:N0}");
        foreach (var (i, sweep) in study.Sweep.Take(20).Index())
        {
            string path = $"study.sweep[{i}]";
            findings.Check($"{path}.values", sweep.Values.Count > 0, "is required: a list of the values to try");
            _ = findings.Required($"{path}.field", sweep.Field.Length > 0)
                && findings.Check($"{path}.field", sweep.Field.Length <= 200, "must have at most 200 characters")
                && findings.Check($"{path}.field", sweep.Field.Split('.')[0] is not ("seed" or "name" or "study"), "cannot be swept: a study sets its runs' names and seeds")
                && findings.Check($"{path}.field", sweep.Field is not ("scenarios.file" or "scenarios.sha256"), "cannot be swept alone; sweep scenarios, with values such as {file: a.csv}")
                && findings.Check($"{path}.field", !study.Sweep.Take(i).Any(earlier => $"{earlier.Field}.".Replace('[', '.').StartsWith($"{sweep.Field}.".Replace('[', '.'), StringComparison.Ordinal)), "would replace what an earlier sweep sets; put it first");
        }

        List<StudyCellSpec> found = findings.Faults.Count > 0 ? [] : [.. Enumerable.Range(0, (int)cells).Select(cell => Spell(spec, cell, findings)).OfType<StudyCellSpec>()];
        Report(study, found, findings);
        findings.Check("study", found.Sum(cell => cell.Resolved.Spec.Measures.Count + 2) <= Limits.StudyFigures, $"has more than the limit of {Limits.StudyFigures:N0} combinations times measures");
        findings.Check("study.reference", study.Reference.All(value => Math.Abs(value) <= 1e30), "must be within ±1e30");
        findings.Check(
            "study.reference", study.Reference.Count == 0 || found.All(cell => cell.Resolved.Spec.Measures.Count == study.Reference.Count), "must list one true value for each measure");
        if (study.Reference.Count > 0 && study.Sweep.FirstOrDefault(sweep => sweep.Field.Split('.', '[')[0] is "market" or "annuity" or "hedge" or "measures") is { } changing)
        {
            findings.Check("study.reference", false, $"cannot be true for every value of {Wording.Clip(changing.Field)}; leave it out to use each run's audit");
        }

        return found;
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

        if (spec.Scenarios is { HasCount: true } && study.Scenarios is { HasFile: true })
        {
            spec.Scenarios.ClearSha256();
        }

        return new StudyCellSpec([.. study.Study.Sweep.Select((sweep, i) => Wording.Printable(sweep.Values[choices[i]].Describe()))], new ResolvedSpec(spec));
    }

    /// <summary>Gives each fault and warning once. One that only some combinations have names the first of them.</summary>
    private static void Report(StudySpec study, List<StudyCellSpec> cells, Findings findings)
    {
        foreach (var same in cells.SelectMany(cell => cell.Resolved.Faults.Select(fault => (Fault: fault, Cell: cell))).GroupBy(found => found.Fault, found => found.Cell))
        {
            findings.Check(same.Key.Path, false, same.Key.Message + Where([.. same]));
        }

        findings.Warnings.AddRange(cells.SelectMany(cell => cell.Resolved.Warnings).Distinct().Take(20));

        string Where(StudyCellSpec[] some) =>
            some.Length == cells.Count ? "" : $" (with {string.Join(", ", study.Sweep.Zip(some[0].Values, (sweep, value) => $"{sweep.Field} = {Wording.Clip(value)}"))})";
    }
}
