using System.IO.Compression;
using System.IO.Hashing;

namespace Nestor.Files.Tables;

/// <summary>Unpacks within the limits, and refuses what is damaged or cut short.</summary>
internal sealed class UnpackingStream(Stream inner, Func<long> packed, uint? checksum, FileFaults faults)
    : ReadOnlyStream(inner)
{
    private readonly Crc32 crc = new();
    private long unpacked;

    /// <summary>zlib checks the sum, and Directory.Build.props has .NET refuse a gzip that stops early.</summary>
    public static UnpackingStream Of(SniffedStream gzip, FileFaults faults) =>
        new(new GZipStream(gzip, CompressionMode.Decompress), () => gzip.Given, null, faults);

    /// <summary>.NET does not check an entry's sum.</summary>
    public static UnpackingStream Of(ZipArchiveEntry entry, FileFaults faults)
    {
        CheckSize(entry.Length, entry.CompressedLength, faults);
        if (entry.IsEncrypted)
        {
            throw faults.Fatal("the zip has a password; unpack it first");
        }

        return new(entry.Open(), () => entry.CompressedLength, entry.Crc32, faults);
    }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int count = Inner.Read(buffer);
            CheckSize(unpacked += count, packed(), faults);
            crc.Append(checksum is null ? [] : buffer[..count]);
            if (count <= 0 && !buffer.IsEmpty && (checksum ?? 0) != crc.GetCurrentHashAsUInt32())
            {
                throw new InvalidDataException();
            }

            return count;
        }
        catch (InvalidDataException)
        {
            throw faults.Fatal("the packed data is damaged or cut short");
        }
    }

    private static void CheckSize(long unpacked, long packed, FileFaults faults)
    {
        if (unpacked > TableLimits.UnpackedBytes || TableLimits.IsOverpacked(unpacked, packed))
        {
            throw faults.Fatal(
                $"it unpacks to more than the limit of {TableLimits.UnpackedBytes >> 30} GiB, "
                    + $"or {TableLimits.Packing} times its size"
            );
        }
    }
}
