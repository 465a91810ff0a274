namespace Nestor.Files.Tables;

/// <summary>A row that has been looked at ahead of its turn.</summary>
/// <param name="Numbers">Of the cells that the format knows as numbers.</param>
internal sealed record Row(int Line, string[] Cells, double?[] Numbers)
{
    public int Width => Cells.Length;

    public bool[] Percentages { get; init; } = [];

    /// <summary>The cells that hold anything.</summary>
    public IEnumerable<string> Filled => Cells.Where(cell => cell.Length > 0);

    /// <summary>Empty past the row's end.</summary>
    public string Cell(int column) => column < Width ? Cells[column] : "";

    /// <summary>Good for telling what a row is, but not for its figures: it does not know the decimal mark.</summary>
    public double? Glance(int column)
    {
        if (column >= Width)
        {
            return null;
        }

        if (Numbers[column] is { } typed)
        {
            return typed;
        }

        NumberText number = NumberText.Parse(Cells[column], Cells[column].Contains('.') ? '.' : ',');
        return number.IsNumber ? number.Value : null;
    }

    public bool HasDate(int column) => DateText.Parse(Cell(column)) is not null;

    /// <summary>Whether a cell is a number or a date.</summary>
    public bool HasFigure(int column) => Glance(column) is not null || HasDate(column);
}
