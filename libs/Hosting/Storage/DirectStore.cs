using Microsoft.Extensions.Logging.Abstractions;
using Nestor.Hosting.Commands;
using Nestor.Hosting.Local;
using Nestor.Hosting.Nats;

namespace Nestor.Hosting.Storage;

public enum StoreUse
{
    /// <summary>The store must be there, and nothing is made.</summary>
    Read,

    /// <summary>A store that is not there is made.</summary>
    Write,

    /// <summary>The same, and the records may start anew beside blobs that are there already.</summary>
    Adopt,
}

/// <summary>A data folder or a broker's streams, for a command that starts no services.</summary>
public sealed class DirectStore(IRecordStore records, IBlobStore blobs, IOwnerMark mark, Func<ValueTask> close)
    : IAsyncDisposable
{
    public IRecordStore Records => new OwningRecordStore(records, Ownership);

    public IBlobStore Blobs => blobs;

    public StoreOwnership Ownership { get; } = new(records, blobs, mark);

    public static DirectStore InFolder(string folder, StoreUse use)
    {
        if (use == StoreUse.Read && !LocalDatabase.IsIn(folder) && !FileBlobStore.AnyIn(folder))
        {
            throw new InputException($"{folder} has no Nestor data. Set NESTOR_DATA, or give --nats.");
        }

        var database = new LocalDatabase(folder, adopting: use == StoreUse.Adopt);
        return new DirectStore(
            new SqliteRecordStore(database),
            new FileBlobStore(folder),
            new FileOwnerMark(database),
            Close
        );

        ValueTask Close()
        {
            database.Dispose();
            return default;
        }
    }

    public static async Task<DirectStore> OnBrokerAsync(string url, StoreUse use, CancellationToken cancellation)
    {
        var broker = new Broker(url, NullLogger<Broker>.Instance);
        try
        {
            await broker.ConnectAsync(cancellation);
            if (use != StoreUse.Read)
            {
                await broker.StartAsync(cancellation, adopting: use == StoreUse.Adopt);
            }
            else if (await broker.FindStreamAsync(Streams.Records, cancellation) is null)
            {
                throw new InputException($"The broker has no stream {Streams.Records}, and so no Nestor data.");
            }

            return new(
                new NatsRecordStore(broker),
                new NatsBlobStore(broker),
                new NatsOwnerMark(broker),
                broker.DisposeAsync
            );
        }
        catch
        {
            await broker.DisposeAsync();
            throw;
        }
    }

    public ValueTask DisposeAsync() => close();
}
