using System.Collections.Concurrent;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using NATS.Client.Core;
using Nestor.Hosting.Work;

namespace Nestor.Hosting.Nats;

/// <summary>Who is alive in the cluster, from the heartbeat that every process sends.</summary>
public sealed class Roster(Broker broker)
{
    private const string Subject = "nestor.presence";

    /// <summary>
    /// Counted in this process's own heartbeats that came back, so that a broker's outage removes nobody.
    /// </summary>
    private const int MissedBeats = 4;

    private readonly ConcurrentDictionary<string, (Presence Presence, long Beat, TimeSpan? Lead)> seen = new();
    private long beats;

    /// <summary>What this process says of itself.</summary>
    public Presence Self { get; } =
        new() { Instance = Guid.NewGuid().ToString("N"), KernelVersion = Quant.KernelVersion.Current };

    public WorkerLoad Load { get; } = new();

    public IReadOnlyList<Presence> Alive { get; private set; } = [];

    /// <summary>How far a process's clock is ahead of this one's, give or take a message's travel. Null if not known.</summary>
    public TimeSpan? ClockLeadOf(Presence process) => seen.GetValueOrDefault(process.Instance).Lead;

    /// <summary>Raised when somebody comes, goes or changes.</summary>
    public event Action? Changed;

    public async Task StartAsync(CancellationToken cancellation)
    {
        INatsSub<byte[]> heartbeats = await broker
            .Connection.SubscribeCoreAsync<byte[]>(Subject, cancellationToken: broker.Closing)
            .AsTask()
            .WaitAsync(cancellation);
        _ = Task.Run(() => ListenAsync(heartbeats), CancellationToken.None);
        _ = Task.Run(
            async () =>
            {
                for (; ; await Task.Delay(TimeSpan.FromSeconds(1), broker.Closing))
                {
                    await AnnounceAsync();
                }
            },
            CancellationToken.None
        );
    }

    public Task AnnounceAsync()
    {
        byte[] heartbeat = new Presence(Self)
        {
            Worker = Self.Slots > 0 ? Load.Snapshot(Self.Slots) : null,
            SendTime = DateTimeOffset.UtcNow.ToTimestamp(),
        }.ToByteArray();
        return StreamFollower.TryAsync(
            token => broker.Connection.PublishAsync(Subject, heartbeat, cancellationToken: token),
            CancellationToken.None
        );
    }

    private async Task ListenAsync(INatsSub<byte[]> heartbeats)
    {
        await foreach (NatsMsg<byte[]> message in heartbeats.Msgs.ReadAllAsync(broker.Closing))
        {
            Presence presence = Presence.Parser.ParseFrom(message.Data ?? []);
            bool changed =
                !seen.TryGetValue(presence.Instance, out var before)
                || !new Presence(before.Presence) { Worker = presence.Worker, SendTime = presence.SendTime }.Equals(
                    presence
                );
            seen[presence.Instance] = (presence, beats, presence.SendTime?.ToDateTimeOffset() - DateTimeOffset.UtcNow);
            if (presence.Instance == Self.Instance)
            {
                beats++;
                foreach (var silent in seen.Where(other => other.Value.Beat < beats - MissedBeats))
                {
                    changed |= seen.TryRemove(silent);
                }
            }

            // Workers' loads are refreshed once a beat, and are no change.
            if (changed || presence.Instance == Self.Instance)
            {
                Alive = [.. seen.Values.Select(other => other.Presence).Where(other => !other.Leaving)];
            }

            if (changed)
            {
                Changed?.Invoke();
            }
        }
    }
}
