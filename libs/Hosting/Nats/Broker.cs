using System.Diagnostics;
using Microsoft.Extensions.Logging;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Nestor.Api.Text;
using Nestor.Hosting.Commands;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Nats;

/// <summary>
/// The connection to NATS. Its calls ride out a broker's restart or a change of leader by trying again.
/// </summary>
public sealed partial class Broker : IAsyncDisposable
{
    private static readonly TimeSpan Attempt = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Outage = TimeSpan.FromSeconds(90);
    private static readonly TimeSpan FirstContact = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource closing = new();
    private readonly ILogger log;

    public Broker(string url, ILogger<Broker> log)
    {
        this.log = log;
        try
        {
            Connection = new NatsConnection(
                new NatsOpts
                {
                    Url = url,
                    Name = "nestor",
                    RequestTimeout = Attempt,
                    ReconnectWaitMin = TimeSpan.FromMilliseconds(250),
                    ReconnectWaitMax = TimeSpan.FromSeconds(1),
                    PingInterval = TimeSpan.FromSeconds(10),
                    IgnoreAuthErrorAbort = true,
                    AuthOpts = new NatsAuthOpts
                    {
                        CredsFile = Setting.File("NESTOR_NATS_CREDS"),
                        Username = Setting.Text("NESTOR_NATS_USER"),
                        Password = Setting.Text("NESTOR_NATS_PASSWORD"),
                        Token = Setting.Text("NESTOR_NATS_TOKEN"),
                    },
                    TlsOpts = new NatsTlsOpts { CaFile = Setting.File("NESTOR_NATS_CA") },
                }
            );
        }
        catch (Exception error) when (error is ArgumentException or UriFormatException)
        {
            throw new InputException(
                "--nats must be an address such as nats://localhost:4222, or several with commas between."
            );
        }

        JetStream = new NatsJSContext(Connection);
        Connection.ConnectionDisconnected += (_, _) =>
        {
            LogLost(log);
            return default;
        };
    }

    public NatsConnection Connection { get; }

    public NatsJSContext JetStream { get; }

    public bool IsConnected => Connection.ConnectionState == NatsConnectionState.Open;

    /// <summary>Whether a write has been refused for want of room, and no trial has succeeded since.</summary>
    internal bool WasFull { get; set; }

    /// <summary>Null unless this is a cluster of a version in which two writes to one record can both succeed.</summary>
    internal Version? UnsafeVersion =>
        Connection.ServerInfo?.Cluster is not null && Version < new Version(2, 9, 21) ? Version : null;

    /// <summary>That of the server, with any suffix left out.</summary>
    internal Version Version =>
        Version.TryParse(Connection.ServerInfo?.Version.Split('-')[0], out Version? version)
            ? version
            : new(int.MaxValue, 0);

    /// <summary>Signalled when the process is done with the broker, for loops that last as long as it does.</summary>
    internal CancellationToken Closing => closing.Token;

    /// <summary>Connects, and changes nothing.</summary>
    /// <param name="patience">How long to wait for a broker that is not there yet.</param>
    public async Task ConnectAsync(CancellationToken cancellation, TimeSpan? patience = null)
    {
        string? said = null;
        for (var clock = Stopwatch.StartNew(); !IsConnected; await Task.Delay(IsConnected ? 0 : 500, cancellation))
        {
            try
            {
                await Connection.ConnectAsync();
            }
            catch (NatsException error) when (error.GetBaseException() is NatsServerException { IsAuthError: true })
            {
                throw new InputException(
                    "NATS refused the credentials. Set NESTOR_NATS_CREDS, "
                        + "NESTOR_NATS_USER and NESTOR_NATS_PASSWORD, or NESTOR_NATS_TOKEN."
                );
            }
            catch (NatsException error)
            {
                // The client's own messages can hold the address, and with it a password.
                string cause = Wording.WithoutPasswords(error.GetBaseException().Message).TrimEnd('.');
                if (clock.Elapsed >= (patience ?? FirstContact))
                {
                    throw new IOException($"Cannot reach NATS: {cause}.");
                }

                if (cause != said)
                {
                    LogWaiting(log, said = cause);
                }
            }
        }

        if (Connection.ServerInfo is { JetStreamAvailable: false })
        {
            throw new InputException("The NATS server has no JetStream. Start it with -js.");
        }
    }

    /// <summary>
    /// Connects, and creates the streams that are not there. Those that are keep the settings that an operator gave
    /// them.
    /// </summary>
    /// <param name="adopting">Whether the records may start anew beside blobs that are there already.</param>
    public async Task StartAsync(CancellationToken cancellation, bool adopting = false)
    {
        await ConnectAsync(cancellation);
        int replicas = (int)(
            Setting.Number("NESTOR_NATS_REPLICAS", 1, 5) ?? (Connection.ServerInfo?.Cluster is null ? 1 : 3)
        );
        if (replicas > 1 && Connection.ServerInfo?.Cluster is null)
        {
            throw new InputException($"NESTOR_NATS_REPLICAS is {replicas}, and the NATS server is not in a cluster.");
        }

        if (replicas > 1 && UnsafeVersion is { } version)
        {
            LogOldCluster(log, version);
        }

        if (!adopting)
        {
            await RefuseLostRecordsAsync(cancellation);
        }

        foreach (StreamConfig stream in Streams.All)
        {
            await RetryAsync(token => CreateAsync(stream with { NumReplicas = replicas }, token), cancellation);
        }
    }

