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

    /// <summary>Putting the same under a name again is no fault, so that a call can be repeated.</summary>
    /// <param name="isSame">Is asked about the record that has the name now, if one has.</param>
    public async Task PutAsync(
        string name,
        byte[] packed,
        bool replace,
        Func<T, bool> isSame,
        CancellationToken cancellation
    )
    {
        Entry? entry;
        do
        {
            entry = await records.GetAsync(KeyOf(name), cancellation);
            if (entry is null || isSame(Unpack(entry)))
            {
                continue;
            }

            if (!replace)
            {
                string cause =
                    $"There is already a {noun} named {name}, and it differs. Give another name, or ask to replace it.";
                throw new RpcException(new Status(StatusCode.AlreadyExists, cause));
            }

            await RefuseIfInUseAsync(name, cancellation);
        } while (await records.CompareAndSwapAsync(KeyOf(name), entry?.Revision ?? 0, packed, cancellation) is null);
    }

    /// <returns>What was deleted.</returns>
    public async Task<Entry> DeleteAsync(string name, CancellationToken cancellation)
    {
        await RefuseIfInUseAsync(name, cancellation);
        Entry entry;
        do
        {
            entry = await records.GetAsync(KeyOf(name), cancellation) ?? throw NotFound(name);
        } while (await records.CompareAndSwapAsync(entry.Key, entry.Revision, null, cancellation) is null);

        return entry;
    }

    private static T Unpack(Entry entry) => Envelope.Unpack<T>(entry.Value);

    private Task RefuseIfInUseAsync(string name, CancellationToken cancellation) =>
        records.RefuseIfInUseAsync(KeyOf(name), $"The {noun} {Wording.Clip(name)}", maker: null, cancellation);

    private string KeyOf(string name) => prefix + Ids.Of(name);

    private RpcException NotFound(string name) =>
        new(new Status(StatusCode.NotFound, $"There is no {noun} '{Wording.Clip(name)}'."));
}
