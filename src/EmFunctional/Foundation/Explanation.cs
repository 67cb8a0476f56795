namespace EmFunctional;

/// <summary>A message in its parts. This is the one place where they are put into words.</summary>
/// <param name="Cause">What is wrong. With a location, it is the rest of the sentence that begins there.</param>
internal sealed record Explanation(string Cause)
{
    private const string Use = "use ";

    /// <summary>The value at fault, if it is one value.</summary>
    public Location? At { get; init; }

    public ValueList<Remedy> Remedies { get; init; } = [];

    public string InWords(Wording wording)
    {
        var cause = At is null ? Cause : $"{At.Subject} {wording.Place(At.Row, At.Column)} {Cause}";
        string[] actions = [.. Remedies.Select(wording.Offer).OfType<Remedy>().Select(remedy => remedy.Action)];
        return actions.Length == 0 ? cause : $"{cause} {Alternatives(actions)}";
    }

    /// <summary>"Start it nearer the data, or use a prior or fewer of them." A repeated "use" is said once.</summary>
    private static string Alternatives(string[] actions)
    {
        var sentence = actions[0];
        for (var i = 1; i < actions.Length; i++)
        {
            var repeatsUse = BeginsWithUse(actions[i - 1]) && BeginsWithUse(actions[i]);
            sentence += i == 1 ? ", or " : " or ";
            sentence += repeatsUse ? actions[i][Use.Length..] : actions[i];
        }
        return sentence is [var first, .. var rest] ? $"{char.ToUpperInvariant(first)}{rest}." : "";
    }

    private static bool BeginsWithUse(string action) => action.StartsWith(Use, StringComparison.Ordinal);

    /// <summary>"The weight", in a row that is numbered from 1, and perhaps in a column.</summary>
    public sealed record Location(string Subject, int Row, string? Column);
}
