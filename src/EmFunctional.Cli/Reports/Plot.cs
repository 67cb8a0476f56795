using System.Text;
using BigGustave;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace EmFunctional.Cli;

/// <summary>A chart in the report's style, drawn by OxyPlot.</summary>
internal sealed class Plot
{
    /// <summary>The colour-blind-safe palette of Okabe and Ito.</summary>
    private static readonly OxyColor[] Palette =
    [
        .. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #7F3C8D #F0E442".Split(' ').Select(OxyColor.Parse),
    ];

    public static readonly OxyColor Ink = OxyColor.Parse("#1C2430"),
        Pale = OxyColor.Parse("#D5DBE3");

    private readonly PlotModel model = new()
    {
        DefaultFont = "sans-serif",
        PlotAreaBorderColor = Pale,
        Background = OxyColors.White,
    };

    /// <param name="x">The title of the horizontal axis.</param>
    /// <param name="y">The title of the vertical axis.</param>
    /// <param name="across">Words for the places 0, 1, 2 along the horizontal axis.</param>
    /// <param name="up">The same for the vertical axis.</param>
    public Plot(string x, string y, IReadOnlyList<string>? across = null, IReadOnlyList<string>? up = null)
    {
        foreach (var (title, words, position) in new[] { (x, across, AxisPosition.Bottom), (y, up, AxisPosition.Left) })
        {
            var axis = new LinearAxis
            {
                Position = position,
                Title = Terminal.Safe(title),
                MinorTickSize = 0,
                MinimumPadding = 0.03,
                MaximumPadding = 0.03,
                AxisTitleDistance = position == AxisPosition.Left ? 24 : 10,
            };
            if (words is not null)
                (axis.MajorStep, axis.LabelFormatter) = (1 + words.Count / 30, at =>
                    Terminal.Safe(words.ElementAtOrDefault((int)Math.Round(at)) ?? "")
                );
            if (words?.Count > 6 && position == AxisPosition.Bottom)
                axis.Angle = -45;
            model.Axes.Add(axis);
        }
    }

    public static OxyColor Colour(int index) => Palette[index % Palette.Length];

    /// <summary>At most a few thousand of some rows, evenly spaced, which keeps a page small.</summary>
    public static int[] Some(int rows, int most = 3000) =>
        [.. Enumerable.Range(0, Math.Min(rows, most)).Select(i => rows <= most ? i : (int)((long)i * rows / most))];

    /// <summary>An image in grey, with zero black and its largest value white.</summary>
    public static byte[] Png(RealVector image, int width)
    {
        var (png, top) = (PngBuilder.Create(width, image.Count / width, false), image.Max());
        for (var i = 0; i < image.Count; i++)
            png.SetPixel(
                new Pixel((byte)(top > 0 ? Math.Round(255 * Math.Max(image[i], 0) / top) : 0)),
                i % width,
                i / width
            );
        return png.Save();
    }

    public static Figure Image(string caption, RealVector image, int width) =>
        new(caption, $"data:image/png;base64,{Convert.ToBase64String(Png(image, width))}");

    public Plot Line(IEnumerable<(double X, double Y)> points, OxyColor colour, double thickness = 2)
    {
        var line = new LineSeries
        {
            Color = colour,
            StrokeThickness = thickness,
            EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
        };
        line.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y)));
        return With(line);
    }

    public Plot Dots(IEnumerable<(double X, double Y)> points, OxyColor colour, double size = 2.5)
    {
        var dots = new ScatterSeries
        {
            MarkerType = MarkerType.Circle,
            MarkerSize = size,
            MarkerFill = OxyColor.FromAColor(190, colour),
        };
        dots.Points.AddRange(
            points
                .Where(point => double.IsFinite(point.X + point.Y))
                .Select(point => new ScatterPoint(point.X, point.Y))
        );
        return With(dots);
    }

    public Plot Boxes(IEnumerable<(double X0, double Y0, double X1, double Y1)> boxes, OxyColor colour)
    {
        var bars = new RectangleBarSeries
        {
            FillColor = colour,
            StrokeColor = OxyColors.White,
            StrokeThickness = 0.5,
        };
        foreach (var (x0, y0, x1, y1) in boxes)
            bars.Items.Add(new(x0, y0, x1, y1));
        return With(bars);
    }

    public Figure ToFigure(string caption) =>
        new(
            caption,
            $"data:image/svg+xml;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(SvgExporter.ExportToString(model, 600, 400, isDocument: true)))}"
        );

    private Plot With(Series series)
    {
        model.Series.Add(series);
        return this;
    }
}