    /// <summary>
    /// Returns the message's sequence, or null when the subject's last sequence was not the expected one.
    /// </summary>
    public Task<long?> PublishAsync(
        string subject,
        byte[] data,
        CancellationToken cancellation,
        NatsJSPubOpts? options = null
    ) =>
        RetryAsync<long?>(
            async token =>
            {
                // A refusal comes as a value, not as an exception.
                PubAckResponse ack = await JetStream.PublishAsync(
                    subject,
                    data,
                    opts: options,
                    cancellationToken: token
                );
                return ack.Error switch
                {
                    null => (long)ack.Seq,
                    { ErrCode: ErrorCodes.WrongLastSequence or ErrorCodes.WrongLastSequenceToo } => null,
                    var refusal when ErrorCodes.IsFullForWrite(refusal) => throw Full(refusal),
                    var refusal => throw new NatsJSApiException(refusal),
                };
            },
            cancellation
        );

    /// <summary>The call must be safe to repeat.</summary>
    public async Task<T> RetryAsync<T>(Func<CancellationToken, ValueTask<T>> call, CancellationToken cancellation)
    {
        for (long start = Stopwatch.GetTimestamp(); ; await Task.Delay(200, cancellation))
        {
            using var attempt = CancellationTokenSource.CreateLinkedTokenSource(cancellation, Closing);
            attempt.CancelAfter(Attempt);
            try
            {
                return await call(attempt.Token);
            }
            catch (NatsJSApiException error) when (ErrorCodes.IsFull(error.Error))
            {
                throw Full(error.Error);
            }
            catch (NatsJSApiException error) when (ErrorCodes.IsPermanent(error.Error))
            {
                throw new StorageException($"The broker refused: {error.Error.Description}.", error);
            }
            catch (NatsPayloadTooLargeException error)
            {
                throw new StorageException($"{error.Message.TrimEnd('.')}. Raise the broker's max_payload.", error);
            }
            catch (Exception error)
                when (error is NatsException or OperationCanceledException && !cancellation.IsCancellationRequested)
            {
                if (
                    Stopwatch.GetElapsedTime(start) > Outage
                    || Signals.Failure is not null
                    || Closing.IsCancellationRequested
                )
                {
                    throw new StoreUnavailableException($"The broker does not answer: {error.Message}", error);
                }
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await closing.CancelAsync();
        await Connection.DisposeAsync();
    }

    [LoggerMessage(
        LogLevel.Warning,
        "NATS {Version} can let two writes to one record both succeed in a cluster, "
            + "so a run's lease is not safe. Use 2.9.21 or later."
    )]
    private static partial void LogOldCluster(ILogger log, Version version);

    [LoggerMessage(LogLevel.Warning, "Waiting for NATS: {Cause}")]
    private static partial void LogWaiting(ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "Lost the connection to NATS; reconnecting")]
    private static partial void LogLost(ILogger log);

    private StorageFullException Full(ApiError refusal)
    {
        WasFull = true;
        return new StorageFullException($"The broker's storage is full: {refusal.Description}.");
    }

    /// <summary>
    /// This comes before any stream is created, since a backup is restored only where its stream is absent.
    /// </summary>
    internal async Task RefuseLostRecordsAsync(CancellationToken cancellation)
    {
        // A store has records before its first blob, so the blobs are looked at first.
        if ((await FindStreamAsync(Streams.Blobs, cancellation))?.State.Messages is null or 0)
        {
            return;
        }

        long? records = (await FindStreamAsync(Streams.Records, cancellation))?.State.Messages;
        if (
            records is null or 0
            && await this.FirstAsync(Streams.Blobs, NatsBlobStore.AnyBlob, cancellation) is not null
        )
        {
            throw Streams.Names.Mismatch(records is null ? "is missing" : "is empty");
        }
    }

    /// <summary>Null if there is no such stream.</summary>
    internal Task<StreamInfo?> FindStreamAsync(string stream, CancellationToken cancellation) =>
        RetryAsync<StreamInfo?>(
            async token =>
            {
                try
                {
                    return (await JetStream.GetStreamAsync(stream, cancellationToken: token)).Info;
                }
                catch (NatsJSApiException error) when (error.Error.ErrCode == ErrorCodes.NoStream)
                {
                    return null;
                }
            },
            cancellation
        );

    private async ValueTask<INatsJSStream> CreateAsync(StreamConfig stream, CancellationToken cancellation)
    {
        try
        {
            return await JetStream.GetStreamAsync(stream.Name!, cancellationToken: cancellation);
        }
        catch (NatsJSApiException error) when (error.Error.ErrCode == ErrorCodes.NoStream)
        {
            return await JetStream.CreateStreamAsync(stream, cancellation);
        }
    }
}
