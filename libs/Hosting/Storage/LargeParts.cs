using System.Security.Cryptography;
using BitFaster.Caching.Lru;
using Google.Protobuf;

namespace Nestor.Hosting.Storage;

/// <summary>
/// Keeps a record within one of the broker's messages, by putting a large part of it in a blob. A resolved spec lists
/// every product's mortality rates, and so can be several megabytes.
/// </summary>
public sealed class LargeParts(IBlobStore blobs)
{
    /// <summary>Of a part that stays in its message. The broker's usual limit on a message is 1 MiB.</summary>
    public const int MostBytes = 256 << 10;

    /// <summary>Of a whole run, with its result and any spec that stays.</summary>
    public const int MostRunBytes = 700 << 10;

    private readonly ClassicLru<string, ReadOnlyMemory<byte>> recent = new(capacity: 8);

    /// <summary>Returns the hash of its blob.</summary>
    /// <param name="isStored">Whether a blob is known to be there, and to stay there.</param>
    public async Task<string> PutAsync(IMessage part, Func<string, bool> isStored, CancellationToken cancellation)
    {
        byte[] content = part.ToByteArray();
        string hash = Convert.ToHexStringLower(SHA256.HashData(content));
        return isStored(hash) ? hash : await blobs.PutAsync(content, cancellation);
    }

    public async Task<T> ReadAsync<T>(string hash, CancellationToken cancellation)
        where T : IMessage, new()
    {
        ReadOnlyMemory<byte> content = await recent.GetOrAddAsync(hash, _ => blobs.ReadAllAsync(hash, cancellation));
        var part = new T();
        part.MergeFrom(content.Span);
        return part;
    }

    /// <summary>The record as it is stored. The one that is given is not changed.</summary>
    public async Task<RunRecord> SlimAsync(RunRecord whole, CancellationToken cancellation)
    {
        var slim = new RunRecord(whole) { LargeSpec = "", LargeRun = "" };
        Run run = slim.Run;
        if (run.Spec?.CalculateSize() > MostBytes)
        {
            slim.LargeSpec = await PutAsync(run.Spec, hash => hash == whole.LargeSpec, cancellation);
            run.Spec = null;
        }

        if (run.CalculateSize() > MostRunBytes)
        {
            slim.LargeRun = await PutAsync(run, hash => hash == whole.LargeRun, cancellation);
            slim.Run = Outline(run);
        }

        return slim;
    }

    /// <inheritdoc cref="SlimAsync(RunRecord, CancellationToken)"/>
    public async Task<ModelRecord> SlimAsync(ModelRecord whole, CancellationToken cancellation)
    {
        var slim = new ModelRecord(whole) { LargeSpec = "" };
        if (slim.Model.Spec?.CalculateSize() > MostBytes)
        {
            slim.LargeSpec = await PutAsync(slim.Model.Spec, hash => hash == whole.LargeSpec, cancellation);
            slim.Model.Spec = null;
        }

        return slim;
    }

    public async Task<RunRecord> UnpackRunAsync(Entry entry, CancellationToken cancellation)
    {
        var record = Envelope.Unpack<RunRecord>(entry.Value);
        if (record.LargeRun.Length > 0)
        {
            record.Run = await ReadAsync<Run>(record.LargeRun, cancellation);
        }

        if (record.LargeSpec.Length > 0)
        {
            record.Run.Spec = await ReadAsync<RunSpec>(record.LargeSpec, cancellation);
        }

        return record;
    }

    public async Task<ModelRecord> UnpackModelAsync(Entry entry, CancellationToken cancellation)
    {
        var record = Envelope.Unpack<ModelRecord>(entry.Value);
        if (record.LargeSpec.Length > 0)
        {
            record.Model.Spec = await ReadAsync<RunSpec>(record.LargeSpec, cancellation);
        }

        return record;
    }

    /// <summary>What says which run it is, and how it stands.</summary>
    public static Run Outline(Run run)
    {
        var outline = new Run
        {
            Id = run.Id,
            Name = run.Name,
            State = run.State,
            CreateTime = run.CreateTime,
            FinishTime = run.FinishTime,
        };
        if (run.HasParent)
        {
            outline.Parent = run.Parent;
        }

        return outline;
    }
}
