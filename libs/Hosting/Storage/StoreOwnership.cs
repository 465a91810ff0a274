using Google.Protobuf.WellKnownTypes;

namespace Nestor.Hosting.Storage;

/// <summary>
/// Keeps the blobs tied to the one database that lists them. A sweep deletes whatever the records do not list, so an
/// empty, foreign or older database would otherwise destroy what the right one needs.
/// </summary>
public sealed class StoreOwnership(IRecordStore records, IBlobStore blobs, IOwnerMark mark)
{
    private const string Key = "store-owner";

    /// <summary>The mark lags the record by a few generations at most, when several processes write at once.</summary>
    private const int KeptStamps = 64;

    /// <summary>Call it before anything is written. It claims a new store, and one from version 0.1.0.</summary>
    /// <exception cref="StorageException">The records and the blobs do not belong together.</exception>
    public async Task OpenAsync(CancellationToken cancellation)
    {
        for (State state = await ReadAsync(cancellation); !state.Matches; state = await ReadAsync(cancellation))
        {
            HashSet<string> used = await blobs.UsedByAsync(records, cancellation);
            List<string> stored = await HashesAsync(cancellation);
            List<string> unused = [.. stored.Except(used)];
            if (state != await ReadAsync(cancellation))
            {
                // Another process has claimed the store meanwhile.
                continue;
            }

            if (state.Mark is not null && unused.Count > 0)
            {
                throw mark.Names.Mismatch(state.Fault);
            }

            if (used.Count > 0 && !stored.Any(used.Contains))
            {
                throw mark.Names.BlobsMissing();
            }

            try
            {
                await ClaimAsync(state, unused, cancellation);
            }
            catch (StorageException) when (state.Mark is null)
            {
                // A full or read-only store must still open, so that runs can be read or deleted. The next start claims it.
                return;
            }
        }
    }

    /// <exception cref="StorageException">The blobs belong to other records than those that are there now.</exception>
    public async Task ConfirmAsync(CancellationToken cancellation)
    {
        State state = await ReadAsync(cancellation);
        if (state.Mark is not null && !state.Matches)
        {
            throw mark.Names.Mismatch(state.Fault);
        }
    }

    /// <summary>
    /// Call it after a record starts to use a blob, so that any earlier copy of the records shows its age.
    /// </summary>
    public async Task AdvanceAsync(CancellationToken cancellation)
    {
        State state = await ReadAsync(cancellation);
        if (state.Matches)
        {
            // If another process gets there first, its advance also came after this process's record.
            await WriteAsync(state, Next(state.Record!), cancellation);
        }
    }

    /// <summary>Gives the blobs to the records that are there, and keeps those that the records do not list.</summary>
    /// <returns>How many blobs are newly kept; null if the two belonged together already.</returns>
    public async Task<int?> AdoptAsync(CancellationToken cancellation)
    {
        int? kept = null;
        for (State state = await ReadAsync(cancellation); !state.Matches; state = await ReadAsync(cancellation))
        {
            HashSet<string> used = await blobs.UsedByAsync(records, cancellation);
            List<string> unused = [.. (await HashesAsync(cancellation)).Except(used)];
            await ClaimAsync(state, unused, cancellation);
            kept = unused.Count;
        }

        return kept;
    }

    /// <summary>Deletes the blobs that an adoption kept, unless a record has come to use them.</summary>
    /// <returns>How many blobs were deleted.</returns>
    public async Task<int> FreeKeptAsync(CancellationToken cancellation)
    {
        HashSet<string> kept = [];
        for (
            State state = await ReadAsync(cancellation);
            state.Record?.Kept.Length > 0;
            state = await ReadAsync(cancellation)
        )
        {
            await ConfirmAsync(cancellation);
            await blobs.MarkAsync(Pack(state.Record), kept, cancellation);
            await WriteAsync(state, new StoreOwner(state.Record) { Kept = "" }, cancellation);
        }

        // One that was put within the grace may be an upload whose run is yet to start.
        DateTimeOffset cutOff = DateTimeOffset.UtcNow - BlobSweeper.Grace;
        List<string> before = await HashesAsync(cancellation);
        await new BlobSweeper(records, blobs, this).SweepAsync(
            hash => kept.Contains(hash) ? cutOff : DateTimeOffset.MinValue,
            cancellation
        );
        return before.Except(await HashesAsync(cancellation)).Count();
    }

    private static StoreOwner Next(StoreOwner owner)
    {
        var next = new StoreOwner(owner) { Generation = owner.Generation + 1 };
        next.Stamps.Add((ulong)Random.Shared.NextInt64());
        if (next.Stamps.Count > KeptStamps)
        {
            next.Stamps.RemoveAt(0);
        }

        return next;
    }

    private static byte[] Pack(StoreOwner owner) => Envelope.Pack(owner, manifests: [owner.Kept]);

    private async Task<List<string>> HashesAsync(CancellationToken cancellation) =>
        await blobs.ListAsync(cancellation).Select(blob => blob.Hash).ToListAsync(cancellation);

    /// <summary>
    /// The mark is written last and read first, so that it is never ahead of a record that it belongs to.
    /// </summary>
    private async Task<State> ReadAsync(CancellationToken cancellation)
    {
        StoreOwner? marked = await mark.ReadAsync(cancellation);
        Entry? entry = await records.GetAsync(Key, cancellation);
        return new State(marked, entry is null ? null : Envelope.Unpack<StoreOwner>(entry.Value), entry?.Revision ?? 0);
    }

    private async Task ClaimAsync(State state, List<string> unused, CancellationToken cancellation)
    {
        // A new id makes the database that is displaced a foreign one, should it come back.
        StoreOwner owner = Next(state.Record ?? new());
        if (state.Record is null || state.Mark is not null)
        {
            owner.Id = Guid.NewGuid().ToString("N");
        }

        if (unused.Count > 0)
        {
            owner.Kept = await blobs.PutAsync(Envelope.Pack(new Empty(), unused, [owner.Kept]), cancellation);
        }

        await WriteAsync(state, owner, cancellation);
    }

    /// <summary>Does nothing if the record has changed since it was read.</summary>
    private async Task WriteAsync(State before, StoreOwner owner, CancellationToken cancellation)
    {
        long? revision = await records.CompareAndSwapAsync(Key, before.Revision, Pack(owner), cancellation);
        while (revision is not null)
        {
            await mark.WriteAsync(
                new StoreOwner
                {
                    Id = owner.Id,
                    Generation = owner.Generation,
                    Stamps = { owner.Stamps[^1] },
                },
                cancellation
            );

            // That may have overwritten the mark of a later write by another process.
            Entry? latest = await records.GetAsync(Key, cancellation);
            if (latest is null || latest.Revision <= revision)
            {
                return;
            }

            owner = Envelope.Unpack<StoreOwner>(latest.Value);
            revision = latest.Revision;
        }
    }

    private sealed record State(StoreOwner? Mark, StoreOwner? Record, long Revision)
    {
        public bool Matches => Mark is not null && Mark.Id == Record?.Id && Mark.Stamps.All(Record.Stamps.Contains);

        /// <summary>What is wrong with the records, where there is a mark that they do not match.</summary>
        public string Fault
        {
            get
            {
                if (Record is null)
                {
                    return "is empty, or is a copy from before an upgrade";
                }

                if (Record.Id != Mark?.Id)
                {
                    return "belongs to another store";
                }

                return Record.Generation < Mark.Generation ? "is an older copy" : "is from another copy of this store";
            }
        }
    }
}
