using System.Security.Cryptography;
using Nestor.Hosting.Events;
using Nestor.Hosting.Storage;

namespace Nestor.Libs.Tests;

/// <summary>What every kind of record store, blob store and event log must do.</summary>
public abstract class StorageContract
{
    protected abstract IRecordStore Records { get; }

    protected abstract IBlobStore Blobs { get; }

    protected abstract IOwnerMark Mark { get; }

    protected abstract IEventLog Events { get; }

    [Fact]
    public async Task Events_replay_in_order_from_any_place_and_a_repeat_is_dropped()
    {
        foreach (string id in new[] { "a", "b", "a", "c" })
        {
            await Events.AppendAsync(
                new Event
                {
                    Id = id,
                    ModelRegistered = new() { ModelId = id },
                },
                default
            );
        }

        async Task<List<Event>> AfterAsync(long sequence) =>
            await Events.FollowAsync(sequence, default).TakeWhile(next => next is not null).ToListAsync();
        List<Event> all = await AfterAsync(0);
        Assert.Equal(["a", "b", "c"], all.Select(next => next.ModelRegistered.ModelId));
        Assert.Equal(all[1..], await AfterAsync(all[0].Sequence));
        Assert.Empty(await AfterAsync(all[^1].Sequence));
    }

    [Fact]
    public async Task A_write_needs_the_current_revision()
    {
        long first = (await Records.CompareAndSwapAsync("a.x", 0, [1], default)).Value;
        Assert.Null(await Records.CompareAndSwapAsync("a.x", 0, [2], default));
        long second = (await Records.CompareAndSwapAsync("a.x", first, [3], default)).Value;
        Assert.Null(await Records.CompareAndSwapAsync("a.x", first, null, default));
        Entry entry = await Records.GetAsync("a.x", default);
        Assert.Equal((second, 3), (entry.Revision, entry.Value[0]));

        Assert.True(await Records.CompareAndSwapAsync("a.x", second, null, default) > second);
        Assert.Null(await Records.GetAsync("a.x", default));
        Assert.Null(await Records.CompareAndSwapAsync("a.x", second, [4], default));
        Assert.NotNull(await Records.CompareAndSwapAsync("a.x", 0, [5], default));
    }

    [Fact]
    public async Task Racing_writers_lose_no_update()
    {
        await Records.CompareAndSwapAsync("a.count", 0, [0], default);
        await Parallel.ForAsync(0, 100, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (_, none) =>
        {
            for (long? written = null; written is null; )
            {
                Entry entry = await Records.GetAsync("a.count", none);
                written = await Records.CompareAndSwapAsync(
                    entry.Key,
                    entry.Revision,
                    [(byte)(entry.Value[0] + 1)],
                    none
                );
            }
        });
        Assert.Equal(100, (await Records.GetAsync("a.count", default)).Value[0]);
    }

    [Fact]
    public async Task A_list_has_the_live_keys_under_its_prefix()
    {
        Assert.Empty(await Records.ListAsync("", default).ToListAsync());
        foreach (string key in Enumerable.Range(0, 300).Select(i => $"a.{i}").Append("ab.1"))
        {
            await Records.CompareAndSwapAsync(key, 0, [1], default);
        }

        await Records.CompareAndSwapAsync("a.7", (await Records.GetAsync("a.7", default)).Revision, null, default);
        Assert.Equal(299, await Records.ListAsync("a.", default).CountAsync());
        Assert.Equal(300, await Records.ListAsync("", default).CountAsync());
    }

