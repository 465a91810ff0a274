using Google.Protobuf;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;

namespace Nestor.Hosting.Storage;

/// <summary>Records of one kind that users name, such as scenario sets.</summary>
/// <param name="prefix">Of their keys.</param>
/// <param name="noun">What messages call one.</param>
public sealed class NamedRecords<T>(IRecordStore records, string prefix, string noun)
    where T : class, IMessage<T>, new()
{
    public async Task<T?> FindAsync(string name, CancellationToken cancellation) =>
        await records.GetAsync(KeyOf(name), cancellation) is { } entry ? Unpack(entry) : null;

    public async Task<T> GetAsync(string name, CancellationToken cancellation) =>
        await FindAsync(name, cancellation) ?? throw NotFound(name);

    public IAsyncEnumerable<T> ListAsync(CancellationToken cancellation) =>
        records.ListAsync(prefix, cancellation).Select(Unpack);

    /// <param name="mayReplace">Is asked about the record that has the name now, if one has.</param>
    public async Task PutAsync(string name, byte[] packed, Func<T, bool> mayReplace, CancellationToken cancellation)
    {
        Entry? entry;
        do
        {
            entry = await records.GetAsync(KeyOf(name), cancellation);
            if (entry is not null && !mayReplace(Unpack(entry)))
            {
                string cause =
                    $"There is already a {noun} named {name}, and it differs. Give another name, or ask to replace it.";
                throw new RpcException(new Status(StatusCode.AlreadyExists, cause));
            }
        } while (await records.CompareAndSwapAsync(KeyOf(name), entry?.Revision ?? 0, packed, cancellation) is null);
    }

    /// <returns>What was deleted.</returns>
    public async Task<Entry> DeleteAsync(string name, CancellationToken cancellation)
    {
        Entry entry;
        do
        {
            entry = await records.GetAsync(KeyOf(name), cancellation) ?? throw NotFound(name);
        } while (await records.CompareAndSwapAsync(entry.Key, entry.Revision, null, cancellation) is null);

        return entry;
    }

    private static T Unpack(Entry entry) => Envelope.Unpack<T>(entry.Value);

    private string KeyOf(string name) => prefix + Ids.Of(name);

    private RpcException NotFound(string name) =>
        new(new Status(StatusCode.NotFound, $"There is no {noun} '{Wording.Clip(name)}'."));
}
