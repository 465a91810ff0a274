using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Studies;

/// <summary>
/// The runs of a study. Each is a run like any other, with an id that follows from its number, so a resumed study finds
/// them.
/// </summary>
internal sealed class StudyRuns(
    RunStore runs,
    RunLeases leases,
    RunIntake intake,
    RunSupervisor supervisor,
    RunCancels cancels,
    IWorkQueue queue,
    IBlobStore blobs
)
{
    public int AtOnce => AtOnceOn(queue.Slots);

    /// <summary>Each run can fill the pool alone, but not while it trains or measures.</summary>
    public static int AtOnceOn(int slots) => Math.Clamp(slots, 2, 16);

    public static int CountOf(RunRecord study) =>
        NumbersOf(study) - ((study.Run.Spec.Study.Repetitions - 1) * study.FixedCells.Count);

    /// <summary>A combination that runs once leaves some of them unused.</summary>
    public static IEnumerable<string> IdsOf(RunRecord study) =>
        Enumerable.Range(0, NumbersOf(study)).Select(number => IdOf(study.Run, number));

    /// <summary>Starts or resumes a run, and returns it once it has ended.</summary>
    /// <param name="sources">The models that its repetition has trained for it.</param>
    /// <param name="progressed">Given its fraction done, and whether that was done just now.</param>
    public async Task<Run> SeeThroughAsync(
        RunRecord study,
        int number,
        RunSpec spec,
        IEnumerable<string> sources,
        Action<double, bool> progressed,
        CancellationToken cancellation
    )
    {
        string id = IdOf(study.Run, number);
        try
        {
            for (bool first = true; ; first = false)
            {
                Task change = runs.NextEnd;

                // A study that starts again after its own death must not wake the run that killed it.
                RunRecord? record = first
                    ? await supervisor.ResumeAsync(id, unlessDeadly: study.Deaths > 0)
                    : await supervisor.TakeOverAsync(id);
                Run run = leases.View(record ?? await StartAsync(study, id, spec, sources, cancellation));
                progressed(run.State.HasEnded() ? 1 : run.Progress?.Fraction ?? 0, !first);
                if (run.State.HasEnded())
                {
                    return run;
                }

                await Task.WhenAny(change, Task.Delay(500, cancellation));
                cancellation.ThrowIfCancellationRequested();
            }
        }
        catch (OperationCanceledException)
        {
            if (await runs.FindAsync(study.Run.Id, CancellationToken.None) is { CancelRequested: true })
            {
                await cancels.CancelAndWaitAsync(id);
            }

            throw;
        }
    }

    private static int NumbersOf(RunRecord study) =>
        (study.Run.Spec.Study?.Repetitions ?? 0) * study.CellScenarios.Count;

    private static string IdOf(Run parent, int number) =>
        Ids.Of($"{parent.Id} {parent.CreateTime.ToDateTime().Ticks} {number}");

    private async Task<RunRecord> StartAsync(
        RunRecord study,
        string id,
        RunSpec spec,
        IEnumerable<string> sources,
        CancellationToken cancellation
    )
    {
        try
        {
            var given = new CheckedSpec(new ResolvedSpec(spec));
            if (spec.Book is not null)
            {
                given = await BookIntake.ReadAsync(given, blobs, cancellation);
            }

            RunRecord record = await intake.PrepareAsync(given, cancellation);
            record.Run.Id = id;
            record.Run.Parent = study.Run.Id;
            record.Run.StartedBy = study.Run.StartedBy;
            record.Traceparent = study.Traceparent;
            record.Pool = new SourcePool { Before = study.Run.CreateTime, Models = { sources } };
            await supervisor.StartAsync(record);
            return record;
        }
        catch (RpcException error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new RunFailedException($"A run of the study could not start. {error.Status.Detail}");
        }
    }
}
