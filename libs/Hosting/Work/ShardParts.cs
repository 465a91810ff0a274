using System.Diagnostics;
using Google.Protobuf;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Work;

/// <summary>Keeps one job's shards within a message each, by putting a large spec or slice of policies in a blob.</summary>
public sealed class ShardParts(LargeParts parts)
{
    /// <summary>When each blob was last put. No record may list it, so it must be put again within a sweep's grace.</summary>
    private readonly Dictionary<string, long> putAt = [];

    /// <summary>Puts back what was taken out.</summary>
    public static async Task WholeAsync(Shard shard, LargeParts parts, CancellationToken cancellation)
    {
        if (shard.LargeSpec.Length > 0)
        {
            shard.Spec = await parts.ReadAsync<RunSpec>(shard.LargeSpec, cancellation);
        }

        if (shard.LargePolicies.Length > 0)
        {
            shard.Policies = await parts.ReadAsync<PolicySlice>(shard.LargePolicies, cancellation);
        }
    }

    public async Task SlimAsync(Shard shard, CancellationToken cancellation)
    {
        if (shard.Spec?.CalculateSize() > LargeParts.MostBytes)
        {
            shard.LargeSpec = await PutAsync(shard.Spec, cancellation);
            shard.Spec = null;
        }

        if (shard.Policies?.CalculateSize() > 2 * LargeParts.MostBytes)
        {
            shard.LargePolicies = await PutAsync(shard.Policies, cancellation);
            shard.Policies = null;
        }
    }

    private bool IsFresh(string hash) =>
        putAt.TryGetValue(hash, out long time) && Stopwatch.GetElapsedTime(time) < BlobSweeper.Grace / 4;

    private async Task<string> PutAsync(IMessage part, CancellationToken cancellation)
    {
        bool wasFresh = false;
        string hash = await parts.PutAsync(part, hash => wasFresh = IsFresh(hash), cancellation);
        if (!wasFresh)
        {
            putAt[hash] = Stopwatch.GetTimestamp();
        }

        return hash;
    }
}
