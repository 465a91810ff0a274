using NATS.Client.JetStream.Models;
using Nestor.Hosting.Events;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Nats;

/// <summary>The JetStream streams that hold everything. docs/storage.md lists them for operators.</summary>
internal static class Streams
{
    public const string Records = "NESTOR_RECORDS";
    public const string Blobs = "NESTOR_BLOBS";
    public const string Answers = "NESTOR_ANSWERS";
    public const string Work = "NESTOR_WORK";
    public const string Events = "NESTOR_EVENTS";

    public static StoreNames Names { get; } = new($"The stream {Records}", $"the stream {Blobs}", " --nats URL");

    public static IEnumerable<StreamConfig> All =>
        [
            new(Records, ["nestor.records.>"]) { MaxMsgsPerSubject = 1 },
            new(Blobs, ["nestor.blobs.>"]) { MaxMsgsPerSubject = 1 },
            new(Answers, ["nestor.answers.>"]) { MaxMsgsPerSubject = 1 },
            // The age clears what a broker's crash leaves behind although it was acknowledged.
            new(Work, ["nestor.work.>"])
            {
                Retention = StreamConfigRetention.Workqueue,
                MaxAge = TimeSpan.FromDays(1),
            },
            new(Events, ["nestor.events.>"]) { MaxAge = IEventLog.Kept },
        ];
}
