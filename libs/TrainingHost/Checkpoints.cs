using System.Diagnostics;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Nestor.Files;
using Nestor.Hosting.Storage;
using Nestor.Quant.Metamodels;

namespace Nestor.TrainingHost;

/// <summary>
/// A finished epoch of each network that is in training, by the id that its model will have and a key for each of its
/// trials.
/// </summary>
public sealed class Checkpoints(IRecordStore records, IBlobStore blobs)
{
    private const string Prefix = "checkpoints.";
    private static readonly TimeSpan Kept = TimeSpan.FromDays(30);

    /// <summary>Storing a checkpoint can take longer than an epoch with frozen layers.</summary>
    private static readonly TimeSpan Gap = TimeSpan.FromSeconds(0.25);

    public static ByteString Pack(Weights weights) => UnsafeByteOperations.UnsafeWrap(Safetensors.Write(weights));

    public static Weights Unpack(ByteString bytes) => Safetensors.Read(bytes.Memory).Weights;

    /// <summary>
    /// Trains on a thread of its own, from the checkpoint if there is one, and returns the last state.
    /// </summary>
    /// <param name="train">Gives the state after each epoch, starting with that of the checkpoint.</param>
    /// <param name="report">Told of a state once it is safe from a crash.</param>
    public async Task<T> TrainAsync<T>(
        string id,
        string trial,
        Func<Checkpoint?, IEnumerable<T>> train,
        Func<T, Checkpoint> pack,
        Action<T> report,
        CancellationToken cancellation
    )
        where T : class
    {
        string key = $"{Prefix}{id}.{trial}";
        Checkpoint? found = await FindAsync(key, cancellation);
        return await ComputeThreads.OnOwnThreadAsync(() =>
        {
            T? last = null;
            T? saved = null;
            long stored = 0;
            foreach (T state in train(found))
            {
                saved = last is null && found is not null ? state : saved;
                last = state;
                if (Stopwatch.GetElapsedTime(stored) >= Gap)
                {
                    Store(state);
                    stored = Stopwatch.GetTimestamp();
                }
            }

            return Store(last!);

            T Store(T state)
            {
                if (!ReferenceEquals(state, saved))
                {
                    SaveAsync(key, pack(saved = state), cancellation).GetAwaiter().GetResult();
                }

                report(state);
                return state;
            }
        });
    }

    public async Task DropAsync(string id, CancellationToken cancellation)
    {
        foreach (Entry entry in await records.ListAsync($"{Prefix}{id}.", cancellation).ToListAsync(cancellation))
        {
            await ReplaceAsync(entry.Key, null, cancellation);
        }
    }

    public async Task DropOldAsync(CancellationToken cancellation)
    {
        foreach (Entry entry in await records.ListAsync(Prefix, cancellation).ToListAsync(cancellation))
        {
            if (
                Envelope.Unpack<CheckpointRecord>(entry.Value).WriteTime.ToDateTimeOffset()
                < DateTimeOffset.UtcNow - Kept
            )
            {
                await ReplaceAsync(entry.Key, null, cancellation);
            }
        }
    }

    /// <summary>Null if there is none, or if it is broken: training can always start again.</summary>
    private async Task<Checkpoint?> FindAsync(string key, CancellationToken cancellation)
    {
        try
        {
            return await records.GetAsync(key, cancellation) is { } entry
                ? Checkpoint.Parser.ParseFrom(
                    (
                        await blobs.ReadAllAsync(
                            Envelope.Unpack<CheckpointRecord>(entry.Value).Checkpoint,
                            cancellation
                        )
                    ).Span
                )
                : null;
        }
        catch (BrokenBlobException)
        {
            return null;
        }
    }

    private async Task SaveAsync(string key, Checkpoint checkpoint, CancellationToken cancellation) =>
        await ReplaceAsync(
            key,
            new CheckpointRecord
            {
                Checkpoint = await blobs.PutAsync(checkpoint.ToByteArray(), cancellation),
                WriteTime = DateTimeOffset.UtcNow.ToTimestamp(),
            },
            cancellation
        );

    /// <summary>Frees the old blob at once: a sweep would leave an hour's epochs lying about.</summary>
    private async Task ReplaceAsync(string key, CheckpointRecord? record, CancellationToken cancellation)
    {
        Entry? old = await records.GetAsync(key, cancellation);
        if (old is null && record is null)
        {
            return;
        }

        byte[]? packed = record is null ? null : Envelope.Pack(record, [record.Checkpoint]);
        bool swapped = await records.CompareAndSwapAsync(key, old?.Revision ?? 0, packed, cancellation) is not null;
        string? blob = old is null ? null : Envelope.Unpack<CheckpointRecord>(old.Value).Checkpoint;
        if (swapped && blob is not null && blob != record?.Checkpoint)
        {
            await blobs.DeleteAsync(blob, DateTimeOffset.UtcNow, cancellation);
        }
    }
}
