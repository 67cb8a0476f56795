namespace EmFunctional.Cli;

/// <summary>Everything that is reported of a fit, with the parameters' type left behind.</summary>
internal sealed record Outcome(
    string Model,
    string Title,
    string Schedule,
    Status Status,
    int Iterations,
    int ESteps,
    double? LogLikelihood,
    double? LogPosterior
)
{
    public IReadOnlyList<Estimate> Estimates { get; init; } = [];

    public string? ErrorMethod { get; init; }

    public double Level { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<Section> Sections { get; init; } = [];

    public string StatusWord => Word(Status);

    public string Ending =>
        $"{StatusWord} after {Iterations} iterations of {Schedule} and {ESteps} passes over the data";

    public static string Word(Status status) =>
        System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(status.ToString());
}
