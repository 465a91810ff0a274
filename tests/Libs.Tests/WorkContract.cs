using Nestor.Hosting.Work;
using Nestor.Quant;

namespace Nestor.Libs.Tests;

/// <summary>What every kind of work queue and answer log must do.</summary>
public abstract class WorkContract
{
    protected abstract IWorkQueue Queue { get; }

    protected abstract IAnswerLog Answers { get; }

    protected static Shard NewShard(long index, string owner = "run1") =>
        new()
        {
            Owner = owner,
            Job = "job",
            Index = index,
            Fence = 1,
            KernelVersion = KernelVersion.Current,
        };

    [Fact]
    public async Task Shards_come_oldest_first_and_again_unless_acknowledged()
    {
        await Queue.EnqueueAsync(NewShard(1), default);
        await Queue.EnqueueAsync(NewShard(2), default);
        await using (IDelivery first = await TakeAsync())
        {
            Assert.Equal(NewShard(1), first.Shard);
            await first.AcknowledgeAsync();
        }

        await (await TakeAsync()).DisposeAsync();
        await using IDelivery again = await TakeAsync();
        Assert.Equal(2, again.Shard.Index);
    }

    [Fact]
    public async Task Withdrawing_stops_one_owner_and_lets_it_start_again()
    {
        await Queue.EnqueueAsync(NewShard(1), default);
        await Queue.EnqueueAsync(NewShard(2), default);
        await Queue.EnqueueAsync(NewShard(3, "run2"), default);
        await using IDelivery taken = await TakeAsync();
        await Queue.WithdrawAsync("run1", default);
        await Wait.UntilAsync("the worker is told", () => taken.Withdrawn.IsCancellationRequested);
        await Queue.EnqueueAsync(NewShard(4), default);
        await using IDelivery other = await TakeAsync(),
            resumed = await TakeAsync();
        Assert.Equal(
            (3, false, 4, false),
            (
                other.Shard.Index,
                other.Withdrawn.IsCancellationRequested,
                resumed.Shard.Index,
                resumed.Withdrawn.IsCancellationRequested
            )
        );
    }

    [Fact]
    public async Task Answers_are_replayed_then_followed_and_a_failure_is_no_answer()
    {
        using var deadline = new CancellationTokenSource(Wait.Deadline);
        await Answers.AppendAsync(NewShard(1), new ShardAnswer { Index = 1 }, default);
        await Answers.AppendAsync(NewShard(9, "run2"), new ShardAnswer { Index = 9 }, default);
        await using var follow = Answers.FollowAsync("run1", "job", deadline.Token).GetAsyncEnumerator();
        Assert.True(await follow.MoveNextAsync() && follow.Current.Index == 1);
        Assert.True(await follow.MoveNextAsync() && follow.Current is null);
        await Answers.AppendAsync(NewShard(2), new ShardAnswer { Index = 2, Failure = "no" }, default);
        Assert.True(await follow.MoveNextAsync() && follow.Current.Failure == "no");
        Assert.True(await Answers.HasAnswerAsync(NewShard(1), default));
        Assert.False(await Answers.HasAnswerAsync(NewShard(2), default));

        await Answers.ClearAsync("run1", default);
        Assert.False(await Answers.HasAnswerAsync(NewShard(1), default));
        Assert.Equal(["run2"], await Answers.OwnersAsync(default));
    }

    protected Task<IDelivery> TakeAsync() => Queue.TakeAsync(default).WaitAsync(Wait.Deadline);
}
