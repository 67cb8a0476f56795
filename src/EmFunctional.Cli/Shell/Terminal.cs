namespace EmFunctional.Cli;

/// <summary>The streams that a run talks to.</summary>
/// <param name="Input">Opens standard input.</param>
/// <param name="Out">For results.</param>
/// <param name="Error">For notes, warnings and progress.</param>
/// <param name="Interactive">Whether a person is watching <paramref name="Error"/>.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record Terminal(
    Func<Stream> Input,
    TextWriter Out,
    TextWriter Error,
    bool Interactive,
    CancellationToken Cancellation
)
{
    private const char ReplacementCharacter = '\uFFFD';

    private readonly TextWriter output = Out;

    public Progress Progress { get; } = new(Interactive ? Error : null);

    /// <summary>For results, which must not be written over a line of progress.</summary>
    public TextWriter Out
    {
        get
        {
            Progress.Clear();
            return output;
        }
    }

    /// <summary>What was said about the input, which a report repeats.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>The text with no character that could steer a terminal or break a line.</summary>
    public static string Safe(string text) => string.Concat(text.Select(c => IsUnsafe(c) ? ReplacementCharacter : c));

    /// <summary>Says something of the input, unless that has been said.</summary>
    public void Note(string message)
    {
        if (Notes.Contains(message))
            return;
        Notes.Add(message);
        Say("note", message);
    }

    public void Say(string kind, string message)
    {
        Progress.Clear();
        Error.WriteLine($"{kind}: {Safe(message)}");
    }

    /// <summary>Does work that takes no token and writes no file, and gives it up on Ctrl-C.</summary>
    public T UnlessCancelled<T>(Func<T> work) => Task.Run(work).WaitAsync(Cancellation).GetAwaiter().GetResult();

    private static bool IsUnsafe(char c)
    {
        var setsTextDirection = c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
        var isNonCharacter = c >= '\uFFFE';
        return char.IsControl(c) || setsTextDirection || isNonCharacter;
    }
}
