using System.Net;

namespace EmFunctional.Cli;

/// <summary>One page that needs no other file and runs no script.</summary>
internal static class HtmlReport
{
    /// <summary>A longer table is cut short, which keeps the page small.</summary>
    private const int MostRows = 100;

    private const string Viewport = "width=device-width, initial-scale=1";

    /// <summary>Lets the browser load nothing but the page's own images and style.</summary>
    private const string SecurityPolicy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
        h1 { font-size: 1.5rem; line-height: 1.25; margin-bottom: .2rem }
        h2 { font-size: 1.05rem; margin: 1.5rem 0 .3rem }
        h1 + p { margin-top: 0 }
        .tables { display: flex; flex-wrap: wrap; column-gap: 3rem }
        section { max-width: 100% }
        .scroll { overflow: auto; max-height: 32rem }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: pre }
        th, td { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #dde2e8 }
        th { position: sticky; top: 0; background: #fff }
        th:first-child, td:first-child { text-align: left; padding-left: 0 }
        .warning, .note { padding: .4rem .8rem; margin: .4rem 0; border-left: 4px solid #d55e00; background: #fdf1e7 }
        .note { border-color: #8895a7; background: #f2f4f7 }
        .figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)); gap: 1rem; margin-top: 1.5rem }
        figure { margin: 0 }
        img { width: 100%; max-height: 30rem; object-fit: contain; image-rendering: pixelated }
        figcaption, footer, section p { color: #566275 }
        figcaption { text-align: center }
        footer { margin-top: 2rem; border-top: 1px solid #dde2e8 }
        """;

    /// <param name="page">Where to write.</param>
    /// <param name="outcome">The fit.</param>
    /// <param name="arguments">The command, with its notes on the input.</param>
    /// <param name="ofModel">The pictures of the answer.</param>
    /// <param name="ofRun">Those of how it was found.</param>
    public static void Write(
        TextWriter page,
        Outcome outcome,
        Arguments arguments,
        IEnumerable<Figure> ofModel,
        IEnumerable<Figure> ofRun
    )
    {
        var title = Escape(outcome.Title);
        page.WriteLine(
            $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="{Viewport}">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <title>{title}</title><style>{Style}</style></head><body>
            <h1>{title}</h1><p>{Escape(outcome.Verdict)}</p>
            """
        );
        foreach (var warning in outcome.Warnings)
            page.WriteLine($"<p class=\"warning\">{Escape(warning)}</p>");

        WriteTables(page, outcome.Answer(MostRows));
        WriteFigures(page, ofModel);
        WriteTables(page, outcome.Details(MostRows));

        page.WriteLine("<footer><h2>How it was fitted</h2>");
        foreach (var note in arguments.Terminal.Notes)
            page.WriteLine($"<p class=\"note\">{Escape(note)}</p>");
        page.WriteLine(
            $"<p>{string.Join("<br>", outcome.Method.Select(Escape))}<br><code>{Escape(arguments.Origin)}</code></p>"
        );
        WriteFigures(page, ofRun);
        page.WriteLine("</footer></body></html>");
    }

    private static void WriteFigures(TextWriter page, IEnumerable<Figure> figures)
    {
        page.WriteLine("<div class=\"figures\">");
        foreach (var figure in figures)
        {
            var caption = Escape(figure.Caption);
            var image = $"<img alt=\"{caption}\" src=\"{figure.Uri}\">";
            page.WriteLine($"<figure>{image}<figcaption>{caption}</figcaption></figure>");
        }
        page.WriteLine("</div>");
    }

    private static void WriteTables(TextWriter page, IEnumerable<Display> displays)
    {
        const char FigureSpace = '\u2007';
        const char PunctuationSpace = '\u2008';

        page.WriteLine("<div class=\"tables\">");
        foreach (var display in displays)
        {
            page.WriteLine($"<section><h2>{Escape(display.Title)}</h2><div class=\"scroll\"><table>");
            page.WriteLine(Row("th", display.Headers));
            foreach (var row in display.WithPointsAligned(FigureSpace, PunctuationSpace).Rows)
                page.WriteLine(Row("td", row));
            page.WriteLine($"</table></div>{(display.Omission is { } omission ? $"<p>{omission}</p>" : "")}</section>");
        }
        page.WriteLine("</div>");
    }

    private static string Row(string tag, IEnumerable<string> cells)
    {
        var elements = cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>");
        return $"<tr>{string.Concat(elements)}</tr>";
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(Terminal.Safe(text));
}
