namespace Nestor.Api.Results;

/// <summary>A chart.</summary>
public sealed record Figure(string Title, Axis X, Axis Y, IReadOnlyList<Series> Series) : Exhibit(Title)
{
    /// <summary>Vertical lines.</summary>
    public IReadOnlyList<Mark> Marks { get; init; } = [];

    public IEnumerable<string[]> Rows() =>
        Series
            .Where(series => series.Style != SeriesStyle.Guide)
            .SelectMany(series =>
                series.X.Select((x, i) => new[] { series.Name, $"{x}", $"{series.Y[i]:R}", $"{series.Errors?[i]:R}" })
            )
            .Prepend([
                "series",
                X.Title,
                Series is [{ Style: SeriesStyle.Heat }, ..] ? Title : Y.Title,
                "standard error",
            ])
            .Select(row => Series.Any(series => series.Errors is not null) ? row : row[..3]);
}

/// <param name="Title">With the unit.</param>
public sealed record Axis(string Title, AxisScale Scale = AxisScale.Linear);

public enum AxisScale
{
    Linear,
    Log,
    Category,

    /// <summary>In ISO form.</summary>
    Date,
}

public sealed record Mark(string Label, double At);

/// <param name="X">Numbers, or the names of categories.</param>
/// <param name="Y">Null leaves a gap.</param>
public sealed record Series(string Name, SeriesStyle Style, IReadOnlyList<object> X, IReadOnlyList<double?> Y)
{
    public IReadOnlyList<double?>? Errors { get; init; }

    /// <summary>For the cells of a heat map.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>Where each bar of a waterfall starts.</summary>
    public IReadOnlyList<double>? Starts { get; init; }

    /// <summary>A place in the palette. The default is the series's own place.</summary>
    public int? Colour { get; init; }

    public static Series Of<T>(
        string name,
        SeriesStyle style,
        IEnumerable<T> points,
        Func<T, double> x,
        Func<T, double> y
    ) =>
        new(name, style, [.. points.Select(point => (object)x(point))], [.. points.Select(point => (double?)y(point))]);
}

public enum SeriesStyle
{
    Line,

    /// <summary>A line with its points, and their error bars.</summary>
    Marked,
    Points,
    Bars,

    /// <summary>Bars that float, in one colour for a rise and another for a fall. The last is their total.</summary>
    Waterfall,
    Area,

    /// <summary>A dotted line to judge by.</summary>
    Guide,

    /// <summary>The lower edge of the band that follows.</summary>
    Floor,
    Band,

    /// <summary>One row of a heat map.</summary>
    Heat,
}
