using Google.Protobuf;

namespace Nestor.Hosting.Storage;

/// <summary>Wraps what is stored with its format version and the blobs that it keeps alive.</summary>
public static class Envelope
{
    public const int FormatVersion = 1;

    public static byte[] Pack(
        IMessage body,
        IEnumerable<string>? blobs = null,
        IEnumerable<string>? manifests = null
    ) =>
        new Stored
        {
            FormatVersion = FormatVersion,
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
}
