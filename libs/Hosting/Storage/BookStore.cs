using System.Runtime.CompilerServices;
using Google.Protobuf;
using Nestor.Api.Annuities;

namespace Nestor.Hosting.Storage;

/// <summary>Keeps a message for each policy in one blob, a page at a time.</summary>
public static class BookStore
{
    private const int Page = 2048;

    public static async Task<string> PutEachAsync(
        this IBlobStore blobs,
        IEnumerable<IMessage> messages,
        CancellationToken cancellation
    ) =>
        (
            await blobs.PutAsync(
                async stream =>
                {
                    foreach (IMessage[] page in messages.Chunk(Page))
                    {
                        using var bytes = new MemoryStream();
                        using (var output = new CodedOutputStream(bytes, leaveOpen: true))
                        {
                            Array.ForEach(page, output.WriteMessage);
                        }

                        await stream.WriteAsync(BitConverter.GetBytes((int)bytes.Length), cancellation);
                        await stream.WriteAsync(bytes.ToArray(), cancellation);
                    }
                },
                cancellation
            )
        ).Hash;

    public static async Task<Book> ReadBookAsync(
        this IBlobStore blobs,
        RunRecord record,
        CancellationToken cancellation
    ) => new(await blobs.ReadPoliciesAsync(record.Policies, cancellation));

    public static ValueTask<BookPolicy[]> ReadPoliciesAsync(
        this IBlobStore blobs,
        string hash,
        CancellationToken cancellation
    ) => blobs.ReadPagesAsync<BookPolicy>(hash, cancellation).SelectMany(page => page).ToArrayAsync(cancellation);

    public static async IAsyncEnumerable<List<T>> ReadPagesAsync<T>(
        this IBlobStore blobs,
        string hash,
        [EnumeratorCancellation] CancellationToken cancellation
    )
        where T : IMessage, new()
    {
        await using Stream stream = await blobs.OpenAsync(hash, cancellation);
        byte[] length = new byte[sizeof(int)];
        while (await stream.ReadAtLeastAsync(length, length.Length, throwOnEndOfStream: false, cancellation) > 0)
        {
            byte[] bytes = new byte[Math.Clamp(BitConverter.ToInt32(length), 0, stream.Length)];
            await stream.ReadExactlyAsync(bytes, cancellation);
            using var input = new CodedInputStream(bytes);
            List<T> page = [];
            while (!input.IsAtEnd)
            {
                page.Add(new T());
                input.ReadMessage(page[^1]);
            }

            yield return page;
        }
    }
}
