using System.Text;
using Nestor.Api.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Series = Nestor.Api.Results.Series;

namespace Nestor.Dashboard.Reports;

/// <summary>Draws a figure as SVG, with no browser.</summary>
internal sealed class Drawing
{
    private static readonly OxyColor[] Palette =
    [
        .. "#1f5fbf #d9730d #1b8a5a #b0399b #7a5c00 #0e8fa3 #c0362c #6b7280".Split(' ').Select(OxyColor.Parse),
    ];
    private static readonly OxyColor Ink = OxyColor.Parse("#566070");
    private static readonly OxyColor Grid = OxyColor.Parse("#e8ebef");

    // OxyPlot knows the widths of only a few fonts.
    private readonly PlotModel plot = new()
    {
        DefaultFont = "Arial",
        DefaultFontSize = 11,
        TextColor = Ink,
        PlotAreaBorderColor = Grid,
        Padding = new(4, 4, 16, 4),
    };
    private readonly Figure figure;
    private readonly string[] categories;

    private Drawing(Figure figure)
    {
        this.figure = figure;
        categories =
            figure.X.Scale == AxisScale.Category
                ? [.. figure.Series.SelectMany(series => series.X).Select(x => $"{x}").Distinct()]
                : [];
        bool heat = figure.Series is [{ Style: SeriesStyle.Heat }, ..];
        double[] across = [.. figure.Series.SelectMany(series => series.X).Select(Place)];
        plot.Axes.Add(AxisFor(figure.X, AxisPosition.Bottom, categories, across));
        plot.Axes.Add(
            AxisFor(
                figure.Y,
                AxisPosition.Left,
                heat ? [.. figure.Series.Select(series => series.Name)] : [],
                [.. figure.Series.SelectMany(series => series.Y).OfType<double>()]
            )
        );
        for (int i = 0; i < figure.Series.Count; i++)
        {
            (heat ? (Action<int>)AddCells : AddSeries)(i);
        }

        AddMarks(across.DefaultIfEmpty().Min(), across.DefaultIfEmpty().Max());
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendPadding = 4,
                LegendMargin = 0,
                LegendFontSize = 10,
            }
        );
        plot.IsLegendVisible = plot.Series.Count(series => series.Title is not null) > 1;
    }

    /// <summary>As an image, in which no label can become markup of the page.</summary>
    public static string AsDataUrl(Figure figure)
    {
        string svg = SvgExporter.ExportToString(
            new Drawing(figure).plot,
            width: 390,
            height: 260,
            isDocument: false,
            new PixelMeasurer()
        );
        return $"data:image/svg+xml;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(svg))}";
    }

    /// <summary>OxyPlot reads ^{ and _{ as superscripts and subscripts.</summary>
    private static string Plain(string text) => Wording.Printable(text).Replace('{', '(').Replace('}', ')');

    private static OxyPlot.Axes.Axis AxisFor(
        Api.Results.Axis axis,
        AxisPosition position,
        string[] names,
        double[] values
    )
    {
        OxyPlot.Axes.Axis drawn = axis.Scale switch
        {
            AxisScale.Category => new CategoryAxis
            {
                ItemsSource = names.Select(name => Plain(Wording.Clip(name))).ToArray(),
                Minimum = -0.5,
                Maximum = names.Length - 0.5,
                Angle = position == AxisPosition.Bottom && names.Sum(name => name.Length + 2) > 60 ? -45 : 0,
            },
            AxisScale.Date => new DateTimeAxis(),
            AxisScale.Log when values.Any(value => value > 0) => new LogAxis(),
            _ => new LinearAxis(),
        };
        drawn.IntervalLength = position == AxisPosition.Left ? 36 : 60;
        drawn.Title = Plain(axis.Title);
        drawn.Position = position;
        drawn.TicklineColor = Ink;
        drawn.MinorTickSize = 0;
        drawn.MajorGridlineColor = Grid;
        drawn.MajorGridlineStyle = axis.Scale == AxisScale.Category ? LineStyle.None : LineStyle.Solid;
        drawn.LabelFormatter = drawn is CategoryAxis or DateTimeAxis
            ? null
            : value =>
                Math.Abs(value) is < 1e9 and (0 or >= 1e-5) ? $"{value:#,0.#####}"
                : Math.Abs(value) < 1e-14 ? "0"
                : $"{value:0.#e0}";
        return drawn;
    }

    private static AreaSeries Band(DataPoint[] top, DataPoint[] floor, OxyColor colour)
    {
        var band = new AreaSeries { Fill = OxyColor.FromAColor(56, colour), StrokeThickness = 0 };
        band.Points.AddRange(top);
        band.Points2.AddRange(floor);
        return band;
    }

    /// <param name="ends">Of each bar.</param>
    private static RectangleBarSeries Waterfall(Series series, DataPoint[] ends)
    {
        const double HalfWidth = 0.4;
        var bars = new RectangleBarSeries { StrokeThickness = 0, LabelFormatString = null };
        foreach (var (i, end) in ends.Index())
        {
            int ofStep = series.Y[i] > 0 ? 1 : 2;
            bars.Items.Add(
                new RectangleBarItem(end.X - HalfWidth, series.Starts![i], end.X + HalfWidth, end.Y)
                {
                    Color = Palette[i == ends.Length - 1 ? 0 : ofStep],
                }
            );
        }

        return bars;
    }

    private double Place(object x) =>
        figure.X.Scale switch
        {
            AxisScale.Category => Array.IndexOf(categories, $"{x}"),
            AxisScale.Date => DateTime.TryParse($"{x}", out DateTime day) ? DateTimeAxis.ToDouble(day) : double.NaN,
            _ => Convert.ToDouble(x),
        };

    private DataPoint[] Points(Series series) =>
        [
            .. series.X.Zip(series.Y, (x, y) =>
                new DataPoint(
                    Place(x),
                    y is { } known && (known > 0 || plot.Axes[1] is not LogarithmicAxis) ? known : double.NaN
                )
            ),
        ];

    /// <summary>
    /// Each line ends at its label, in room above the data. A label passes over the lower lines, so none strikes
    /// through it.
    /// </summary>
    private void AddMarks(double left, double right)
    {
        // Past the turn a label is to the left of its line. Marks that are close together take the same side.
        double early = left + (0.35 * (right - left));
        double late = left + (0.65 * (right - left));
        double turn = figure.Marks.Any(mark => mark.At > late) ? early : late;
        OxyPlot.Axes.Axis y = plot.Axes[1];
        y.MaximumPadding += 0.14 * figure.Marks.Count;
        ((IPlotModel)plot).Update(updateData: true);
        foreach (
            var (i, mark) in figure
                .Marks.OrderBy(mark => mark.At > turn)
                .ThenBy(mark => mark.At > turn ? -mark.At : mark.At)
                .Index()
        )
        {
            double height = 1 - (0.09 * i);
            plot.Annotations.Add(
                new LineAnnotation
                {
                    Type = LineAnnotationType.Vertical,
                    X = mark.At,
                    MaximumY =
                        y.ActualMinimum
                        + (
                            y is LogarithmicAxis
                                ? y.ActualMinimum * (Math.Pow(y.ActualMaximum / y.ActualMinimum, height) - 1)
                                : height * (y.ActualMaximum - y.ActualMinimum)
                        ),
                    Color = Ink,
                    Text = Plain(mark.Label),
                    TextOrientation = AnnotationTextOrientation.Horizontal,
                    TextHorizontalAlignment = mark.At > turn ? HorizontalAlignment.Right : HorizontalAlignment.Left,
                    TextMargin = 1,
                }
            );
        }
    }

    private void AddSeries(int place)
    {
        Series series = figure.Series[place];
        OxyColor colour = Palette[(series.Colour ?? place) % Palette.Length];
        DataPoint[] points =
        [
            .. Points(series).Select((point, i) => new DataPoint(point.X, point.Y + (series.Starts?[i] ?? 0))),
        ];
        string? title = series.Style is SeriesStyle.Guide or SeriesStyle.Floor or SeriesStyle.Band
            ? null
            : Plain(series.Name);
        OxyPlot.Series.Series drawn = series.Style switch
        {
            SeriesStyle.Bars => Bars(series, points, colour),
            SeriesStyle.Waterfall => Waterfall(series, points),
            SeriesStyle.Area => new AreaSeries
            {
                ItemsSource = points,
                Color = colour,
                Color2 = OxyColors.Transparent,
                Fill = OxyColor.FromAColor(48, colour),
                StrokeThickness = 1.2,
            },
            SeriesStyle.Band => Band(points, Points(figure.Series[place - 1]), colour),
            SeriesStyle.Guide => new LineSeries
            {
                ItemsSource = points,
                Color = series.Colour is null ? Ink : colour,
                LineStyle = LineStyle.Dot,
                StrokeThickness = 1,
            },
            _ => new LineSeries
            {
                ItemsSource = points,
                Color = colour,
                StrokeThickness = 1.5,
                LineStyle = series.Style is SeriesStyle.Points or SeriesStyle.Floor ? LineStyle.None : LineStyle.Solid,
                MarkerType = series.Style is SeriesStyle.Points or SeriesStyle.Marked
                    ? MarkerType.Circle
                    : MarkerType.None,
                MarkerSize = series.Style == SeriesStyle.Points ? 1.8 : 2.6,
                MarkerFill = colour,
            },
        };
        drawn.Title = title;
        drawn.EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy;
        plot.Series.Add(drawn);
        foreach (var (point, error) in points.Zip(series.Errors ?? []).Where(each => each.Second > 0))
        {
            double low =
                plot.Axes[1] is LogarithmicAxis
                    ? Math.Max(point.Y - error!.Value, point.Y / 10)
                    : point.Y - error!.Value;
            plot.Series.Add(
                new LineSeries
                {
                    Points = { new(point.X, low), new(point.X, point.Y + error.Value) },
                    Color = series.Starts is null ? colour : Ink,
                    StrokeThickness = 1,
                }
            );
        }
    }

    private RectangleBarSeries Bars(Series series, DataPoint[] points, OxyColor colour)
    {
        List<Series> beside = [.. figure.Series.Where(other => other.Style == SeriesStyle.Bars)];
        double room =
            categories.Length > 0
                ? 0.8
                : 0.94 * points.Zip(points.Skip(1), (a, b) => b.X - a.X).DefaultIfEmpty(1).Min();
        double width = room / beside.Count;
        double left = (width * beside.IndexOf(series)) - (room / 2);
        var bars = new RectangleBarSeries
        {
            FillColor = OxyColor.FromAColor(204, colour),
            StrokeThickness = 0,
            LabelFormatString = null,
        };
        foreach (DataPoint point in points.Where(point => point.IsDefined()))
        {
            bars.Items.Add(new RectangleBarItem(point.X + left, 0, point.X + left + width, point.Y));
        }

        return bars;
    }

    private void AddCells(int row)
    {
        double[] all = [.. figure.Series.SelectMany(series => series.Y).OfType<double>()];
        foreach (var (column, value) in figure.Series[row].Y.Index().Where(each => each.Item is not null))
        {
            plot.Annotations.Add(
                new RectangleAnnotation
                {
                    MinimumX = column - 0.49,
                    MaximumX = column + 0.49,
                    MinimumY = row - 0.49,
                    MaximumY = row + 0.49,
                    Fill = OxyColor.Interpolate(
                        OxyColor.Parse("#f2f6fd"),
                        OxyColor.Parse("#7db1ff"),
                        (value!.Value - all.Min()) / (all.Max() - all.Min() + 1e-300)
                    ),
                    Text = figure.Series[row].Labels![column].Split(" ±")[0],
                    TextColor = OxyColors.Black,
                    FontSize = 9,
                }
            );
        }
    }

    /// <summary>Over less than two decades, OxyPlot's own has one tick or none.</summary>
    private sealed class LogAxis : LogarithmicAxis
    {
        private static readonly int[] Steps = [1, 2, 5, 10, 20, 50, 100, 200, 500];

        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            double low = ActualMinimum;
            double high = ActualMaximum;
            if (high < 100 * low)
            {
                double[] Round(double from) =>
                    [.. Steps.Select(step => step * Math.Pow(10, Math.Floor(Math.Log10(from))))];
                majorLabelValues = majorTickValues =
                    high > 5 * low
                        ? [.. Round(low).Where(tick => tick >= low && tick <= high)]
                        : AxisUtilities.CreateTickValues(
                            low,
                            high,
                            Round((high - low) / 5).First(step => step >= (high - low) / 5)
                        );
            }
        }
    }

    /// <summary>OxyPlot measures text in points and lays it out in pixels, so labels would overlap.</summary>
#pragma warning disable CS0618 // It is the only measurer that needs no native library.
    private sealed class PixelMeasurer() : PdfRenderContext(1, 1, OxyColors.White)
#pragma warning restore CS0618
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            base.MeasureText(text, fontFamily, fontSize * 96 / 72, fontWeight);
    }
}
