using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using Nestor.Quant.Metamodels;

namespace Nestor.Files;

/// <summary>
/// The safetensors format: a length, a JSON header, then raw little-endian arrays. Reading one runs nothing. The .NET
/// libraries for it need libtorch, which a delta surface or a regression must not load.
/// </summary>
public static class Safetensors
{
    private const string Metadata = "__metadata__";

    public static byte[] Write(Weights weights, IReadOnlyDictionary<string, string>? metadata = null)
    {
        Dictionary<string, object> header = metadata is null ? [] : new() { [Metadata] = metadata };
        using MemoryStream data = new();
        using MemoryStream file = new();

        // Doubles first, so that every array is aligned.
        foreach (var (name, array) in weights.OrderBy(pair => pair.Value.SinglePrecision))
        {
            long start = data.Length;
            data.Write(
                array.SinglePrecision
                    ? MemoryMarshal.AsBytes<float>([.. array.Values.Select(value => (float)value)])
                    : MemoryMarshal.AsBytes(array.Values.AsSpan())
            );
            header[name] = new
            {
                dtype = array.SinglePrecision ? "F32" : "F64",
                shape = array.Shape,
                data_offsets = new[] { start, data.Length },
            };
        }

        byte[] json = JsonSerializer.SerializeToUtf8Bytes(header);
        byte[] padded = [.. json, .. Enumerable.Repeat((byte)' ', -json.Length & 7)];
        file.Write(BitConverter.GetBytes((long)padded.Length));
        file.Write(padded);
        data.WriteTo(file);
        return file.ToArray();
    }

    /// <exception cref="InvalidDataException">With the cause, for users.</exception>
    public static (Weights Weights, Dictionary<string, string> Metadata) Read(ReadOnlyMemory<byte> file)
    {
        long length = file.Length > 8 ? BinaryPrimitives.ReadInt64LittleEndian(file.Span) : 0;
        if (length < 2 || file.Span[8] != '{')
        {
            throw new InvalidDataException(
                "this is not a safetensors file"
                    + (
                        file.Span is [(byte)'P', (byte)'K', ..] or [0x80, ..]
                            ? "; a zip or pickle can run code, and is never opened"
                            : ""
                    )
            );
        }

        try
        {
            using JsonDocument header = JsonDocument.Parse(
                length <= file.Length - 8
                    ? file.Slice(8, (int)length)
                    : throw new InvalidDataException("the file is cut short in its header")
            );
            ReadOnlyMemory<byte> data = file[(8 + (int)length)..];
            var weights = new Weights();
            var metadata = new Dictionary<string, string>();
            long used = 0L;
            foreach (JsonProperty entry in header.RootElement.EnumerateObject())
            {
                if (entry.Name == Metadata)
                {
                    metadata = entry
                        .Value.EnumerateObject()
                        .ToDictionary(pair => pair.Name, pair => pair.Value.GetString() ?? "");
                    continue;
                }

                // Arrays that overlap could make a small file fill the memory.
                WeightArray array = ReadArray(entry, data.Span);
                weights.Add(
                    entry.Name,
                    (used += array.Values.Length * (array.SinglePrecision ? 4L : 8L)) <= data.Length
                        ? array
                        : throw new InvalidDataException("its arrays overlap")
                );
            }

            if (used != data.Length)
            {
                throw new InvalidDataException("it has bytes that belong to no array");
            }

            return (weights, metadata);
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidOperationException
                        or KeyNotFoundException
                        or FormatException
                        or ArgumentException
                        or IndexOutOfRangeException
            )
        {
            throw new InvalidDataException("the header of this safetensors file is broken", error);
        }
    }

    private static WeightArray ReadArray(JsonProperty entry, ReadOnlySpan<byte> data)
    {
        string name = FileFaults.Quote(entry.Name);
        string type = entry.Value.GetProperty("dtype").GetString() ?? "";
        int[] shape = [.. entry.Value.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32())];
        long start = entry.Value.GetProperty("data_offsets")[0].GetInt64();
        long end = entry.Value.GetProperty("data_offsets")[1].GetInt64();
        int width =
            type == "F32" ? 4
            : type == "F64" ? 8
            : throw new InvalidDataException($"array {name} is of type {FileFaults.Quote(type)}, not F32 or F64");
        if (
            start < 0
            || end < start
            || end > data.Length
            || shape.Any(length => length < 0)
            || shape.Aggregate((double)width, (size, length) => size * length) != end - start
        )
        {
            throw new InvalidDataException(
                end > data.Length
                    ? $"the file is cut short in array {name}"
                    : $"array {name} does not have the size of its shape"
            );
        }

        ReadOnlySpan<byte> bytes = data[(int)start..(int)end];
        return new WeightArray(
            shape,
            width == 4
                ? [.. MemoryMarshal.Cast<byte, float>(bytes).ToArray().Select(value => (double)value)]
                : [.. MemoryMarshal.Cast<byte, double>(bytes)],
            width == 4
        );
    }
}
