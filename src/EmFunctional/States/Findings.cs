namespace EmFunctional;

/// <summary>What has been found out about the last state of a run.</summary>
internal sealed record Findings
{
    public static readonly Findings None = new();

    /// <summary>The values that the verdict found on a boundary; null if it has not looked.</summary>
    public ValueList<string>? Edges { get; init; }

    /// <summary>The values that the verdict found to have no bearing on the objective.</summary>
    public ValueList<string> Flat { get; init; } = [];

    public ValueList<Warning> Warnings { get; init; } = [];
}
