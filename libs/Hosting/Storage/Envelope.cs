using Google.Protobuf;

namespace Nestor.Hosting.Storage;

/// <summary>Wraps what is stored with its format version and the blobs that it keeps alive.</summary>
public static class Envelope
{
    /// <summary>The newest that this release reads. It reads every earlier one unchanged.</summary>
    public const int FormatVersion = 2;

    public static byte[] Pack(
        IMessage body,
        IEnumerable<string>? blobs = null,
        IEnumerable<string>? manifests = null
    ) =>
        new Stored
        {
            FormatVersion = FormatOf(body),
            Body = body.ToByteString(),
            Blobs = { blobs?.Where(hash => hash.Length > 0) ?? [] },
            Manifests = { manifests?.Where(hash => hash.Length > 0) ?? [] },
        }.ToByteArray();

    public static T Unpack<T>(ReadOnlySpan<byte> bytes)
        where T : IMessage, new()
    {
        var body = new T();
        body.MergeFrom(Open(bytes).Body);
        return body;
    }

    internal static Stored Open(ReadOnlySpan<byte> bytes)
    {
        Stored stored = Stored.Parser.ParseFrom(bytes);
        return stored.FormatVersion <= FormatVersion ? stored : throw Newer(stored.FormatVersion);
    }

    internal static StorageException Newer(long version) =>
        new(
            $"The data was stored by a newer Nestor, in format {version}; "
                + $"this one reads up to format {FormatVersion}. Nothing was changed."
        );

    /// <summary>
    /// In format 2, runs, models and sets can hold what version 0.1.0 would misread, such as several indices. All else
    /// keeps format 1, so that the old processes of a cluster can still read it during an upgrade.
    /// </summary>
    private static int FormatOf(IMessage body) => body is RunRecord or ModelRecord or NamedScenarioSet ? 2 : 1;
}
