using Google.Protobuf.WellKnownTypes;
using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>The changes that a study makes to its spec.</summary>
public static class Sweeps
{
    /// <summary>The name of the last field of a study that has budgets.</summary>
    public const string Budget = "budget";

    public static string[] Fields(this StudySpec study) =>
        [.. study.Sweep.Select(sweep => sweep.Field), .. study.Budgets.Count > 0 ? [Budget] : Array.Empty<string>()];

    /// <summary>There are fewer where a procedure's own budget is below some of the study's.</summary>
    public static double MostCells(this StudySpec study) =>
        study.Sweep.Aggregate(1.0, (count, sweep) => count * Math.Max(sweep.Size(), 1))
        * Math.Max(study.Budgets.Count, 1);

    /// <summary>A combination's settings, such as <c>hedge.cost = 0.01</c>.</summary>
    public static string Describe(this StudySpec study, StudyCellSpec cell) =>
        string.Join(", ", study.Fields().Zip(cell.Values, (field, value) => $"{field} = {Wording.Clip(value)}"));

    internal static int Size(this SweepSpec sweep) => sweep.Values.Count + sweep.Cases.Count;

    /// <summary>The fields that it sets.</summary>
    internal static IEnumerable<string> Changed(this SweepSpec sweep) =>
        sweep.Cases.Count == 0
            ? [sweep.Field]
            : sweep.Cases.SelectMany(each => each.Set?.StructValue?.Fields.Keys ?? []);

    /// <summary>Why a study may not change a field; null if it may.</summary>
    internal static string? WhyFixed(string field) =>
        field switch
        {
            { Length: > 200 } => "must have at most 200 characters",
            _ when field.Split('.')[0] is "seed" or "name" or "study" =>
                "cannot be changed: a study sets its runs' names and seeds",
            _ when field.Split('.')[0] is "explain" => "cannot be swept: an explanation is a run of its own",
            "scenarios.file" or "scenarios.set" or "scenarios.sha256" =>
                "cannot be changed alone; give scenarios a value such as {file: a.csv}",
            "options.file" or "options.sha256" =>
                "cannot be changed: a study reads one file of positions; sweep options.positions",
            "book.file" or "book.sha256" => "cannot be changed: a study reads one file of policies",
            _ => null,
        };

    /// <summary>
    /// Makes a sweep's change with this number, and returns its name. Null when it does not fit its field.
    /// </summary>
    internal static string? Apply(RunSpec spec, SweepSpec sweep, int choice, string path, Findings findings)
    {
        if (sweep.Cases.Count > 0)
        {
            return Change(spec, sweep.Cases[choice].Set, $"{path}.cases[{choice}].set", findings)
                ? Wording.Printable(sweep.Cases[choice].Name)
                : null;
        }

        List<Fault> faults = [];
        new MessageBinder(faults).Replace(spec, sweep.Field, sweep.Values[choice].ToNode());
        if (faults is [var fault, ..])
        {
            bool ofValue =
                fault.Path.StartsWith(sweep.Field, StringComparison.Ordinal)
                && (
                    fault.Path != sweep.Field
                    || fault.Message.StartsWith("must", StringComparison.Ordinal)
                    || fault.Message.StartsWith(Findings.Needs, StringComparison.Ordinal)
                );
            Note(new Fault($"{path}.{(ofValue ? $"values[{choice}]" : "field")}", $"{fault}"), findings);
            return null;
        }

        return Wording.Printable(sweep.Values[choice].Describe());
    }

    /// <summary>Sets some fields, each named by its path. Returns whether all fit.</summary>
    internal static bool Change(RunSpec spec, Value? changes, string path, Findings findings)
    {
        List<Fault> faults = changes
            is null
                or { KindCase: Value.KindOneofCase.StructValue or Value.KindOneofCase.NullValue }
            ? []
            : [new("", "needs fields and their values, such as {market.rate: 0.03}")];

        // In this order a block comes before the fields in it.
        foreach (
            var (field, value) in (changes?.StructValue ?? new Struct()).Fields.OrderBy(
                change => change.Key,
                StringComparer.Ordinal
            )
        )
        {
            if (WhyFixed(field) is { } reason)
            {
                faults.Add(new Fault(Wording.Clip(field), reason));
                continue;
            }

            new MessageBinder(faults).Replace(spec, field, value.ToNode());
        }

        faults.Take(20).ToList().ForEach(fault => Note(new Fault(path, $"{fault}"), findings));
        return faults.Count == 0;
    }

    /// <summary>Once, however many combinations have it.</summary>
    private static void Note(Fault fault, Findings findings) =>
        findings.Check(fault.Path, findings.Faults.Contains(fault), fault.Message);
}
