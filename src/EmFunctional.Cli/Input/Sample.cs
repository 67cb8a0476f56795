namespace EmFunctional.Cli;

/// <summary>Some lines from the top of a file, in which its dialect is looked for.</summary>
/// <param name="FirstLine">The number of the first of them, from 1.</param>
/// <param name="Lines">The lines.</param>
internal sealed record Sample(int FirstLine, string[] Lines)
{
    /// <summary>Enough lines that the later half of them is data, even under a long preamble.</summary>
    private const int MostLines = 300;

    /// <summary>The sample of a wide file ends after this many characters, so that the search stays quick.</summary>
    private const int MostCharacters = 500_000;

    /// <summary>These first lines are sampled however long they are, so that there is data under a header.</summary>
    private const int LinesAlwaysSampled = 5;

    /// <summary>The first lines after those that are skipped.</summary>
    public static Sample Of(Source source, int skip)
    {
        using var reader = source.Reader();
        for (var i = 0; i < skip; i++)
            reader.ReadLine();

        var lines = new List<string>();
        var characters = 0;
        while (lines.Count < MostLines && reader.ReadLine() is { } line)
        {
            lines.Add(line);
            characters += line.Length;
            if (lines.Count >= LinesAlwaysSampled && characters >= MostCharacters)
                break;
        }
        return new(skip + 1, [.. lines]);
    }

    public bool Contains(char mark) => Lines.Any(line => line.Contains(mark));

    /// <summary>The sample without some lines at its top.</summary>
    public Sample Skip(int count) => new(FirstLine + count, Lines[count..]);

    /// <summary>The table that these lines are if this is their separator, quotes and line breaks included.</summary>
    public SampleTable Parse(char separator)
    {
        using var text = new StringReader(string.Join('\n', Lines));
        using var reader = Records.Open(text, separator, mendQuotes: Contains('"'));

        var rows = new List<SampleRow>();
        var line = FirstLine;
        var followsBlank = false;
        while (reader.MoveNext())
        {
            var row = new SampleRow(line, Records.Texts(reader.Current), followsBlank);
            line += 1 + reader.Current.Span.Count('\n');
            followsBlank = row.FilledCount == 0;
            if (row.FilledCount > 0)
                rows.Add(row);
        }
        return new(separator, [.. rows]);
    }
}
