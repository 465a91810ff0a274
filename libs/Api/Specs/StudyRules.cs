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
        double cells = study.MostCells();
        double runs = (cells + study.Sources.Count) * study.Repetitions;
        if (
            findings.Count("study.repetitions", study.Repetitions, 1, Limits.StudyRuns)
            && findings.Check("study.sweep", study.Sweep.Count <= 20, "may sweep at most 20 fields")
            && findings.Check(
                "study.sweep",
                cells <= Limits.StudyCells,
                $"has {cells:N0} combinations, more than the limit of {Limits.StudyCells}"
            )
        )
        {
            findings.Check(
                "study",
                runs <= Limits.StudyRuns,
                $"has {runs:N0} runs, more than the limit of {Limits.StudyRuns:N0}"
            );
        }

        foreach (var (i, sweep) in study.Sweep.Take(20).Index())
        {
            string path = $"study.sweep[{i}]";
            if (
                findings.Check($"{path}.values", sweep.Size() > 0, "is required: a list of the values to try")
                && findings.Check(
                    $"{path}.cases",
                    sweep.Values.Count == 0 || sweep.Cases.Count == 0,
                    "cannot be given together with values"
                )
            )
            {
                findings.Check(
                    $"{path}.cases",
                    sweep.Cases.All(each => each.Name.Length is > 0 and <= 60)
                        && sweep.Cases.DistinctBy(each => each.Name).Count() == sweep.Cases.Count,
                    "must each have a name of its own, of at most 60 characters"
                );
            }

            if (
                findings.Required($"{path}.field", sweep.Field.Length > 0)
                && findings.Check($"{path}.field", Sweeps.WhyFixed(sweep.Field) is null, Sweeps.WhyFixed(sweep.Field)!)
            )
            {
                findings.Check(
                    $"{path}.field",
                    !study
                        .Sweep.Take(i)
                        .SelectMany(Sweeps.Changed)
                        .Any(earlier => sweep.Changed().Any(later => Holds(later, earlier))),
                    "would overwrite a field that an earlier sweep sets; list this sweep first"
                );
            }
        }

        if (study.Budgets.Count != 0 && findings.Check("study.budgets", spec.Options is not null, "is for options"))
        {
            findings.Check(
                "study.budgets",
                study.Budgets[0] > 0 && study.Budgets.Zip(study.Budgets.Skip(1)).All(pair => pair.First < pair.Second),
                "must be above 0, and in rising order"
            );
        }

        List<StudyCellSpec> found =
            findings.Faults.Count > 0
                ? []
                :
                [
                    .. Enumerable
                        .Range(0, (int)cells / Math.Max(study.Budgets.Count, 1))
                        .SelectMany(cell => Spell(spec, cell, findings)),
                ];
        List<StudySource> sources = found.Any(cell => cell.Resolved.Faults.Count > 0)
            ? []
            : StudySources.Resolve(spec, findings);
        Report(study, found, sources, findings);
        findings.Check(
            "study",
            found.Sum(cell => cell.Resolved.Spec.Measures.Count + 2) <= Limits.StudyFigures,
            $"has more than the limit of {Limits.StudyFigures:N0} combinations times measures"
        );
        findings.Check(
            "study.reference",
            study.Reference.All(value => Math.Abs(value) <= 1e30),
            "must be within ±1e30"
        );
        findings.Check(
            "study.reference",
            study.Reference.Count == 0
                || found.All(cell =>
                    (cell.Resolved.Spec.Retirement is null ? cell.Resolved.Spec.Measures.Count : 1)
                    == study.Reference.Count
                ),
            "must list one true value for each measure"
        );
        if (
            study.Reference.Count > 0
            && study.Sweep.FirstOrDefault(sweep =>
                sweep
                    .Changed()
                    .Any(field =>
                        field.Split('.', '[')[0]
                            is "market"
                                or "annuity"
                                or "book"
                                or "options"
                                or "retirement"
                                or "hedge"
                                or "measures"
                    )
            )
                is { } changing
        )
        {
            findings.Check(
                "study.reference",
                false,
                $"cannot be the true value for every value of {Wording.Clip(changing.Field)}; leave it "
                    + "out to have it found"
            );
        }

        return (found, sources);

        static bool Holds(string block, string field) =>
            $"{field}.".Replace('[', '.').StartsWith($"{block}.".Replace('[', '.'), StringComparison.Ordinal);
    }

    /// <summary>For a study's spec with some fields replaced.</summary>
    public static ResolvedSpec ResolveChanged(RunSpec spec, RunSpec study)
    {
        if (spec.Scenarios is { HasCount: true } && study.Scenarios is { HasCount: false })
        {
            spec.Scenarios.ForgetFile();
        }

        return new ResolvedSpec(spec);
    }

    /// <summary>
    /// One combination of the sweeps, at each budget if there are any. None when a value does not fit its field.
    /// </summary>
    private static StudyCellSpec[] Spell(RunSpec study, int cell, Findings findings)
    {
        var spec = new RunSpec(study) { Study = null };
        int[] choices = new int[study.Study.Sweep.Count];
        for (int i = choices.Length - 1; i >= 0; i--)
        {
            (cell, choices[i]) = Math.DivRem(cell, study.Study.Sweep[i].Size());
        }

        string[] values =
        [
            .. study
                .Study.Sweep.Select((sweep, i) => Sweeps.Apply(spec, sweep, choices[i], $"study.sweep[{i}]", findings))
                .TakeWhile(name => name is not null)
                .OfType<string>(),
        ];
        if (values.Length < choices.Length || study.Study.Budgets.Count == 0)
        {
            return values.Length < choices.Length ? [] : [new StudyCellSpec(values, ResolveChanged(spec, study))];
        }

        long most = spec.Procedure?.Budgeted() is { HasBudget: true } own ? own.Budget : long.MaxValue;
        findings.Check(
            "study.budgets",
            most >= study.Study.Budgets[0],
            $"are all above the procedure's own budget of {most:N0}, which is the largest that it is run at"
        );
        return
        [
            .. study
                .Study.Budgets.TakeWhile(budget => budget <= most)
                .Select(budget => new StudyCellSpec(
                    [.. values, $"{budget}"],
                    ResolveChanged(spec.WithBudget(budget), study)
                )),
        ];
    }

    /// <summary>
    /// Gives each fault and warning once. One that only some combinations have names the first of them.
    /// </summary>
    private static void Report(StudySpec study, List<StudyCellSpec> cells, List<StudySource> sources, Findings findings)
    {
        foreach (
            var same in cells
                .SelectMany(cell =>
                    cell.Resolved.Faults.Concat(StudySources.Misfits(cell.Resolved.Spec, sources))
                        .Select(fault => (Fault: fault, Cell: cell))
                )
                .GroupBy(found => found.Fault, found => found.Cell)
        )
        {
            findings.Check(same.Key.Path, false, same.Key.Message + Where([.. same]));
        }

        // The pilot's settings are there for the other runs.
        findings.Warnings.AddRange(
            cells
                .SelectMany(cell => cell.Resolved.Warnings)
                .Concat(sources.SelectMany(source => source.Resolved.Warnings))
                .Except([StagedRules.NoPilot])
                .Take(20)
        );

        string Where(StudyCellSpec[] some) => some.Length == cells.Count ? "" : $" (with {study.Describe(some[0])})";
    }
}
