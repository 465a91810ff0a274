using Microsoft.AspNetCore.Components;
using Nestor.Api.Results;

namespace Nestor.Dashboard.Parts;

/// <summary>A cell of a table, or the heading of a column.</summary>
public sealed record Cell(string Text)
{
    public string? Href { get; init; }

    /// <summary>A quieter second line.</summary>
    public string? Below { get; init; }

    public string? Class { get; init; }

    /// <summary>
    /// On one cell of a row that has controls, in a table that changes: it keeps them, and the focus, with their row.
    /// </summary>
    public string? RowKey { get; init; }

    /// <summary>What CSV gets, where that is not the text: a number with all its digits.</summary>
    public string? Raw { get; init; }

    /// <summary>Shown in place of the text. A column whose heading has no text is left out of CSV.</summary>
    public RenderFragment? Content { get; init; }

    public static implicit operator Cell(string text) => new(text);

    public static Cell From(TableCell cell) =>
        new(cell.Text)
        {
            Href = cell.Address,
            Below = cell.Below,
            Raw = cell.Raw,
            Class = cell.IsNumber ? "number" : null,
        };

    public static Cell Number(double? value, Func<double, string>? show = null) => From(TableCell.Number(value, show));

    public static Cell Count(double? value) => From(TableCell.Count(value));

    public static Cell Percent(double? share) => From(TableCell.Percent(share));

    public static Cell Time(Google.Protobuf.WellKnownTypes.Timestamp time) =>
        new($"{time.ToDateTime():yyyy-MM-dd HH:mm}") { Class = "tight" };
}
