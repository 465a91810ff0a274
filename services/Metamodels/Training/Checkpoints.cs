using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Nestor.Files;
using Nestor.Hosting.Storage;
using Nestor.Learning;

namespace Nestor.Metamodels.Training;

/// <summary>A finished epoch of each network that is in training, by the id that its model will have and a key for each of its trials.</summary>
internal sealed class Checkpoints(IRecordStore records, IBlobStore blobs)
{
    private const string Prefix = "checkpoints.";
    private static readonly TimeSpan Kept = TimeSpan.FromDays(30);

    public static Epoch ToEpoch(EpochReport epoch) =>
        new() { Number = epoch.Number, TrainingMse = epoch.TrainingMse, ValidationMse = epoch.ValidationMse, LearningRate = epoch.LearningRate, Seconds = epoch.Seconds };

    /// <summary>Null if there is none, or if it is broken: training can always start again.</summary>
    public async Task<TrainingState?> FindAsync(string id, string trial, CancellationToken cancellation)
    {
        try
        {
            if (await records.GetAsync($"{Prefix}{id}.{trial}", cancellation) is not { } entry)
            {
                return null;
            }

            Checkpoint saved = Checkpoint.Parser.ParseFrom((await blobs.ReadAllAsync(Envelope.Unpack<CheckpointRecord>(entry.Value).Checkpoint, cancellation)).Span);
            EpochReport[] curve = [.. saved.Curve.Select(epoch => new EpochReport(epoch.Number, epoch.TrainingMse, epoch.ValidationMse, epoch.LearningRate, epoch.Seconds))];
            return new TrainingState(Unpack(saved.Weights), Unpack(saved.AverageWeights), Unpack(saved.BestWeights), Unpack(saved.Optimizer), curve, saved.Restarts);
        }
        catch (BrokenBlobException)
        {
            return null;
        }
    }

    public async Task SaveAsync(string id, string trial, TrainingState state, CancellationToken cancellation)
    {
        var checkpoint = new Checkpoint
        {
            Weights = Pack(state.Weights),
            AverageWeights = Pack(state.Average),
            BestWeights = Pack(state.Best),
            Optimizer = Pack(state.Optimizer),
            Curve = { state.Curve.Select(ToEpoch) },
            Restarts = state.Restarts,
        };
        var record = new CheckpointRecord { Checkpoint = await blobs.PutAsync(checkpoint.ToByteArray(), cancellation), WriteTime = DateTimeOffset.UtcNow.ToTimestamp() };
        await ReplaceAsync($"{Prefix}{id}.{trial}", record, cancellation);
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
            if (Envelope.Unpack<CheckpointRecord>(entry.Value).WriteTime.ToDateTimeOffset() < DateTimeOffset.UtcNow - Kept)
            {
                await ReplaceAsync(entry.Key, null, cancellation);
            }
        }
    }

    private static ByteString Pack(Weights weights) => UnsafeByteOperations.UnsafeWrap(Safetensors.Write(weights));

    private static Weights Unpack(ByteString bytes) => Safetensors.Read(bytes.Memory).Weights;

    /// <summary>Frees the old blob at once: a sweep would leave an hour's epochs lying about.</summary>
    private async Task ReplaceAsync(string key, CheckpointRecord? record, CancellationToken cancellation)
    {
        Entry? old = await records.GetAsync(key, cancellation);
        if ((old is not null || record is not null)
            && await records.CompareAndSwapAsync(key, old?.Revision ?? 0, record is null ? null : Envelope.Pack(record, [record.Checkpoint]), cancellation) is not null
            && old is not null && Envelope.Unpack<CheckpointRecord>(old.Value).Checkpoint is var blob && blob != record?.Checkpoint)
        {
            await blobs.DeleteAsync(blob, DateTimeOffset.UtcNow, cancellation);
        }
    }
}
