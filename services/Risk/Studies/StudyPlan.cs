using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Studies;

/// <summary>Runs each combination of a study several times, as runs of their own, and tabulates them.</summary>
/// <param name="plans">Of one run of each combination.</param>
internal sealed class StudyPlan(ResolvedSpec study, IReadOnlyList<IPlan> plans, StudyRuns children) : IPlan
{
    private readonly int repetitions = study.Spec.Study.Repetitions;

    public IEnumerable<Effort> Efforts => plans.SelectMany(plan => plan.Efforts).Select(effort => new Effort(effort.Work * repetitions, effort.Threads * repetitions));

    public double PathSteps => repetitions * plans.Sum(plan => plan.PathSteps);

    public IEnumerable<string> Warnings() => plans.SelectMany(plan => plan.Warnings()).Distinct();

    public async Task RunAsync(RunContext context)
    {
        Run parent = context.Run;
        int cells = study.Cells.Count, ended = 0;
        var outcomes = new RunOutcome[cells * repetitions];
        context.Progress.Stage = $"0 of {outcomes.Length:N0} runs done";

        // A repetition at a time, so that runs which can share a model are near each other.
        await Parallel.ForAsync(0, outcomes.Length, new ParallelOptions { MaxDegreeOfParallelism = children.AtOnce, CancellationToken = context.Cancellation }, async (number, cancellation) =>
        {
            var (repetition, cell) = Math.DivRem(number, cells);
            RunSpec spec = study.Cells[cell].Resolved.Spec.Clone();
            string name = string.Join(", ", [.. study.Cells[cell].Values, $"#{repetition + 1}"]);
            (spec.Seed, spec.Name) = (unchecked(parent.Seed + (ulong)repetition), parent.Name.Length > 0 ? $"{Wording.Clip(parent.Name)}: {Wording.Clip(name)}" : Wording.Clip(name));
            double work = plans[cell].Efforts.Sum(effort => effort.Work), counted = 0;
            outcomes[number] = new RunOutcome(await children.SeeThroughAsync(context.Record, number, spec, Count, cancellation));
            context.Progress.Stage = $"{Interlocked.Increment(ref ended):N0} of {outcomes.Length:N0} runs done";

            void Count(double fraction, bool here)
            {
                context.Progress.Add(work * (fraction - counted), here);
                counted = fraction;
            }
        });

        RunOutcome[] failed = [.. outcomes.Where(outcome => outcome.Failure is not null)];
        if (failed.Length == outcomes.Length)
        {
            throw new RunFailedException($"No run of the study succeeded. {failed[0].Failure}");
        }

        parent.Study = new StudyResult
        {
            Fields = { study.Spec.Study.Sweep.Select(sweep => sweep.Field) },
            Cells = { study.Cells.Select((cell, i) => StudyTable.Summarise(cell.Values, [.. outcomes.Where((_, number) => number % cells == i)], study.Spec.Study.Reference)) },
        };
        parent.Budget = new Budget { PathSteps = outcomes.Sum(outcome => outcome.Budget?.PathSteps ?? 0), WorkerSeconds = outcomes.Sum(outcome => outcome.Budget?.WorkerSeconds ?? 0) };
        parent.Warnings.Add(Doubts(parent, outcomes, failed));
    }

    private static IEnumerable<string> Doubts(Run parent, RunOutcome[] outcomes, RunOutcome[] failed)
    {
        if (failed.Length > 0)
        {
            yield return $"{failed.Length:N0} of {outcomes.Length:N0} runs did not succeed, and are left out of the table. {failed[0].Failure}";
        }

        if (outcomes.Count(outcome => outcome.Warned) is > 0 and var warned)
        {
            yield return $"{warned:N0} of {outcomes.Length:N0} runs have warnings of their own.";
        }

        if (parent.Study.Cells.Any(cell => cell.Measures.Any(measure => measure.Bias is null)))
        {
            yield return "Bias and MSE need a true value: give study.reference, or turn the audit on.";
        }
    }
}
