using System.Net;

namespace EmFunctional.Cli;

/// <summary>One page that needs no other file and runs no script.</summary>
internal static class HtmlReport
{
    private const int MostRows = 500;

    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
        h1 { font-size: 1.5rem; margin-bottom: .2rem } h2 { font-size: 1.1rem; margin-top: 2rem }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums } th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #dde2e8 }
        th:first-child, td:first-child { text-align: left }
        .warning, .note { padding: .4rem .8rem; margin: .4rem 0; border-left: 4px solid #d55e00; background: #fdf1e7 } .note { border-color: #8895a7; background: #f2f4f7 }
        .figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)); gap: 1rem; margin-top: 1.5rem }
        figure { margin: 0 } img { width: 100%; max-height: 30rem; object-fit: contain; image-rendering: pixelated } figcaption { color: #566275; text-align: center }
        """;

    public static void Write(TextWriter page, Outcome outcome, IEnumerable<string> notes, IEnumerable<Figure> figures)
    {
        page.WriteLine(
            $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>{Text(outcome.Title)}</title><style>{Style}</style></head><body>
            <h1>{Text(outcome.Title)}</h1><p>{Text(outcome.Ending)}; {Text(TextReport.Objective(outcome))}.</p>
            """
        );
        foreach (var warning in outcome.Warnings)
            page.WriteLine($"<p class=\"warning\">{Text(warning)}</p>");
        foreach (var note in notes)
            page.WriteLine($"<p class=\"note\">{Text(note)}</p>");
        page.WriteLine("<div class=\"figures\">");
        foreach (var figure in figures)
            page.WriteLine(
                $"<figure><img alt=\"{Text(figure.Caption)}\" src=\"{figure.Uri}\"><figcaption>{Text(figure.Caption)}</figcaption></figure>"
            );
        page.WriteLine("</div>");
        foreach (
            var section in outcome
                .Sections.Prepend(TextReport.Estimates(outcome))
                .Where(section => section.Key != "parameters" || outcome.Model != "pet")
        )
        {
            page.WriteLine(
                $"<h2>{Text(section.Title)}</h2><table><tr>{string.Concat(section.Fields.Select(field => $"<th>{Text(field)}</th>"))}</tr>"
            );
            foreach (var row in section.Rows.Take(MostRows))
                page.WriteLine(
                    $"<tr>{string.Concat(row.Select(cell => $"<td>{Text(TextReport.Cell(cell))}</td>"))}</tr>"
                );
            page.WriteLine(
                $"</table>{(section.Rows.Count > MostRows ? $"<p>And {section.Rows.Count - MostRows} more, which --json lists.</p>" : "")}"
            );
        }
        page.WriteLine("</body></html>");
    }

    private static string Text(string text) => WebUtility.HtmlEncode(Terminal.Safe(text));
}
