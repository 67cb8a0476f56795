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
}

/// <summary>Something to know before trusting an estimate.</summary>
/// <param name="Kind">What it is about.</param>
/// <param name="Message">A sentence that names the cause.</param>
public sealed record Warning(WarningKind Kind, string Message)
{
    /// <summary>The parameters involved. Those of a boundary or an unidentified direction get no standard error.</summary>
    public ValueList<string> Parameters { get; init; } = [];

    /// <inheritdoc/>
    public override string ToString() => Message;

    internal static Warning OnBoundary(ValueList<string> names) =>
        new(
            WarningKind.Boundary,
            $"On the boundary of the parameter space, where no standard error exists: {Text.Words(names)}."
        )
        {
            Parameters = names,
        };
}
