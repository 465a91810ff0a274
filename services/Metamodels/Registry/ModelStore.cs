using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Nestor.Api.Text;
using Nestor.Hosting.Events;
using Nestor.Hosting.Storage;

namespace Nestor.Metamodels.Registry;

/// <summary>The records of models. Metamodels is their only writer.</summary>
internal sealed partial class ModelStore(
    IRecordStore records,
    IEventLog events,
    LargeParts parts,
    ILogger<ModelStore> log
)
{
    private const string Prefix = RecordKeys.Models;

    public async Task<ModelRecord?> FindRecordAsync(string id, CancellationToken cancellation) =>
        await EntryAsync(id, cancellation) is { } entry ? await parts.UnpackModelAsync(entry, cancellation) : null;

    public async Task<Model?> FindAsync(string id, CancellationToken cancellation) =>
        (await FindRecordAsync(id, cancellation))?.Model;

    public async Task<Model> GetAsync(string id, CancellationToken cancellation) =>
        await FindAsync(id, cancellation) ?? throw NotFound(id);

    public IAsyncEnumerable<ModelRecord> ListAsync(CancellationToken cancellation) =>
        records
            .ListAsync(Prefix, cancellation)
            .Select(async (entry, token) => await parts.UnpackModelAsync(entry, token));

    /// <summary>Returns the model that has the id now, which is an earlier one if that was taken.</summary>
    public async Task<Model> RegisterAsync(ModelRecord record, CancellationToken cancellation)
    {
        Model model = record.Model;
        if (
            await records.CompareAndSwapAsync(
                Prefix + model.Id,
                0,
                Pack(await parts.SlimAsync(new ModelRecord(record) { Unannounced = true }, cancellation)),
                cancellation
            )
            is null
        )
        {
            return await GetAsync(model.Id, cancellation);
        }

        await AnnounceAsync(model);
        return model;
    }

    /// <summary>The record says that the event is owed until it is stored.</summary>
    public async Task AnnounceAsync(Model model)
    {
        try
        {
            var registered = new ModelRegistered
            {
                ModelId = model.Id,
                Kind = model.KindName(),
                RunId = model.HasImportedBy ? "" : model.RunId,
            };
            string id = $"{model.Id}-registered-{model.CreateTime.ToDateTimeOffset().ToUnixTimeMilliseconds():x}";
            await events.AppendAsync(
                new Event
                {
                    Id = id,
                    Time = DateTimeOffset.UtcNow.ToTimestamp(),
                    ModelRegistered = registered,
                },
                CancellationToken.None
            );
            await UpdateAsync(model.Id, record => record.Unannounced = false, CancellationToken.None);
        }
        catch (IOException error)
        {
            LogUnsent(model.Id, error.Message);
        }
    }

    /// <summary>Does nothing if there is no such model. The change may not see its spec.</summary>
    public async Task UpdateAsync(string id, Action<ModelRecord> change, CancellationToken cancellation)
    {
        while (await EntryAsync(id, cancellation) is { } entry)
        {
            var record = Envelope.Unpack<ModelRecord>(entry.Value);
            change(record);
            if (await records.CompareAndSwapAsync(entry.Key, entry.Revision, Pack(record), cancellation) is not null)
            {
                return;
            }
        }
    }

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        Entry entry;
        do
        {
            entry = await EntryAsync(id, cancellation) ?? throw NotFound(id);
            Model model = Envelope.Unpack<ModelRecord>(entry.Value).Model;
            await records.RefuseIfInUseAsync(
                entry.Key,
                $"Model {id}",
                model.HasImportedBy ? null : model.RunId,
                cancellation
            );
        } while (await records.CompareAndSwapAsync(entry.Key, entry.Revision, null, cancellation) is null);
    }

    /// <summary>Deletes the models that a run trained, though the run is still going on.</summary>
    public async Task DiscardAsync(string runId, CancellationToken cancellation)
    {
        bool IsOwn(Entry entry) => Envelope.Unpack<ModelRecord>(entry.Value).Model.RunId == runId;
        while (await records.ListAsync(Prefix, cancellation).Where(IsOwn).ToListAsync(cancellation) is [_, ..] own)
        {
            foreach (Entry entry in own)
            {
                await records.CompareAndSwapAsync(entry.Key, entry.Revision, null, cancellation);
            }
        }
    }

    /// <summary>A model keeps the file that it was trained on, so that its spec can be run again.</summary>
    private static byte[] Pack(ModelRecord record) =>
        Envelope.Pack(
            record,
            [
                record.Model.WeightsSha256,
                record.Pilot,
                record.LargeSpec,
                .. record.Model.Data?.Inputs.Select(input => input.Sha256) ?? [],
            ],
            [record.Scenarios?.Manifest ?? ""]
        );

    private static RpcException NotFound(string id) =>
        new(new Status(StatusCode.NotFound, $"There is no model '{Wording.Clip(id)}'."));

    private async Task<Entry?> EntryAsync(string id, CancellationToken cancellation) =>
        id.Length is > 0 and <= 64 && id.All(char.IsAsciiLetterOrDigit)
            ? await records.GetAsync(Prefix + id, cancellation)
            : null;

    [LoggerMessage(LogLevel.Warning, "Cannot announce model {Id}: {Cause}")]
    private partial void LogUnsent(string id, string cause);
}
