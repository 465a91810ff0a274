using System.IO.Compression;
using System.Security.Cryptography;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Backups;

/// <param name="Keys">Of the records that were copied.</param>
/// <param name="Incomplete">Those that lack a blob, as users know them.</param>
public sealed record BackupReport(IReadOnlyList<string> Keys, IReadOnlyList<string> Incomplete);

/// <summary>
/// Copies a store that may be in use to a zip archive. Blobs never change, so the copy is consistent if it has the
/// records as they stood at one moment, and every blob that they use.
/// </summary>
public sealed class BackupWriter(IRecordStore records, IBlobStore blobs, ZipArchive archive)
{
    internal const string IndexName = "index";

    private readonly HashSet<string> copied = [];

    public async Task<BackupReport> WriteAsync(CancellationToken cancellation)
    {
        HashSet<(string Key, string Blob)> lackedBefore = [];
        while (true)
        {
            List<Entry> entries = await SnapshotAsync(cancellation);
            Dictionary<string, HashSet<string>> used = [];
            HashSet<(string Key, string Blob)> lacked = [];
            foreach (Entry entry in entries)
            {
                used[entry.Key] = await blobs.UsedByAsync(entry, cancellation);
                foreach (string hash in used[entry.Key])
                {
                    if (!await TryCopyAsync(hash, cancellation))
                    {
                        lacked.Add((entry.Key, hash));
                    }
                }
            }

            // A blob that was freed during the copy has no record in the next snapshot. One that still has is lost.
            if (lacked.IsSubsetOf(lackedBefore))
            {
                await WriteIndexAsync(entries, used, cancellation);
                IEnumerable<Entry> incomplete = entries.IntersectBy(lacked.Select(each => each.Key), entry =>
                    entry.Key
                );
                return new BackupReport([.. used.Keys], [.. incomplete.Select(entry => entry.Describe())]);
            }

            lackedBefore = lacked;
        }
    }

    internal static string EntryOf(string hash) => $"content/{hash}";

    private async Task<List<Entry>> SnapshotAsync(CancellationToken cancellation)
    {
        Dictionary<string, Entry> latest = [];
        await foreach (Entry entry in records.SnapshotAsync(cancellation))
        {
            latest[entry.Key] = entry;
        }

        return [.. latest.Values.Where(entry => entry.Value is not null && RecordKeys.IsOfUsers(entry.Key))];
    }

    private async Task<bool> TryCopyAsync(string hash, CancellationToken cancellation)
    {
        if (copied.Contains(hash))
        {
            return true;
        }

        // A blob proves corrupt only at its end, and an entry cannot be taken back. So it is read twice.
        if (!await blobs.IsSoundAsync(hash, verify: true, cancellation))
        {
            return false;
        }

        try
        {
            await using Stream content = await blobs.OpenAsync(hash, cancellation);
            await AddAsync(EntryOf(hash), content, cancellation);
            return copied.Add(hash);
        }
        catch (BrokenBlobException)
        {
            return false;
        }
    }

    private async Task WriteIndexAsync(
        List<Entry> entries,
        Dictionary<string, HashSet<string>> used,
        CancellationToken cancellation
    )
    {
        var index = new BackupIndex
        {
            FormatVersion = Envelope.FormatVersion,
            Version = Api.Product.Version,
            CreateTime = DateTimeOffset.UtcNow.ToTimestamp(),
        };
        foreach (Entry entry in entries)
        {
            string hash = Convert.ToHexStringLower(SHA256.HashData(entry.Value!));
            await AddAsync(EntryOf(hash), new MemoryStream(entry.Value!), cancellation);
            index.Records.Add(
                new BackupRecord
                {
                    Key = entry.Key,
                    Content = hash,
                    Blobs = { used[entry.Key].Where(copied.Contains) },
                }
            );
        }

        byte[] packed = index.ToByteArray();
        await AddAsync(IndexName, new MemoryStream([.. SHA256.HashData(packed), .. packed]), cancellation);
    }

    private async Task AddAsync(string name, Stream content, CancellationToken cancellation)
    {
        await using Stream entry = await archive.CreateEntry(name, CompressionLevel.Fastest).OpenAsync(cancellation);
        await content.CopyToAsync(entry, cancellation);
    }
}
