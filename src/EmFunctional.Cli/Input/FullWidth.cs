namespace EmFunctional.Cli;

/// <summary>The wide forms of the ASCII characters, which East Asian keyboards type.</summary>
internal static class FullWidth
{
    // Unicode has the wide forms of '!' to '~' in one run, in the same order.
    private const char First = '\uFF01';
    private const char Last = '\uFF5E';

    /// <summary>The ASCII character for a wide form; any other character as it is.</summary>
    public static char ToNarrow(char c) => c is >= First and <= Last ? (char)(c - First + '!') : c;
}
