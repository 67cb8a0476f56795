using System.Text.Json;
using System.Text.Json.Serialization;

namespace EmFunctional;

/// <summary>
/// Format version 1. Each of several starts has the same shape, less the members that all of them share.
/// </summary>
internal sealed record FitFile<TParams>(Status Status, int Iterations, int ESteps, int MSteps, TParams Parameters)
{
    [JsonPropertyOrder(-1)]
    public int? FormatVersion { get; init; }

    [JsonPropertyOrder(-1)]
    public string? Model { get; init; }

    [JsonPropertyOrder(-1)]
    public IReadOnlyDictionary<string, ValueList<string>>? Settings { get; init; }

    public double? LogLikelihood { get; init; }

    public double? LogPosterior { get; init; }

    public double? LowerBound { get; init; }

    public EmError? Failure { get; init; }

    public ValueList<Warning> Warnings { get; init; } = [];

    public ValueList<string>? Boundary { get; init; }

    public ValueList<FitFile<TParams>> Starts { get; init; } = [];

    public int? StartsAtBest { get; init; }

    public Observations? Observations { get; init; }

    public static FitFile<TParams> Of(Fit<TParams> fit) =>
        new(fit.Status, fit.Iterations, fit.ESteps, fit.MSteps, fit.Parameters)
        {
            LogLikelihood = fit.LogLikelihood,
            LogPosterior = fit.LogPosterior,
            LowerBound = fit.LowerBound,
            Failure = fit.Failure,
            Warnings = fit.Warnings,
            Boundary = fit.Last.Findings.Edges,
            Starts = [.. fit.Starts.Select(Of)],
            StartsAtBest = fit.StartsAtBest,
        };

    public Fit<TParams> ToFit()
    {
        var parameters = Parameters ?? throw new JsonException("It has no parameters.");
        var run = new RunInfo<TParams>(
            Coordinates: null,
            HasLikelihood: (LowerBound ?? LogLikelihood) is not null,
            Warnings: []
        )
        {
            IsLowerBound = LowerBound is not null,
            Observations = Observations,
        };
        var last = new State<TParams>(parameters, run)
        {
            Iteration = Iterations,
            ESteps = ESteps,
            MSteps = MSteps,
            LogLikelihood = LowerBound ?? LogLikelihood,
            LogPosterior = LogPosterior,
            Status = Status,
            Failure = Failure,
            Findings = new() { Edges = Boundary },
        };
        return new(last)
        {
            Warnings = Warnings,
            Starts = [.. Starts.Select(start => start.ToFit())],
            StartsAtBest = StartsAtBest,
        };
    }
}
