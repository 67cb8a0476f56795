using System.Text.Json.Serialization;

namespace EmFunctional;

/// <summary>What a <see cref="Warning"/> is about.</summary>
public enum WarningKind
{
    /// <summary>Anything without a kind of its own.</summary>
    Other,

    /// <summary>An estimate lies on the edge of the parameter space.</summary>
    Boundary,

    /// <summary>The estimate is a stationary point but no maximum.</summary>
    Saddle,

    /// <summary>The data do not determine some parameters.</summary>
    Unidentified,

    /// <summary>The maximum looks like an artefact of a few rows. Multiple starts prefer any other.</summary>
    Spurious,

    /// <summary>
    /// The likelihood of these data has no maximum, because the named parameters run to infinity. Unless a prior or a
    /// hold keeps them finite, the fit ends as <see cref="Status.Diverged"/>, with this message.
    /// </summary>
    Infinite,

    /// <summary>A table holds shares and not counts, so the fit has no standard errors or tests.</summary>
    Weights,
}

/// <summary>Something to know before trusting an estimate.</summary>
/// <param name="Kind">What it is about.</param>
/// <param name="Message">A sentence that names the cause.</param>
public sealed record Warning(WarningKind Kind, string Message)
{
    /// <summary>The cause and any remedies, in sentences.</summary>
    public string Message
    {
        get => Describe(Wording.Default);
        init => Explanation = new(value);
    }

    /// <summary>
    /// The parameters involved. Those of a boundary or an unidentified direction get no standard error.
    /// </summary>
    public ValueList<string> Parameters { get; init; } = [];

    /// <summary>What may help. A saved fit keeps them only as part of the message.</summary>
    [JsonIgnore]
    public ValueList<Remedy> Remedies => Explanation.Remedies;

    private Explanation Explanation { get; init; } = new(Message);

    /// <summary>The same warning, whose message ends by offering these alternatives.</summary>
    public Warning WithRemedies(params Remedy[] remedies) =>
        this with
        {
            Explanation = Explanation with { Remedies = [.. remedies] },
        };

    /// <summary>The message in a reader's own terms.</summary>
    public string Describe(Wording wording) => Explanation.InWords(wording);

    /// <summary>Compares the messages and not their parts, so that a warning is equal to its saved copy.</summary>
    public bool Equals(Warning? other) =>
        other is not null && Kind == other.Kind && Message == other.Message && Parameters.Equals(other.Parameters);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Kind, Message, Parameters);

    /// <inheritdoc/>
    public override string ToString() => Message;

    internal static Warning Undetermined(ValueList<string> names)
    {
        var consequence =
            names.Count == 1
                ? "the objective is flat in it, so it has no standard error. Hold it to settle that."
                : "the objective is flat along a direction in them, so they have no standard error. "
                    + "Hold some to settle it.";
        var message = $"The data do not determine {Text.Words(names)}: {consequence}";
        return new(WarningKind.Unidentified, message) { Parameters = names };
    }
}
