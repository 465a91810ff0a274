using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Parquet;
using Parquet.Meta;

namespace Nestor.Files.Tables;

/// <summary>
/// Parquet.Net takes the end of a stream for more digits of a number, so a damaged file could keep it reading for ever.
/// </summary>
internal static class ParquetGuard
{
    private const string ThriftReader = "Parquet.Meta.Proto.ThriftCompactProtocolReader, Parquet";

    /// <param name="file">Seekable.</param>
    public static ParquetReader Open(Stream file)
    {
        // The library reads the footer from a copy of its own, so its parser is first tried on one that ends with an
        // exception.
        var ended = new EndedStream(file);
        Span<byte> size = stackalloc byte[4];
        ended.Seek(-8, SeekOrigin.End);
        ended.ReadExactly(size);
        int length = BinaryPrimitives.ReadInt32LittleEndian(size);
        ended.Seek(-8L - length, SeekOrigin.End);
        byte[] footer = new byte[length];
        ended.ReadExactly(footer);
        ReadFooter(null, NewThriftReader(new EndedStream(new MemoryStream(footer))));
        return ParquetReader.CreateAsync(ended, leaveStreamOpen: false).GetAwaiter().GetResult();
    }

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(ThriftReader)]
    private static extern object NewThriftReader(Stream input);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "Read")]
    private static extern FileMetaData ReadFooter(
        FileMetaData? owner,
        [UnsafeAccessorType(ThriftReader)] object reader
    );

    /// <summary>
    /// Throws at its end. Page headers are parsed like the footer, so the whole file is read through one.
    /// </summary>
    private sealed class EndedStream(Stream file) : ReadOnlyStream(file)
    {
        public override bool CanSeek => true;

        public override long Length => Inner.Length;

        public override long Position
        {
            get => Inner.Position;
            set => Inner.Position = value;
        }

        public override long Seek(long offset, SeekOrigin origin) => Inner.Seek(offset, origin);

        public override int Read(Span<byte> buffer)
        {
            int read = Inner.Read(buffer);
            return read > 0 || buffer.IsEmpty ? read : throw new EndOfStreamException();
        }
    }
}
