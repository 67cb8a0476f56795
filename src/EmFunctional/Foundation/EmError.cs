namespace EmFunctional;

/// <summary>Why something failed. Rows, components and positions are numbered from 1, as in the messages.</summary>
public abstract record EmError
{
    private EmError(string message) => Message = message;

    /// <summary>A sentence that names the cause.</summary>
    public string Message { get; init; }

    /// <inheritdoc/>
    public sealed override string ToString() => Message;

    /// <summary>The data cannot be fitted.</summary>
    public sealed record InvalidData(string Message) : EmError(Message)
    {
        /// <summary>The row at fault, if it is one row.</summary>
        public int? Row { get; init; }

        /// <summary>The columns at fault.</summary>
        public ValueList<string> Columns { get; init; } = [];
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

    /// <summary>A NaN or an infinity appeared.</summary>
    public sealed record NonFinite(string Message) : EmError(Message);

    /// <summary>The objective fell by more than rounding explains, under a schedule that must ascend.</summary>
    public sealed record Decreased(string Message, double Before, double After) : EmError(Message);

    /// <summary>A method needs a converged fit and was given another.</summary>
    public sealed record NotConverged(string Message, Status Status) : EmError(Message);

    /// <summary>The caller asked to stop.</summary>
    public sealed record Cancelled() : EmError("Cancelled.");
}
