using System.Text;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace EmFunctional.Cli;

/// <summary>A chart in the report's style, drawn by OxyPlot. Lengths are in pixels, and were chosen by eye.</summary>
internal sealed class Plot
{
    /// <summary>The standard deviations on each side of a 95% interval.</summary>
    public const double IntervalReach = 1.96;

    private const int Width = 600;
    private const int Height = 400;

    /// <summary>Enough to show the shape of the data, and few enough to keep a page small.</summary>
    private const int MostPoints = 3000;

    /// <summary>The share of an axis left free at each end, so that no dot lies on the frame.</summary>
    private const double AxisPadding = 0.03;

    /// <summary>From this many words on an axis, some are skipped so that they do not overlap.</summary>
    private const int CrowdedWords = 30;

    /// <summary>More words than this along the bottom are slanted, so that they do not overlap.</summary>
    private const int MostLevelWords = 6;

    /// <summary>Out of 255. Dots are a little transparent, so that a crowd of them looks darker.</summary>
    private const byte DotOpacity = 190;

    /// <summary>A cell goes this far towards its colour, so that the number in it can still be read.</summary>
    private const double DarkestCell = 0.7;

    public static readonly OxyColor Ink = OxyColor.Parse("#1C2430");
    public static readonly OxyColor Pale = OxyColor.Parse("#D5DBE3");
    public static readonly OxyColor Grey = OxyColor.Parse("#A9B2BE");

    /// <summary>The colour-blind-safe palette of Okabe and Ito.</summary>
    private static readonly OxyColor[] Palette =
    [
        .. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #7F3C8D #F0E442".Split(' ').Select(OxyColor.Parse),
    ];

    private readonly PlotModel model = new()
    {
        DefaultFont = "sans-serif",
        PlotAreaBorderColor = Pale,
        Background = OxyColors.White,
    };

    /// <param name="xTitle">The title of the horizontal axis.</param>
    /// <param name="yTitle">The title of the vertical axis.</param>
    /// <param name="xWords">Words for the places 0, 1, 2 along the horizontal axis.</param>
    /// <param name="yWords">The same for the vertical axis.</param>
    public Plot(
        string xTitle,
        string yTitle,
        IReadOnlyList<string>? xWords = null,
        IReadOnlyList<string>? yWords = null
    )
    {
        var horizontal = Axis(AxisPosition.Bottom, xTitle, xWords, titleDistance: 10);
        if (xWords?.Count > MostLevelWords)
            horizontal.Angle = -45;

        model.Axes.Add(horizontal);
        model.Axes.Add(Axis(AxisPosition.Left, yTitle, yWords, titleDistance: 24));
    }

    public static OxyColor Colour(int index) => Palette[index % Palette.Length];

    /// <summary>The indices of the rows to draw: all if they are few, and otherwise some evenly spaced.</summary>
    public static int[] RowsToDraw(int rows, int most = MostPoints)
    {
        if (rows <= most)
            return [.. Enumerable.Range(0, rows)];

        return [.. Enumerable.Range(0, most).Select(i => (int)((long)i * rows / most))];
    }

    /// <summary>A line through the points, with a gap at any that is NaN.</summary>
    public void AddLine(
        IEnumerable<(double X, double Y)> points,
        OxyColor colour,
        double thickness = 2,
        string? name = null
    )
    {
        var line = new LineSeries
        {
            Title = Entry(name),
            Color = colour,
            StrokeThickness = thickness,
            EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
        };
        foreach (var (x, y) in points)
            line.Points.Add(new(x, y));

        model.Series.Add(line);
    }

    /// <summary>One of many lines, with a mark at each point. Each index has a look of its own.</summary>
    /// <param name="points">The points, with a gap at any that is NaN.</param>
    /// <param name="index">Which line.</param>
    /// <param name="name">Its entry in the legend, or null for none.</param>
    public void AddMarkedLine(IEnumerable<(double X, double Y)> points, int index, string? name)
    {
        // The palette's last colour is too pale for a thin line.
        var (round, place) = Math.DivRem(index, Palette.Length - 1);
        var line = new LineSeries
        {
            Title = Entry(name),
            Color = Palette[place],
            StrokeThickness = 1.5,
            LineStyle = round == 0 ? LineStyle.Dash : LineStyle.Solid,
            MarkerType = round == 0 ? MarkerType.Triangle : MarkerType.Circle,
            MarkerFill = Palette[place],
            EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
        };
        foreach (var (x, y) in points)
            line.Points.Add(new(x, y));

        model.Series.Add(line);
    }

    /// <summary>Draws the eye to one point.</summary>
    public void AddRing((double X, double Y) point)
    {
        var ring = new ScatterSeries
        {
            MarkerType = MarkerType.Circle,
            MarkerSize = 8,
            MarkerFill = OxyColors.Transparent,
            MarkerStroke = Ink,
            MarkerStrokeThickness = 1.5,
        };
        if (double.IsFinite(point.Y))
            ring.Points.Add(new(point.X, point.Y));

        model.Series.Add(ring);
    }

    /// <summary>Shows only a range of heights, and lets lines leave it.</summary>
    public void ShowHeights(double lowest, double highest)
    {
        model.Axes[1].Minimum = lowest - AxisPadding * (highest - lowest);
        model.Axes[1].Maximum = highest;
    }

    /// <summary>Keeps the ticks of the horizontal axis off fractions.</summary>
    public void UseWholeNumbersAcross() => model.Axes[0].MinimumMajorStep = 1;

