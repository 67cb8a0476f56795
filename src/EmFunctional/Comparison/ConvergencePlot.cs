using System.Xml.Linq;

namespace EmFunctional;

/// <summary>Draws the curves of a comparison as SVG. Lengths are in pixels, and were chosen by eye.</summary>
internal sealed class ConvergencePlot<TParams>
{
    private const int Width = 600;
    private const int Left = 70;
    private const int Right = 575;
    private const int Top = 15;
    private const int Bottom = 315;
    private const int LegendTop = 380;
    private const int LineHeight = 18;

    /// <summary>The curves of more starts than this would hide each other.</summary>
    private const int MostStarts = 20;

    /// <summary>When one run is this many times as long as another, a linear axis would crush the shorter.</summary>
    private const int WideSpread = 10;

    /// <summary>A longer name would run off the picture.</summary>
    private const int LongestName = 64;

    private const string Ink = "#1C2430";
    private const string Pale = "#D5DBE3";

    /// <summary>From the colour-blind-safe palette of Okabe and Ito.</summary>
    private static readonly string[] Colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"];

    /// <summary>When the colours run out, they are used again with the next pattern of dashes.</summary>
    private static readonly string[] Dashes = ["none", "6 3", "2 3"];

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    private readonly ValueList<ComparedSchedule<TParams>> rows;
    private readonly string measure;
    private readonly string passesTitle;
    private readonly PlotScale horizontal;
    private readonly PlotScale vertical;

    /// <param name="rows">The schedules and their runs.</param>
    /// <param name="measure">The title of the vertical axis.</param>
    public ConvergencePlot(ValueList<ComparedSchedule<TParams>> rows, string measure)
    {
        this.rows = rows;
        this.measure = measure;
        var curves = rows.SelectMany(RunsToDraw).Select(run => run.Curve).ToArray();

        var lengths = curves.Select(curve => (double)curve[^1].Passes).DefaultIfEmpty(1).ToArray();
        var isWidelySpread = lengths.Max() > WideSpread * lengths.Min();
        horizontal = isWidelySpread ? PlotScale.Logarithmic(1, lengths.Max()) : PlotScale.Linear(lengths.Max());
        passesTitle = isWidelySpread ? "passes over the data (log scale)" : "passes over the data";

        var distances = curves.SelectMany(curve => curve).Select(point => point.Distance);
        var positive = distances.Where(distance => distance > 0 && double.IsFinite(distance)).DefaultIfEmpty(1);
        vertical = PlotScale.Logarithmic(positive.Min(), positive.Max());
    }

    public string ToSvg()
    {
        var height = LegendTop + LineHeight * (rows.Count + 1);
        var picture = Element("svg", ("width", Width), ("height", height), ("viewBox", $"0 0 {Width} {height}"));
        picture.SetAttributeValue("font-family", "sans-serif");
        picture.SetAttributeValue("font-size", 12);

        picture.Add(Element("rect", ("width", Width), ("height", height), ("fill", "white")));
        picture.Add(Axes());
        picture.Add(rows.Select(CurvesWithLegend));
        picture.Add(Label(Footnote(), Left, LegendTop + LineHeight * rows.Count, "start"));
        return picture.ToString();
    }

    private static IEnumerable<ComparedRun<TParams>> RunsToDraw(ComparedSchedule<TParams> row) =>
        row.Runs.Take(MostStarts).Where(run => run.Curve.Count > 0);

    private IEnumerable<XElement> Axes()
    {
        foreach (var (passes, label) in horizontal.Ticks)
        {
            yield return Line(X(passes), Top, X(passes), Bottom, Pale);
            yield return Label(label, X(passes), Bottom + LineHeight, "middle");
        }
        foreach (var (distance, label) in vertical.Ticks)
        {
            yield return Line(Left, Y(distance), Right, Y(distance), Pale);
            yield return Label(label, Left - 6, Y(distance) + 4, "end");
        }

        yield return Line(Left, Top, Left, Bottom, Ink);
        yield return Line(Left, Bottom, Right, Bottom, Ink);
        yield return Label(passesTitle, (Left + Right) / 2.0, Bottom + 2 * LineHeight + 2, "middle");

        var upright = Label(measure, -(Top + Bottom) / 2.0, LineHeight, "middle");
        upright.SetAttributeValue("transform", "rotate(-90)");
        yield return upright;
    }

    private XElement CurvesWithLegend(ComparedSchedule<TParams> row, int index)
    {
        var colour = Colours[index % Colours.Length];
        var dashes = Dashes[index / Colours.Length % Dashes.Length];
        var group = Element("g", ("stroke", colour), ("stroke-width", 1.5), ("stroke-dasharray", dashes));

        foreach (var run in RunsToDraw(row))
        {
            var points = run.Curve.Select(point => Invariant($"{X(point.Passes)},{Y(point.Distance)}"));
            group.Add(Element("polyline", ("points", string.Join(' ', points)), ("fill", "none"), ("opacity", 0.7)));
            group.Add(EndMark(run, colour));
        }

        var name = RunsToDraw(row).Any() ? Legible(row.Schedule) : $"{Legible(row.Schedule)} (no curve)";
        var baseline = LegendTop + LineHeight * index;
        group.Add(Line(Left, baseline - 4, Left + 24, baseline - 4, colour));
        group.Add(Label(name, Left + 32, baseline, "start"));
        return group;
    }

    private XElement EndMark(ComparedRun<TParams> run, string colour)
    {
        var (passes, distance) = run.Curve[^1];
        var fill = run.Fit is { Converged: true } ? colour : "white";
        return Element("circle", ("cx", X(passes)), ("cy", Y(distance)), ("r", 3), ("fill", fill));
    }

    private string Footnote()
    {
        var starts = rows[0].Runs.Count;
        var drawn = starts > MostStarts ? $"each of the first {MostStarts} of {starts} starts" : "each start";
        return $"A line for {drawn}. An open end did not converge.";
    }

    private double X(double passes) => Math.Round(Left + (Right - Left) * horizontal.Fraction(passes), 1);

    private double Y(double distance) => Math.Round(Bottom - (Bottom - Top) * vertical.Fraction(distance), 1);

    /// <summary>The name, cut to fit, and without the characters that XML cannot hold even when escaped.</summary>
    private static string Legible(string name)
    {
        var characters = name.EnumerateRunes().Where(rune => rune.Value is >= ' ' and not (0xFFFE or 0xFFFF)).ToArray();
        var kept = string.Concat(characters.Take(LongestName));
        return characters.Length > LongestName ? $"{kept}…" : kept;
    }

    private static XElement Line(double x1, double y1, double x2, double y2, string colour) =>
        Element("line", ("x1", x1), ("y1", y1), ("x2", x2), ("y2", y2), ("stroke", colour));

    private static XElement Label(string text, double x, double y, string anchor)
    {
        var label = Element("text", ("x", x), ("y", y), ("text-anchor", anchor), ("fill", Ink), ("stroke", "none"));
        label.Add(text);
        return label;
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
