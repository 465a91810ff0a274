using System.Globalization;

namespace Nestor.Files.Tables;

/// <summary>A cell read as a number, in any of the ways that people write one.</summary>
/// <param name="Value">NaN if it is none. A percentage is its fraction.</param>
/// <param name="Mark">The decimal mark that the cell shows its writer to use, or 0.</param>
/// <param name="Doubtful">The mark of a cell such as 1,234, which could group thousands; or 0.</param>
internal readonly record struct NumberText(double Value, char Mark = '\0', char Doubtful = '\0', bool Percent = false)
{
    private const string Currencies = "$€£¥ \u00A0\u202F";
    private const string Gaps = " \u00A0\u202F\u2009'’";

    private static readonly NumberText None = new(double.NaN);
    private static readonly double[] Tens = [.. Enumerable.Range(0, 16).Select(power => double.Parse($"1e{power}"))];

    public bool IsNumber => double.IsFinite(Value);

    /// <summary>The usual ways of writing that a figure is missing.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell
            is ""
                or "."
                or "-"
                or "–"
                or "NA"
                or "N/A"
                or "n/a"
                or "ND"
                or "#N/A"
                or "NaN"
                or "nan"
                or "null"
                or "NULL"
                or "None";

    /// <param name="decimalMark">Decides a doubtful cell.</param>
    [MethodImpl(AggressiveOptimization)]
    public static NumberText Parse(ReadOnlySpan<char> cell, char decimalMark)
    {
        // Up to 15 digits and their power of ten are exact, so one division rounds correctly.
        ReadOnlySpan<char> digits = cell is ['-', ..] ? cell[1..] : cell;
        long whole = 0L;
        int at = -1;
        bool plain = digits.Length is > 0 and <= 15;
        for (int i = 0; i < digits.Length && plain; i++)
        {
            uint digit = (uint)(digits[i] - '0');
            plain = digit <= 9 || (at < 0 && i > 0 && digits[i] is '.' or ',');
            (whole, at) = digit <= 9 ? ((10 * whole) + digit, at) : (whole, i);
        }

        if (!plain || IsDoubtful(digits, at))
        {
            return ParseAny(cell, decimalMark);
        }

        double value = at < 0 ? whole : whole / Tens[digits.Length - 1 - at];
        return new NumberText(digits.Length < cell.Length ? -value : value, at < 0 ? '\0' : digits[at]);
    }

    private static bool IsDoubtful(ReadOnlySpan<char> digits, int mark) =>
        mark is >= 1 and <= 3 && digits.Length == mark + 4 && digits[0] != '0';

    [MethodImpl(AggressiveOptimization)]
    private static NumberText ParseAny(ReadOnlySpan<char> cell, char decimalMark)
    {
        // Accountants put a negative number in brackets.
        cell = cell.Trim(Currencies);
        bool negative = cell is ['(', .., ')'] or ['-' or '\u2212', ..];
        cell = (
            cell is ['(', .. var inside, ')'] ? inside
            : negative || cell is ['+', ..] ? cell[1..]
            : cell
        ).Trim(Currencies);
        bool percent = cell is [.., '%'];
        cell = percent ? cell[..^1].TrimEnd() : cell;
        int e = cell.IndexOfAny('e', 'E');
        int exponent = 0;
        if (
            cell.Length is 0 or > 400
            || (e >= 0 && !int.TryParse(cell[(e + 1)..], NumberStyles.AllowLeadingSign, null, out exponent))
        )
        {
            return None;
        }

        ReadOnlySpan<char> digits = e < 0 ? cell : cell[..e];
        int last = digits.LastIndexOfAny('.', ',');
        char found = last < 0 ? '\0' : digits[last];
        bool doubtful = e < 0 && IsDoubtful(digits, last) && !digits[..last].ContainsAnyExceptInRange('0', '9');
        bool groups = last >= 0 && (doubtful ? found != decimalMark : digits[..last].Contains(found));
        ReadOnlySpan<char> before = last < 0 || groups ? digits : digits[..last];
        ReadOnlySpan<char> after = last < 0 || groups ? [] : digits[(last + 1)..];
        Span<char> text = stackalloc char[digits.Length + 16];
        int length = Ungroup(before, text);
        if (length < 0 || length + after.Length == 0 || after.ContainsAnyExceptInRange('0', '9'))
        {
            return None;
        }

        text[length..].TryWrite($".{after}e{(long)exponent - (percent ? 2 : 0)}", out int more);
        double value = double.Parse(text[..(length + more)], NumberStyles.Float, CultureInfo.InvariantCulture);
        return new NumberText(
            negative ? -value : value,
            doubtful ? '\0'
                : !groups ? found
                : found == '.' ? ','
                : '.',
            doubtful ? found : '\0',
            percent
        );
    }

    /// <summary>
    /// Copies the digits, and returns how many; −1 unless they are in groups of three, or of two and then three as in
    /// India.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private static int Ungroup(ReadOnlySpan<char> grouped, Span<char> digits)
    {
        int length = 0;
        int run = 0;
        char gap = '\0';
        foreach (char c in grouped)
        {
            if (char.IsAsciiDigit(c))
            {
                (digits[length++], run) = (c, run + 1);
            }
            else if (
                gap == '\0'
                    ? run is >= 1 and <= 3 && digits[0] != '0' && (c is '.' or ',' || Gaps.Contains(c))
                    : c == gap && run is 2 or 3
            )
            {
                gap = c;
                run = 0;
            }
            else
            {
                return -1;
            }
        }

        return gap == '\0' || run == 3 ? length : -1;
    }
}
