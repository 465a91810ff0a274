using Nestor.Hosting.Work;

namespace Nestor.Libs.Tests;

public class RecentValuesTests
{
    private readonly RecentValues<int, string> values = new(capacity: 3);

    [Fact]
    public void The_least_recently_used_value_is_the_one_dropped()
    {
        Array.ForEach([1, 2, 3, 1, 4], key => values.GetOrMake(key, () => "first"));

        Assert.Equal("first", values.GetOrMake(1, () => "again"));
        Assert.Equal("again", values.GetOrMake(2, () => "again"));
    }

    [Fact]
    public async Task A_failure_reaches_only_its_own_caller_and_holds_up_no_other_key()
    {
        var started = new TaskCompletionSource();
        using var release = new ManualResetEventSlim();
        string FailLater()
        {
            started.SetResult();
            release.Wait(Wait.Deadline);
            throw new OperationCanceledException();
        }

        Task<string> failing = Task.Run(() => values.GetOrMake(1, FailLater));
        await started.Task;
        Task<string> waiting = Task.Run(() => values.GetOrMake(1, () => "made"));

        Assert.Equal("other", values.GetOrMake(2, () => "other"));
        Assert.False(failing.IsCompleted);
        release.Set();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => failing);
        Assert.Equal("made", await waiting);
    }
}
