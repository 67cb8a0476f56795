using System.Net;

namespace EmFunctional.Cli;

/// <summary>One page that needs no other file and runs no script.</summary>
internal static class HtmlReport
{
    /// <summary>A longer table is cut short, which keeps the page small.</summary>
    private const int MostRows = 500;

    private const string Viewport = "width=device-width, initial-scale=1";

    /// <summary>Lets the browser load nothing but the page's own images and style.</summary>
    private const string SecurityPolicy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

    private const string Style =
        "body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; "
        + "max-width: 70rem; margin: 2rem auto; padding: 0 1rem }\n"
        + "h1 { font-size: 1.5rem; margin-bottom: .2rem } "
        + "h2 { font-size: 1.1rem; margin-top: 2rem }\n"
        + "table { border-collapse: collapse; font-variant-numeric: tabular-nums } "
        + "th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #dde2e8 }\n"
        + "th:first-child, td:first-child { text-align: left }\n"
        + ".warning, .note { padding: .4rem .8rem; margin: .4rem 0; "
        + "border-left: 4px solid #d55e00; background: #fdf1e7 } "
        + ".note { border-color: #8895a7; background: #f2f4f7 }\n"
        + ".figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)); "
        + "gap: 1rem; margin-top: 1.5rem }\n"
        + "figure { margin: 0 } "
        + "img { width: 100%; max-height: 30rem; object-fit: contain; image-rendering: pixelated } "
        + "figcaption { color: #566275; text-align: center }";

    public static void Write(TextWriter page, Outcome outcome, IEnumerable<string> notes, IEnumerable<Figure> figures)
    {
        WriteHeading(page, outcome);

        foreach (var warning in outcome.Warnings)
            page.WriteLine($"<p class=\"warning\">{Escape(warning)}</p>");
        foreach (var note in notes)
            page.WriteLine($"<p class=\"note\">{Escape(note)}</p>");

        WriteFigures(page, figures);

        // The estimates of tomography are its pixels, which a figure shows better.
        if (outcome.Model != "pet")
            WriteTable(page, TextReport.Estimates(outcome));
        foreach (var section in outcome.Sections)
            WriteTable(page, section);

        page.WriteLine("</body></html>");
    }

    private static void WriteHeading(TextWriter page, Outcome outcome)
    {
        var title = Escape(outcome.Title);
        var ending = Escape(outcome.Ending);
        var objective = Escape(TextReport.Objective(outcome));
        page.WriteLine(
            $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="{Viewport}">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <title>{title}</title><style>{Style}</style></head><body>
            <h1>{title}</h1><p>{ending}; {objective}.</p>
            """
        );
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

    private static void WriteTable(TextWriter page, Section section)
    {
        page.Write($"<h2>{Escape(section.Title)}</h2><table>");
        page.WriteLine(Row("th", section.Fields));
        foreach (var row in section.Rows.Take(MostRows))
            page.WriteLine(Row("td", row.Select(TextReport.Cell)));
        page.Write("</table>");

        if (section.Rows.Count > MostRows)
            page.Write($"<p>And {section.Rows.Count - MostRows} more, which --json lists.</p>");
        page.WriteLine();
    }

    private static string Row(string tag, IEnumerable<string> cells)
    {
        var elements = cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>");
        return $"<tr>{string.Concat(elements)}</tr>";
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(Terminal.Safe(text));
}
