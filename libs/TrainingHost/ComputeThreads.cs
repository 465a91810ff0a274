using System.Collections.Concurrent;
using Nestor.Hosting.Services;

namespace Nestor.TrainingHost;

/// <summary>
/// The threads that train and predict, taking small tasks in turn, so that a prediction never waits long behind a
/// training. They are not the pool's: each thread that runs Torch keeps a heap of its own, and the pool's come and go.
/// </summary>
public sealed class ComputeThreads(HostSettings settings) : TaskScheduler, IDisposable
{
    private readonly BlockingCollection<Task> waiting = [];
    private int started;

    public override int MaximumConcurrencyLevel => settings.Threads;

    /// <summary>For work that blocks for long.</summary>
    public static Task<T> OnOwnThreadAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, Default);

    public Task<T> RunAsync<T>(Func<T> work, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            work,
            cancellation,
            TaskCreationOptions.RunContinuationsAsynchronously | TaskCreationOptions.HideScheduler,
            this
        );

    public void Dispose() => waiting.CompleteAdding();

    protected override void QueueTask(Task task)
    {
        waiting.Add(task);
        if (Volatile.Read(ref started) < settings.Threads && Interlocked.Increment(ref started) <= settings.Threads)
        {
            new Thread(Work) { IsBackground = true, Name = "learning" }.UnsafeStart();
        }
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

    protected override IEnumerable<Task> GetScheduledTasks() => waiting;

    private void Work()
    {
        foreach (Task task in waiting.GetConsumingEnumerable())
        {
            TryExecuteTask(task);
        }
    }
}