    /// <summary>A dot at each point that is finite.</summary>
    public void AddDots(
        IEnumerable<(double X, double Y)> points,
        OxyColor colour,
        double size = 2.5,
        string? name = null
    )
    {
        var dots = new ScatterSeries
        {
            Title = Entry(name),
            MarkerType = MarkerType.Circle,
            MarkerSize = size,
            MarkerFill = OxyColor.FromAColor(DotOpacity, colour),
        };
        foreach (var (x, y) in points)
        {
            if (double.IsFinite(x + y))
                dots.Points.Add(new(x, y));
        }

        model.Series.Add(dots);
    }

    /// <summary>The dots of each class in its own colour, under its name in the legend. Any further class is noise.</summary>
    public void AddClasses(
        IEnumerable<(double X, double Y)> points,
        IReadOnlyList<int> labels,
        int classes,
        string noun
    )
    {
        foreach (
            var ofClass in points
                .Index()
                .GroupBy(point => labels[point.Index], point => point.Item)
                .OrderBy(group => group.Key)
        )
        {
            var isNoise = ofClass.Key >= classes || ofClass.Key < 0;
            AddDots(
                ofClass,
                isNoise ? Grey : Colour(ofClass.Key),
                name: isNoise ? "noise"
                    : classes > 1 ? $"{noun} {ofClass.Key + 1}"
                    : null
            );
        }
    }

    /// <summary>The area between two heights, where both are finite.</summary>
    public void AddBand(IEnumerable<(double X, double Low, double High)> points, OxyColor colour, string? name = null)
    {
        var band = new AreaSeries
        {
            Title = Entry(name),
            Fill = colour,
            Color = OxyColors.Transparent,
            Color2 = OxyColors.Transparent,
        };
        foreach (var (x, low, high) in points.Where(point => double.IsFinite(point.Low + point.High)))
        {
            band.Points.Add(new(x, low));
            band.Points2.Add(new(x, high));
        }
        model.Series.Add(band);
    }

    /// <summary>A line across the plot at a height.</summary>
    public void AddLevel(double height, bool isDashed = false) =>
        model.Annotations.Add(
            new LineAnnotation
            {
                Type = LineAnnotationType.Horizontal,
                Y = height,
                Color = Grey,
                LineStyle = isDashed ? LineStyle.Dash : LineStyle.Solid,
                Layer = AnnotationLayer.BelowSeries,
            }
        );

    /// <summary>A cell for each value from −1 to 1, with a row of the matrix for each place across.</summary>
    public void AddHeatMap(RealMatrix values)
    {
        var cells = new RectangleBarSeries
        {
            StrokeColor = OxyColors.White,
            StrokeThickness = 0.5,
            LabelFormatString = "{4}",
            TextColor = Ink,
        };
        for (var x = 0; x < values.RowCount; x++)
        for (var y = 0; y < values.ColumnCount; y++)
        {
            var value = values[x, y];
            cells.Items.Add(
                new(x - 0.5, y - 0.5, x + 0.5, y + 0.5)
                {
                    Color = OxyColor.Interpolate(
                        OxyColors.White,
                        Colour(value < 0 ? 1 : 0),
                        DarkestCell * Math.Min(Math.Abs(value), 1)
                    ),
                    Title =
                        values.ColumnCount < CrowdedWords && values.RowCount <= 2 * MostLevelWords
                            ? Invariant($"{value:F2}")
                            : "",
                }
            );
        }
        model.Series.Add(cells);
    }

    public void AddBoxes(IEnumerable<Box> boxes, OxyColor colour)
    {
        var bars = new RectangleBarSeries
        {
            FillColor = colour,
            StrokeColor = OxyColors.White,
            StrokeThickness = 0.5,
        };
        foreach (var box in boxes)
            bars.Items.Add(new(box.Left, box.Bottom, box.Right, box.Top));

        model.Series.Add(bars);
    }

    public Figure ToFigure(string caption)
    {
        // There is no iteration 2.5.
        if (
            model.Series.Count > 0
            && model.Series.All(series =>
                series is LineSeries line && line.Points.All(point => double.IsInteger(point.X))
            )
        )
            UseWholeNumbersAcross();

        var svg = SvgExporter.ExportToString(model, Width, Height, isDocument: true, new WideLetters());
        return Figure.FromBytes(caption, "image/svg+xml", Encoding.UTF8.GetBytes(svg));
    }

    /// <summary>The first entry brings the legend.</summary>
    private string? Entry(string? name)
    {
        if (name is not null && model.Legends.Count == 0)
            model.Legends.Add(SideLegend());
        return name is null ? null : Terminal.Safe(name);
    }

    private static Legend SideLegend() =>
        new()
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.RightMiddle,
            LegendLineSpacing = 10,
        };

    private static LinearAxis Axis(AxisPosition position, string title, IReadOnlyList<string>? words, int titleDistance)
    {
        var axis = new LinearAxis
        {
            Position = position,
            Title = Terminal.Safe(title),
            MinorTickSize = 0,
            MinimumPadding = AxisPadding,
            MaximumPadding = AxisPadding,
            AxisTitleDistance = titleDistance,
        };
        if (words is null)
        {
            double Reach() => Math.Max(Math.Abs(axis.ActualMinimum), Math.Abs(axis.ActualMaximum));
            axis.LabelFormatter = value => TickLabel.Of(value, axis.ActualMajorStep, Reach());
        }
        else
        {
            axis.MajorStep = 1 + words.Count / CrowdedWords;
            axis.LabelFormatter = place => Terminal.Safe(words.ElementAtOrDefault((int)Math.Round(place)) ?? "");
        }
        return axis;
    }

    /// <summary>A rectangle, in the units of the axes.</summary>
    public sealed record Box(double Left, double Bottom, double Right, double Top);
}
