using System.Text;

namespace Nestor.Files;

/// <summary>
/// Decodes text however it was saved: UTF-8, UTF-16 or UTF-32, with or without a mark, or Windows-1252.
/// </summary>
public static class TextFile
{
    private static readonly Encoding Utf8OrWindows = Encoding.GetEncoding(
        "utf-8",
        EncoderFallback.ReplacementFallback,
        new WindowsFallback()
    );

    /// <summary>The whole text, or null when there are more than <paramref name="mostBytes"/>.</summary>
    public static async Task<string?> ReadAllAsync(Stream stream, int mostBytes, CancellationToken cancellation)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(mostBytes + 1);
        int length = await stream.ReadAtLeastAsync(bytes, bytes.Length, throwOnEndOfStream: false, cancellation);
        return length > mostBytes ? null : Decode(bytes, length);
    }

    internal static string Decode(byte[] bytes, int length)
    {
        using TextReader reader = Open(new MemoryStream(bytes, 0, length), bytes.AsSpan(0, length));
        return reader.ReadToEnd();
    }

    /// <param name="start">The stream's first bytes.</param>
    internal static TextReader Open(Stream stream, ReadOnlySpan<byte> start)
    {
        // The reader finds a byte-order mark by itself. Without one, UTF-16 shows in the zero bytes of its ASCII.
        Encoding encoding = start switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8OrWindows,
        };
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);
    }

    /// <summary>Reads bytes that are not UTF-8 as Windows-1252.</summary>
    private sealed class WindowsFallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

        private sealed class Buffer : DecoderFallbackBuffer
        {
            private string text = "";
            private int next;

            public override int Remaining => text.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                text = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown);
                next = 0;
                return true;
            }

            public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

            public override bool MovePrevious() => next > 0 && --next >= 0;
        }
    }
}
