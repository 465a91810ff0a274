using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>A table of a result. Whoever draws it leaves out a column that is empty throughout.</summary>
public sealed record Table(string Title, IReadOnlyList<TableCell> Header, IReadOnlyList<TableCell[]> Rows)
    : Exhibit(Title)
{
    /// <summary>The most rows that a terminal shows.</summary>
    public int BriefRows { get; init; } = int.MaxValue;

    /// <summary>The rows of its download under their header, where that has more than is shown.</summary>
    public Func<IEnumerable<string[]>>? FullRows { get; init; }

    /// <summary>In place of those, the address of its download.</summary>
    public string? Download { get; init; }

    public IReadOnlyList<Link> Links { get; init; } = [];

    /// <summary>The id of the run whose scenarios its rows are, if they can be replayed.</summary>
    public string? Replays { get; init; }
}

/// <summary>A cell of a table, or the heading of a column.</summary>
public sealed record TableCell(string Text)
{
    public bool IsNumber { get; init; }

    /// <summary>On a heading: a terminal has no room for the column.</summary>
    public bool IsDetail { get; init; }

    /// <summary>What a download gets, where that is not the text: a number with all its digits.</summary>
    public string? Raw { get; init; }

    /// <summary>A quieter second line.</summary>
    public string? Below { get; init; }

    /// <summary>The address of the page that it leads to.</summary>
    public string? Address { get; init; }

    public static implicit operator TableCell(string text) => new(text);

    public static TableCell Detail(string heading) => new(heading) { IsDetail = true };

    /// <summary>A number that is already worded, such as an interval.</summary>
    public static TableCell Worded(string text) => new(text) { IsNumber = true };

    /// <param name="show">The default gives three digits.</param>
    public static TableCell Number(double? value, Func<double, string>? show = null) =>
        new(value is { } known ? (show ?? Figures.Rough)(known) : "") { Raw = $"{value:R}", IsNumber = true };

    public static TableCell Count(double? value) => Number(value, count => $"{count:N0}");

    public static TableCell Percent(double? share) => Number(share, value => $"{Figures.Rough(100 * value)}%");
}
