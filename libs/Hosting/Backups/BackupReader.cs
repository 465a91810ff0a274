using System.IO.Compression;
using System.Security.Cryptography;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Backups;

/// <param name="Added">The keys of the records that were not in the store.</param>
/// <param name="Kept">Those that were, and were left as they are.</param>
/// <param name="Mended">How many missing or corrupt blobs of those were put back.</param>
/// <param name="Incomplete">The records that lack a blob in both the backup and the store, as users know them.</param>
public sealed record RestoreReport(
    IReadOnlyList<string> Added,
    IReadOnlyList<string> Kept,
    int Mended,
    IReadOnlyList<string> Incomplete
);

/// <summary>Puts a backup into a store, which may be in use. It overwrites no record, so it can be repeated.</summary>
/// <remarks>A damaged archive throws <see cref="InvalidDataException"/>.</remarks>
public sealed class BackupReader
{
    private readonly Dictionary<string, ZipArchiveEntry> entries = [];

    public BackupReader(ZipArchive archive)
    {
        // A blob that was freed while it was copied is there in part, and then perhaps again in whole.
        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            entries[entry.FullName] = entry;
        }

        byte[] signed = Read(BackupWriter.IndexName);
        ReadOnlySpan<byte> packed = signed.AsSpan(Math.Min(SHA256.HashSizeInBytes, signed.Length));
        if (!signed.AsSpan().StartsWith(SHA256.HashData(packed)))
        {
            throw new InvalidDataException("Its index is damaged.");
        }

        Index = BackupIndex.Parser.ParseFrom(packed);
        if (Index.FormatVersion > Envelope.FormatVersion)
        {
            throw Envelope.Newer(Index.FormatVersion);
        }
    }

    public BackupIndex Index { get; }

    /// <summary>Reads the whole archive, so that a damaged one is found before anything is written.</summary>
    public async Task VerifyAsync(CancellationToken cancellation)
    {
        if (Index.Records.FirstOrDefault(record => !IsKey(record.Key)) is { } foreign)
        {
            throw new InvalidDataException(
                $"It has a record of an unknown kind, {Api.Text.Wording.Clip(foreign.Key)}."
            );
        }

        foreach (string hash in Index.Records.SelectMany(record => record.Blobs.Append(record.Content)).Distinct())
        {
            await using Stream content = Open(BackupWriter.EntryOf(hash));
            if (Convert.ToHexStringLower(await SHA256.HashDataAsync(content, cancellation)) != hash)
            {
                throw new InvalidDataException($"Its entry {hash} is damaged.");
            }
        }
    }

    public async Task<RestoreReport> RestoreAsync(
        IRecordStore records,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        List<string> added = [];
        List<string> kept = [];
        List<string> incomplete = [];
        HashSet<string> held = [];
        int mended = 0;
        foreach (BackupRecord record in Index.Records)
        {
            // The blobs of a record that is there are put too, which mends any that is missing or corrupt.
            Entry? there = await records.GetAsync(record.Key, cancellation);
            HashSet<string> needed = there is null ? [] : await blobs.UsedByAsync(there, cancellation);
            foreach (string hash in record.Blobs.Where(held.Add))
            {
                if (needed.Contains(hash) && !await blobs.IsSoundAsync(hash, verify: true, cancellation))
                {
                    mended++;
                }

                await using Stream content = Open(BackupWriter.EntryOf(hash));
                await blobs.PutAsync(stream => content.CopyToAsync(stream, cancellation), cancellation);
            }

            byte[] value = await FitAsync(record.Key, Read(BackupWriter.EntryOf(record.Content)), blobs, cancellation);
            bool isNew = await records.CompareAndSwapAsync(record.Key, 0, value, cancellation) is not null;
            (isNew ? added : kept).Add(record.Key);

            var entry = new Entry(record.Key, value, Revision: 0);
            if (await LacksBlobAsync(entry, held, blobs, cancellation))
            {
                incomplete.Add(entry.Describe());
            }
        }

        return new RestoreReport(added, kept, mended, incomplete);
    }

    private static async Task<bool> LacksBlobAsync(
        Entry entry,
        HashSet<string> restored,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        foreach (string hash in (await blobs.UsedByAsync(entry, cancellation)).Except(restored))
        {
            if (!await blobs.IsSoundAsync(hash, verify: true, cancellation))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsKey(string key) =>
        RecordKeys.IsOfUsers(key)
        && key[RecordKeys.PrefixOf(key).Length..] is { Length: > 0 } id
        && id.All(char.IsAsciiLetterOrDigit);

    /// <summary>
    /// A run that was going on has no driver here. And a data folder of version 0.1.0 may have records that are too large
    /// for a broker.
    /// </summary>
    private static async Task<byte[]> FitAsync(
        string key,
        byte[] value,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        Stored stored = Envelope.Open(value);
        var parts = new LargeParts(blobs);
        var entry = new Entry(key, value, Revision: 0);
        if (RecordKeys.PrefixOf(key) == RecordKeys.Runs)
        {
            var run = Envelope.Unpack<RunRecord>(value);
            run.Lease.ExpireTime = null;
            run = run is { LargeSpec: "", LargeRun: "" } ? await parts.SlimAsync(run, cancellation) : run;
            return Envelope.Pack(run, stored.Blobs.Union([run.LargeSpec, run.LargeRun]), stored.Manifests);
        }

        if (RecordKeys.PrefixOf(key) == RecordKeys.Models && value.Length > LargeParts.MostBytes)
        {
            ModelRecord model = await parts.SlimAsync(await parts.UnpackModelAsync(entry, cancellation), cancellation);
            return Envelope.Pack(model, stored.Blobs.Union([model.LargeSpec]), stored.Manifests);
        }

        return value;
    }

    private Stream Open(string name) =>
        entries.GetValueOrDefault(name)?.Open() ?? throw new InvalidDataException($"It has no entry '{name}'.");

    private byte[] Read(string name)
    {
        using Stream content = Open(name);
        using var bytes = new MemoryStream();
        content.CopyTo(bytes);
        return bytes.ToArray();
    }
}
