using System.Text.Json.Serialization;

namespace EmFunctional;

/// <summary>Why something failed. Rows, components and positions are numbered from 1, as in the messages.</summary>
public abstract record EmError
{
    private EmError(string message) => Explanation = new(message);

    /// <summary>The cause and any remedies, in sentences.</summary>
    public string Message
    {
        get => Describe(Wording.Default);
        init => Explanation = new(value);
    }

    /// <summary>What may mend it. A saved fit keeps them only as part of the message.</summary>
    [JsonIgnore]
    public ValueList<Remedy> Remedies => Explanation.Remedies;

    private Explanation Explanation { get; init; }

    /// <summary>The same failure, whose message ends by offering these alternatives.</summary>
    public EmError WithRemedies(params Remedy[] remedies) =>
        this with
        {
            Explanation = Explanation with { Remedies = [.. remedies] },
        };

    /// <summary>The message in a reader's own terms.</summary>
    public string Describe(Wording wording) => Explanation.InWords(wording);

    /// <summary>Compares the messages and not their parts, so that a failure is equal to its saved copy.</summary>
    public virtual bool Equals(EmError? other) =>
        other is not null && EqualityContract == other.EqualityContract && Message == other.Message;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(EqualityContract, Message);

    /// <inheritdoc/>
    public sealed override string ToString() => Message;

    /// <summary>The data cannot be fitted.</summary>
    public sealed record InvalidData(string Message) : EmError(Message)
    {
        /// <summary>The row at fault, if it is one row. A message from <see cref="InRow"/> follows it.</summary>
        public int? Row
        {
            get;
            init
            {
                field = value;
                if (Explanation.At is { } place && value is { } row)
                    Explanation = Explanation with { At = place with { Row = row } };
            }
        }

        /// <summary>The columns at fault.</summary>
        public ValueList<string> Columns { get; init; } = [];

        /// <summary>A fault in one row or cell, which reads as "The weight in row 3 is missing."</summary>
        /// <param name="subject">What is at fault: "The weight".</param>
        /// <param name="row">Its row, from 1.</param>
        /// <param name="fault">The rest of the message: "is missing."</param>
        /// <param name="column">Its column, if it has one.</param>
        public static InvalidData InRow(string subject, int row, string fault, string? column = null) =>
            new(fault)
            {
                Explanation = new(fault) { At = new(subject, row, column) },
                Row = row,
                Columns = column is null ? [] : [column],
            };
    }

    /// <summary>Parameters lie outside their space, or do not have the model's shape.</summary>
    public sealed record InvalidParameters(string Message) : EmError(Message);

    /// <summary>A schedule does not parse, loses ascent or leaves a block out.</summary>
    public sealed record InvalidSchedule(string Message) : EmError(Message)
    {
        /// <summary>The character at fault, for a schedule given as text.</summary>
        public int? Position { get; init; }
    }

    /// <summary>A method needs an optional piece that the model lacks.</summary>
    public sealed record MissingPiece(string Message, Piece Piece) : EmError(Message);

    /// <summary>The estimate ran into a singularity: a collapsed or empty component, or collinear columns.</summary>
    public sealed record Degenerate(string Message) : EmError(Message)
    {
        /// <summary>The component or state at fault.</summary>
        public int? Component { get; init; }

        /// <summary>The columns at fault.</summary>
        public ValueList<string> Columns { get; init; } = [];
    }

    /// <summary>The likelihood is bounded, but has no maximum: some estimates run to infinity.</summary>
    public sealed record Diverged(string Message) : EmError(Message)
    {
        /// <summary>The parameters that do.</summary>
        public ValueList<string> Parameters { get; init; } = [];
    }

    /// <summary>A NaN or an infinity appeared.</summary>
    public sealed record NonFinite(string Message) : EmError(Message);

    /// <summary>The steps settle at a point that is no maximum.</summary>
    public sealed record Stalled(string Message) : EmError(Message);

    /// <summary>The objective fell by more than rounding explains, under a schedule that must ascend.</summary>
    public sealed record Decreased(string Message, double Before, double After) : EmError(Message);

    /// <summary>A method needs a converged fit and was given another.</summary>
    public sealed record NotConverged(string Message, Status Status) : EmError(Message);

    /// <summary>Rows that are kept elsewhere can no longer be reached, or are no longer the same.</summary>
    public sealed record Unavailable(string Message) : EmError(Message);

    /// <summary>The caller asked to stop.</summary>
    public sealed record Cancelled() : EmError("Cancelled.");
}
