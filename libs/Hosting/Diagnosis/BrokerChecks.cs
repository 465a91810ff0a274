using NATS.Client.Core;
using NATS.Client.JetStream.Models;
using Nestor.Api.Text;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Storage;
using static Nestor.Hosting.Diagnosis.Verdicts;

namespace Nestor.Hosting.Diagnosis;

/// <summary>Checks a broker that is connected: its version, its limits and Nestor's streams.</summary>
public static class BrokerChecks
{
    private const int LeastPayload = 1 << 20;

    /// <summary>The first in which an acknowledgement can mean an fsync.</summary>
    private static readonly Version Durable = new(2, 10);

    public static async Task<List<Finding>> OfAsync(Broker broker, bool verify, CancellationToken cancellation)
    {
        INatsServerInfo server = broker.Connection.ServerInfo!;
        List<Finding> findings = [OfVersion(broker, server), OfPayload(server)];
        List<StreamInfo> streams = [];
        foreach (StreamConfig wanted in Streams.All)
        {
            if (await broker.FindStreamAsync(wanted.Name!, cancellation) is { } stream)
            {
                streams.Add(stream);
            }
        }

        string[] missing =
        [
            .. Streams.All.Select(each => each.Name!).Except(streams.Select(each => each.Config.Name!)),
        ];
        if (missing.Length > 0)
        {
            try
            {
                await broker.RefuseLostRecordsAsync(cancellation);
            }
            catch (StorageException lost)
            {
                return [.. findings, Fault("stored data", lost.Message)];
            }

            string remedy = "A service makes them when it starts. If they held data, restore it first.";
            return [.. findings, Warning("streams", $"The broker has no {Wording.Alternatives(missing)}. {remedy}")];
        }

        findings.Add(OfReplicas(streams, isCluster: server.Cluster is not null));
        if (server.MaxPayload >= LeastPayload)
        {
            findings.Add(await OfRoomAsync(broker, streams, cancellation));
        }

        findings.Add(await OfDataAsync(broker, verify, cancellation));
        return findings;
    }

    private static Finding OfVersion(Broker broker, INatsServerInfo server)
    {
        const string Subject = "broker";
        if (broker.UnsafeVersion is { } old)
        {
            string cause = $"In a cluster of NATS {old}, two writes to one record can both succeed.";
            return Fault(Subject, $"{cause} Upgrade it to 2.10 or later.");
        }

        return broker.Version < Durable
            ? Warning(
                Subject,
                $"NATS {server.Version} can lose its last writes in a power cut. "
                    + "Upgrade it to 2.10 or later, and set sync_interval: always."
            )
            : Ok(Subject, $"NATS {server.Version} answers, with JetStream.");
    }

    private static Finding OfPayload(INatsServerInfo server)
    {
        string limit = $"The broker's max_payload is {server.MaxPayload >> 10:N0} KiB";
        return server.MaxPayload < LeastPayload
            ? Fault("messages", $"{limit}. Raise it to at least 1 MiB.")
            : Ok("messages", $"{limit}, which is enough.");
    }

    private static Finding OfReplicas(List<StreamInfo> streams, bool isCluster)
    {
        const string Subject = "streams";
        string[] behind =
        [
            .. streams
                .SelectMany(stream => stream.Cluster?.Replicas ?? [])
                .Where(replica => replica.Offline || !replica.Current)
                .Select(replica => replica.Name)
                .Distinct(),
        ];
        if (behind.Length > 0)
        {
            return Warning(Subject, $"These servers are down or catching up: {string.Join(", ", behind)}. Check them.");
        }

        int copies = streams.Min(stream => stream.Config.NumReplicas);
        return isCluster && copies < 3
            ? Warning(Subject, "A stream has under three replicas, so it cannot lose a server. Raise its replicas.")
            : Ok(Subject, $"All are there, each with {Outlines.Count(copies, "replica")}.");
    }

    private static async Task<Finding> OfRoomAsync(
        Broker broker,
        List<StreamInfo> streams,
        CancellationToken cancellation
    )
    {
        string held = $"Nestor's streams hold {Figures.Bytes(streams.Sum(stream => (double)stream.State.Bytes))}";
        return await StoreRoom.HasRoomAsync(broker, cancellation)
            ? Ok("storage", $"{held}, and a trial write succeeded. NATS does not tell how much room is left.")
            : Fault("storage", $"{held}, and the broker is full. Raise max_file_store. {StorageFullException.Remedy}");
    }

    private static async Task<Finding> OfDataAsync(Broker broker, bool verify, CancellationToken cancellation)
    {
        var records = new NatsRecordStore(broker);
        var blobs = new NatsBlobStore(broker);
        try
        {
            await new StoreOwnership(records, blobs, new NatsOwnerMark(broker)).ConfirmAsync(cancellation);
            return await BlobChecks.OfAsync(records, blobs, verify, cancellation);
        }
        catch (IOException error)
        {
            return Fault("stored data", error.Message);
        }
    }
}