    [Fact]
    public async Task A_watch_gives_what_is_there_then_a_mark_then_changes()
    {
        using var deadline = new CancellationTokenSource(Wait.Deadline);
        long revision = (await Records.CompareAndSwapAsync("a.old", 0, [1], default)).Value;
        await using var watch = Records.WatchAsync("a.", deadline.Token).GetAsyncEnumerator();
        async Task<Entry> NextAsync() =>
            await watch.MoveNextAsync() ? watch.Current : throw new InvalidOperationException("The watch ended.");
        Assert.Equal("a.old", (await NextAsync()).Key);
        Assert.Null(await NextAsync());
        await Records.CompareAndSwapAsync("b.other", 0, [1], default);
        await Records.CompareAndSwapAsync("a.new", 0, [2], default);
        Assert.Equal("a.new", (await NextAsync()).Key);
        await Records.CompareAndSwapAsync("a.old", revision, null, default);
        Assert.True(await NextAsync() is { Key: "a.old", Value: null });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    [InlineData(3_000_001)]
    public async Task A_blob_comes_back_under_its_hash_and_is_stored_once(int size)
    {
        byte[] content = new byte[size];
        new Random(size).NextBytes(content);
        string hash = await Blobs.PutAsync(content, default);
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(content)), hash);
        Assert.Equal(hash, await Blobs.PutAsync(content, default));
        Assert.True((await Blobs.ReadAllAsync(hash, default)).Span.SequenceEqual(content));
        Assert.Equal(size, Assert.Single(await Blobs.ListAsync(default).ToListAsync()).Size);
    }

    [Fact]
    public async Task A_failed_put_stores_nothing_and_a_path_is_no_name()
    {
        await Assert.ThrowsAsync<TimeoutException>(() =>
            Blobs.PutAsync(
                async stream =>
                {
                    await stream.WriteAsync(new byte[2_000_000]);
                    throw new TimeoutException();
                },
                default
            )
        );
        Assert.Empty(await Blobs.ListAsync(default).ToListAsync());
        await Assert.ThrowsAsync<BlobMissingException>(() => Blobs.OpenAsync("../nestor.db", default));
        await Assert.ThrowsAsync<BlobMissingException>(() => Blobs.OpenAsync(new string('0', 64), default));
    }

    [Fact]
    public async Task A_sweep_deletes_nothing_once_the_records_have_been_emptied_under_it()
    {
        var ownership = new StoreOwnership(Records, Blobs, Mark);
        await ownership.OpenAsync(default);
        string hash = await Blobs.PutAsync(new byte[10], default);
        foreach (Entry entry in await Records.ListAsync("", default).ToListAsync())
        {
            await Records.CompareAndSwapAsync(entry.Key, entry.Revision, null, default);
        }

        var sweeper = new BlobSweeper(Records, Blobs, ownership);

        await Assert.ThrowsAsync<StorageException>(() => sweeper.SweepAsync(_ => DateTimeOffset.MaxValue, default));
        Assert.Equal(hash, Assert.Single(await Blobs.ListAsync(default).ToListAsync()).Hash);
    }

    [Fact]
    public async Task Processes_that_start_and_write_together_leave_the_mark_level_with_the_records()
    {
        await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(_ =>
                    Task.Run(async () =>
                    {
                        var ownership = new StoreOwnership(Records, Blobs, Mark);
                        await ownership.OpenAsync(default);
                        for (int write = 0; write < 5; write++)
                        {
                            await ownership.AdvanceAsync(default);
                        }
                    })
                )
        );

        Entry record = Assert.Single(await Records.ListAsync("", default).ToListAsync());
        StoreOwner mark = await Mark.ReadAsync(default);
        StoreOwner owner = Envelope.Unpack<StoreOwner>(record.Value);
        Assert.Equal((owner.Id, owner.Generation, owner.Stamps[^1]), (mark.Id, mark.Generation, mark.Stamps.Single()));
        Assert.InRange(mark.Generation, 6, 48);
    }

    [Fact]
    public async Task A_sweep_spares_what_is_used_or_recently_put_and_bears_a_lost_manifest()
    {
        async Task<string> PutAsync(byte content) => await Blobs.PutAsync(new[] { content }, default);
        string direct = await PutAsync(1),
            chunk = await PutAsync(2),
            unused = await PutAsync(3),
            renewed = await PutAsync(4);
        string manifest = await Blobs.PutAsync(Envelope.Pack(new Lease(), [chunk]), default);
        await Records.CompareAndSwapAsync(
            "a.x",
            0,
            Envelope.Pack(new Lease(), [direct], [manifest, new string('0', 64)]),
            default
        );
        await Task.Delay(50);
        DateTimeOffset cutOff = DateTimeOffset.UtcNow;
        await Task.Delay(50);
        await PutAsync(4);
        await new BlobSweeper(Records, Blobs).SweepAsync(_ => cutOff, default);
        Assert.Equal(
            new[] { direct, chunk, manifest, renewed }.Order(),
            (await Blobs.ListAsync(default).ToListAsync()).Select(blob => blob.Hash).Order()
        );
        await Assert.ThrowsAsync<BlobMissingException>(() => Blobs.OpenAsync(unused, default));
    }
}
