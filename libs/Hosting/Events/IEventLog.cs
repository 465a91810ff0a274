namespace Nestor.Hosting.Events;

/// <summary>What has happened, in order, for downstream services.</summary>
public interface IEventLog
{
    static TimeSpan Kept => TimeSpan.FromDays(30);

    /// <summary>A prompt repeat of an id is dropped.</summary>
    Task AppendAsync(Event happened, CancellationToken cancellation);

    /// <summary>
    /// The events past a sequence, then a null, then new ones until cancelled, with a null every few seconds of
    /// silence.
    /// </summary>
    IAsyncEnumerable<Event?> FollowAsync(long after, CancellationToken cancellation);
}
