using BitFaster.Caching.Lru;

namespace Nestor.Hosting.Work;

/// <summary>
/// Keeps the most recently used of some values that are costly to make. Callers that want the same one wait for one of
/// them to make it. A failure is that caller's alone and is not kept, since it may only be that its run was cancelled.
/// The library's own atomic factories would hand it to every caller that was waiting.
/// </summary>
/// <param name="capacity">At least 3.</param>
public sealed class RecentValues<TKey, TValue>(int capacity)
    where TKey : notnull
    where TValue : class
{
    private readonly ClassicLru<TKey, Slot> slots = new(capacity);

    public TValue GetOrMake(TKey key, Func<TValue> make)
    {
        Slot slot = slots.GetOrAdd(key, _ => new Slot());
        lock (slot.Gate)
        {
            return slot.Value ??= make();
        }
    }

    private sealed class Slot
    {
        public Lock Gate { get; } = new();

        public TValue? Value { get; set; }
    }
}
