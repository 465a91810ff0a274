using System.Runtime.InteropServices;
using Nestor.Files;
using Nestor.Quant.Metamodels;

namespace Nestor.Hosting.Storage;

/// <param name="Hash">The SHA-256 of the content, in lower-case hexadecimal.</param>
/// <param name="Stored">When it was last put. Putting the same content again renews this.</param>
public sealed record BlobInfo(string Hash, long Size, DateTimeOffset Stored);

/// <summary>Immutable content, named by its hash.</summary>
public interface IBlobStore
{
    /// <summary>Stores what <paramref name="write"/> writes. If that throws, nothing is stored.</summary>
    Task<BlobInfo> PutAsync(Func<Stream, Task> write, CancellationToken cancellation);

    /// <summary>
    /// Reading to the end checks the hash, and throws a <see cref="BrokenBlobException"/> if it differs.
    /// </summary>
    /// <exception cref="BlobMissingException"/>
    Task<Stream> OpenAsync(string hash, CancellationToken cancellation);

    IAsyncEnumerable<BlobInfo> ListAsync(CancellationToken cancellation);

    /// <summary>Deletes a blob unless it has been put since that time.</summary>
    Task DeleteAsync(string hash, DateTimeOffset unlessStoredAfter, CancellationToken cancellation);
}

public static class Blobs
{
    public static bool IsHash(string text) => text.Length == 64 && text.All(char.IsAsciiHexDigitLower);

    public static async Task<string> PutAsync(
        this IBlobStore store,
        ReadOnlyMemory<byte> content,
        CancellationToken cancellation
    ) => (await store.PutAsync(stream => stream.WriteAsync(content, cancellation).AsTask(), cancellation)).Hash;

    /// <summary>As little-endian doubles.</summary>
    public static async Task<string> PutNumbersAsync(
        this IBlobStore store,
        double[] numbers,
        CancellationToken cancellation
    ) =>
        (
            await store.PutAsync(
                async stream =>
                {
                    foreach (double[] page in numbers.Chunk(8192))
                    {
                        await stream.WriteAsync(MemoryMarshal.AsBytes(page.AsSpan()).ToArray(), cancellation);
                    }
                },
                cancellation
            )
        ).Hash;

    public static async Task<double[]> ReadNumbersAsync(
        this IBlobStore store,
        string hash,
        CancellationToken cancellation
    ) => MemoryMarshal.Cast<byte, double>((await store.ReadAllAsync(hash, cancellation)).Span).ToArray();

    /// <summary>For blobs known to fit in memory.</summary>
    public static async Task<ReadOnlyMemory<byte>> ReadAllAsync(
        this IBlobStore store,
        string hash,
        CancellationToken cancellation
    )
    {
        await using Stream stream = await store.OpenAsync(hash, cancellation);
        using var content = new MemoryStream((int)stream.Length);
        await stream.CopyToAsync(content, cancellation);
        return content.GetBuffer().AsMemory(0, (int)content.Length);
    }

    public static async Task<Weights> ReadWeightsAsync(
        this IBlobStore store,
        string hash,
        CancellationToken cancellation
    ) => Safetensors.Read(await store.ReadAllAsync(hash, cancellation)).Weights;
}
