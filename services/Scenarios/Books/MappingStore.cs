using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios.Books;

/// <summary>The records of saved mappings. Each keeps the files that its spec names.</summary>
internal sealed class MappingStore(IRecordStore records)
{
    private const string Prefix = "book-mappings.";

    public async Task<BookMapping> GetAsync(string name, CancellationToken cancellation) =>
        Unpack(await records.GetAsync(KeyOf(name), cancellation) ?? throw NotFound(name));

    public IAsyncEnumerable<BookMapping> ListAsync(CancellationToken cancellation) =>
        records.ListAsync(Prefix, cancellation).Select(Unpack);

    /// <summary>Putting the same spec under a name again is no fault, so that a call can be repeated.</summary>
    public async Task PutAsync(BookMapping mapping, bool replace, CancellationToken cancellation)
    {
        string key = KeyOf(mapping.Name);
        byte[] packed = Envelope.Pack(
            mapping,
            mapping.Spec.Files().Select(file => file.Hash?.ToLowerInvariant() ?? "")
        );
        Entry? entry;
        do
        {
            entry = await records.GetAsync(key, cancellation);
            if (
                !replace
                && entry is not null
                && MessageWriter.ToYaml(Unpack(entry).Spec) != MessageWriter.ToYaml(mapping.Spec)
            )
            {
                string cause =
                    $"There is already a mapping named {mapping.Name}. Give another name, or ask to replace it.";
                throw new RpcException(new Status(StatusCode.AlreadyExists, cause));
            }
        } while (await records.CompareAndSwapAsync(key, entry?.Revision ?? 0, packed, cancellation) is null);
    }

    public async Task DeleteAsync(string name, CancellationToken cancellation)
    {
        Entry entry;
        do
        {
            entry = await records.GetAsync(KeyOf(name), cancellation) ?? throw NotFound(name);
        } while (await records.CompareAndSwapAsync(entry.Key, entry.Revision, null, cancellation) is null);
    }

    private static string KeyOf(string name) => Prefix + Ids.Of(name);

    private static BookMapping Unpack(Entry entry) => Envelope.Unpack<BookMapping>(entry.Value);

    private static RpcException NotFound(string name) =>
        new(new Status(StatusCode.NotFound, $"There is no mapping '{Wording.Clip(name)}'."));
}
