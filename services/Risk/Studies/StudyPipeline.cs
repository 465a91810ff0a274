using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Studies;

/// <summary>Runs each combination of a study several times, as runs of their own, and tabulates them.</summary>
/// <param name="pipelines">The estimates of one run of each combination, and then of each source.</param>
/// <param name="fixedCells">The combinations that have no randomness, and run once.</param>
internal sealed class StudyPipeline(
    ResolvedSpec study,
    IReadOnlyList<IEstimate> pipelines,
    HashSet<int> fixedCells,
    StudyRuns children
) : IPipeline
{
    /// <summary>
    /// Between the seeds of a repetition and of each of its sources, so that no source has seen the scenarios of those
    /// it serves.
    /// </summary>
    private const ulong SourceSeeds = 1_000_000;

    /// <summary>Starting and recording a run takes about as long as this many path steps.</summary>
    private const double RunWork = 5e7;

    private readonly int repetitions = study.Spec.Study.Repetitions;
    private readonly TrueValues truth = new(study);

    public IEnumerable<Effort> Efforts =>
        pipelines
            .SelectMany(
                (pipeline, cell) =>
                    pipeline
                        .Efforts.Append(new Effort(RunWork, 1))
                        .Select(effort => new Effort(effort.Work * RunsOf(cell), effort.Threads * RunsOf(cell)))
            )
            .Concat(truth.Jobs.Select(job => job.Effort));

    public double PathSteps => pipelines.Select((pipeline, cell) => RunsOf(cell) * pipeline.PathSteps).Sum();

    public IEnumerable<string> Warnings() => pipelines.SelectMany(pipeline => pipeline.Warnings()).Distinct();

    public async Task RunAsync(RunContext context)
    {
        Run parent = context.Run;
        int cells = study.Cells.Count;
        int total = Enumerable.Range(0, pipelines.Count).Sum(RunsOf);
        int ended = 0;
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = children.AtOnce,
            CancellationToken = context.Cancellation,
        };
        RunSpec[] specs = [.. study.Runs];
        Dictionary<string, string>[] models =
        [
            .. Enumerable.Range(0, repetitions).Select(_ => new Dictionary<string, string>()),
        ];
        var all = new RunOutcome?[pipelines.Count * repetitions];
        foreach (Job job in truth.Jobs)
        {
            await context.RunAsync(job);
        }

        context.Progress.Stage = $"0 of {total:N0} runs done";
        foreach (var (i, source) in study.Sources.Index())
        {
            await Parallel.ForAsync(0, repetitions, options, async (repetition, cancellation) =>
            {
                RunOutcome outcome = await RunAsync(
                    ((cells + i) * repetitions) + repetition,
                    cells + i,
                    repetition,
                    [$"source {source.Name}"],
                    cancellation
                );
                if (outcome.Model.Length <= 0)
                {
                    throw new RunFailedException(
                        $"Source {source.Name} gave no model. {outcome.Failure ?? "It has too few scenarios."}"
                    );
                }

                models[repetition][source.Name] = outcome.Model;
            });
        }

        // A repetition at a time, so that runs which can share a model are near each other.
        int[] numbers =
        [
            .. Enumerable.Range(0, cells * repetitions).Where(number => number / cells < RunsOf(number % cells)),
        ];
        await Parallel.ForEachAsync(numbers, options, async (number, cancellation) =>
            await RunAsync(number, number % cells, number / cells, study.Cells[number % cells].Values, cancellation)
        );

        RunOutcome[] outcomes = [.. numbers.Select(number => all[number]!)];
        RunOutcome[] failed = [.. outcomes.Where(outcome => outcome.Failure is not null)];
        if (failed.Length == outcomes.Length)
        {
            throw new RunFailedException($"No run of the study succeeded. {failed[0].Failure}");
        }

        RunOutcome[][] byCell =
        [
            .. study.Cells.Select((_, i) => outcomes.Where((_, place) => numbers[place] % cells == i).ToArray()),
        ];
        parent.Study = new StudyResult
        {
            Fields = { study.Spec.Study.Fields() },
            Cells = { study.Cells.Select((cell, i) => StudyTable.Summarise(cell.Values, byCell[i], truth.Of(i))) },
        };
        parent.Study.Slopes.Add(StudySlopes.Of(study, parent.Study, byCell).ToList());
        parent.Budget = new Budget
        {
            PathSteps = all.Sum(outcome => outcome?.Budget?.PathSteps ?? 0),
            WorkerSeconds = all.Sum(outcome => outcome?.Budget?.WorkerSeconds ?? 0),
        };
        parent.Warnings.Add(Warnings(parent, outcomes, failed));

        async Task<RunOutcome> RunAsync(
            int number,
            int pipeline,
            int repetition,
            string[] words,
            CancellationToken cancellation
        )
        {
            RunSpec spec = specs[pipeline].WithModels(models[repetition]);
            string name =
                $"{Wording.ClipTo(string.Join(", ", words), 120)}{(words.Length > 0 ? ", " : "")}#{repetition + 1}";
            spec.Seed = unchecked(
                parent.Seed + (ulong)repetition + (SourceSeeds * (ulong)Math.Max(pipeline + 1 - cells, 0))
            );
            spec.Name = parent.Name.Length > 0 ? $"{Wording.Clip(parent.Name)}: {name}" : name;
            double work = pipelines[pipeline].Efforts.Sum(effort => effort.Work) + RunWork;
            double counted = 0;
            Run run = await children.SeeThroughAsync(
                context.Record,
                number,
                spec,
                models[repetition].Values,
                Count,
                cancellation
            );
            all[number] = new RunOutcome(run, parent.Warnings);
            context.Progress.Stage = $"{Interlocked.Increment(ref ended):N0} of {total:N0} runs done";
            return all[number]!;

            void Count(double fraction, bool here)
            {
                context.Progress.Add(work * (fraction - counted), here);
                counted = fraction;
            }
        }
    }

    private int RunsOf(int cell) => fixedCells.Contains(cell) ? 1 : repetitions;

    private static IEnumerable<string> Warnings(Run parent, RunOutcome[] outcomes, RunOutcome[] failed)
    {
        if (failed.Length > 0)
        {
            yield return $"{failed.Length:N0} of {outcomes.Length:N0} runs did not succeed, "
                + $"and are left out of the table. {failed[0].Failure}";
        }

        if (outcomes.Select(outcome => outcome.Warning).OfType<string>().ToArray() is [var first, ..] warned)
        {
            yield return $"{warned.Length:N0} of {outcomes.Length:N0} runs have warnings of their own, "
                + $"and this is the first. {first}";
        }

        // A policy's losses are what it would really lose.
        if (
            parent.Spec.Retirement is null
            && outcomes.All(outcome => !outcome.OfPolicy)
            && parent.Study.Cells.Any(cell =>
                cell.Measures.Count > 0 && cell.Measures.All(figure => figure.Bias is null)
            )
        )
        {
            yield return "Bias and MSE need a true value: give study.reference, or turn the audit on.";
        }

        StudyMeasure[] measures = parent.Spec.Options is null
            ? []
            : [.. parent.Study.Cells.SelectMany(cell => cell.Measures).Where(measure => measure.Mse is not null)];
        if (measures.Any(measure => measure.Reference is null))
        {
            yield return "Some books have no closed form, so their errors are against each run's audit, "
                + "and leave out the error of having too few scenarios. Give study.reference to count it.";
        }

        if (measures.Any(measure => 3 * measure.Reference?.StandardError > Math.Sqrt(measure.Mse.Value)))
        {
            yield return "The smallest errors are within three standard errors of the true value's own, "
                + "so the slope of convergence is understated. Give study.reference, from a larger run.";
        }
    }
}
