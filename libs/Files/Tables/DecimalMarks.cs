namespace Nestor.Files.Tables;

/// <summary>
/// Reads a file's numbers. A cell such as 1,234 follows the setting, or else the file's other cells, or else its
/// separator. Where none of those decides it is refused, since a guess could be out a thousandfold.
/// </summary>
internal sealed class DecimalMarks(char? declared, char? separator)
{
    private const string Ask = "set decimal to point or comma";

    private bool points;
    private bool commas;
    private bool grouped;

    /// <summary>The mark by which doubtful cells have been read, or 0.</summary>
    private char relied;

    /// <summary>What a reader should know of how the numbers were taken.</summary>
    public IEnumerable<string> Notes =>
        (
            (string?[])
                [
                    commas || relied == ','
                        ? points
                            ? "decimal commas and points"
                            : "decimal commas"
                        : null,
                    grouped ? $"{(relied == '.' ? "commas" : "points")} between thousands" : null,
                ]
        ).OfType<string>();

    public void Observe(char mark) => (points, commas) = (points || mark == '.', commas || mark == ',');

    /// <summary>Returns why the cell is not a number, or null.</summary>
    [MethodImpl(AggressiveOptimization)]
    public string? Read(ReadOnlySpan<char> cell, out NumberText number)
    {
        char mark = declared
            ?? (
                points != commas
                    ? points
                        ? '.'
                        : ','
                    : separator == ';'
                        ? ','
                        : '.'
            );
        number = NumberText.Parse(cell, mark);
        if (!number.IsNumber)
        {
            return cell.IsEmpty ? "is missing" : $"must be a number, not {FileFaults.Quote(cell)}";
        }

        if (number.Doubtful != 0)
        {
            bool known =
                declared is not null || points != commas || (!points && (number.Doubtful == mark || separator == ','));
            (relied, grouped) = known ? (mark, grouped || number.Doubtful != mark) : (relied, grouped);
            return known
                ? null
                : $"is {FileFaults.Quote(cell)}, which could have a thousands separator or three decimals; {Ask}";
        }

        char other = declared ?? relied;
        if (number.Mark != 0 && other != 0 && number.Mark != other)
        {
            return $"is {FileFaults.Quote(cell)}, but "
                + $"{(declared is null ? "earlier cells were read with" : "decimal is set to")} a decimal "
                + $"{(other == '.' ? "point" : "comma")}; correct the cell, or {Ask}";
        }

        Observe(number.Mark);
        return null;
    }
}
