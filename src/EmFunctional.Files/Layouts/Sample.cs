namespace EmFunctional.Files;

/// <summary>Some lines from the top of a file of text, in which its separator is looked for.</summary>
internal sealed record Sample(string[] Lines)
{
    public static List<string> FirstLines(TextRows text)
    {
        var lines = new List<string>();
        var characters = 0;
        while (SampleTable.WantsMore(lines.Count, characters) && text.NextLine())
        {
            lines.Add(text.LineText.ToString());
            characters += lines[^1].Length;
        }
        return lines;
    }

    public bool Contains(char mark) => Lines.Any(line => line.Contains(mark));

    /// <summary>The table that these lines are if this is their separator, quotes and line breaks included.</summary>
    public SampleTable Parse(char separator)
    {
        using var rows = new TextRows(new StringReader(string.Join('\n', Lines)), separator, name: "");
        return new(separator, SampleTable.FirstRows(rows));
    }
}
