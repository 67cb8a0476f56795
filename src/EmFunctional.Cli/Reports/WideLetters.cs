using OxyPlot;

namespace EmFunctional.Cli;

/// <summary>
/// Measures the text of a plot. The reader's browser picks the font, which may be wider than the Helvetica that OxyPlot
/// knows, and a legend or a label that outgrows its room is cut off.
/// </summary>
internal sealed class WideLetters() : PdfRenderContext(width: 1, height: 1, OxyColors.White)
{
    /// <summary>Room for DejaVu Sans and Verdana, the widest of the usual fonts.</summary>
    private const double Widening = 1.45;

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        var size = base.MeasureText(text, fontFamily, fontSize, fontWeight);
        return new(Widening * size.Width, size.Height);
    }
}
