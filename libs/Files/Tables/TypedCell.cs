using System.Globalization;

namespace Nestor.Files.Tables;

/// <summary>A cell of a format that has types.</summary>
internal static class TypedCell
{
    /// <summary>NaN is how pandas writes a missing figure, so it is no number.</summary>
    public static double? Number(object? value) =>
        value switch
        {
            double number => double.IsFinite(number) ? number : null,
            float number => float.IsFinite(number) ? number : null,
            int or long or short or sbyte or uint or ulong or ushort or byte or decimal => Convert.ToDouble(value),
            _ => null,
        };

    public static ReadOnlySpan<char> Text(object? value) =>
        (
            value switch
            {
                DateTime or DateOnly or DateTimeOffset => $"{value:yyyy-MM-dd}",
                ReadOnlyMemory<byte> bytes => System.Text.Encoding.UTF8.GetString(bytes.Span),
                _ => Convert.ToString(value, CultureInfo.InvariantCulture),
            }
        )
            .AsSpan()
            .Trim();
}
