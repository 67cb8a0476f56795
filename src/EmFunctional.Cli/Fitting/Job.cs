using System.Text.Json.Nodes;

namespace EmFunctional.Cli;

/// <summary>What a command hands over to be fitted and reported.</summary>
/// <param name="Model">The model, with any prior but without holds.</param>
/// <param name="Title">A line that says what was fitted to what.</param>
/// <param name="Settings">What a saved fit needs besides the parameters.</param>
/// <param name="Rows">The size of a pass, by which standard errors are judged cheap or not.</param>
internal sealed record Job<TParams, TStats>(Model<TParams, TStats> Model, string Title, Settings Settings, double Rows)
{
    /// <summary>The prior for --sample, when the fit itself has none.</summary>
    public Func<Prior>? SamplingPrior { get; init; }

    /// <summary>The numbers to report in place of the coordinates.</summary>
    public (ValueList<string> Names, Func<TParams, RealVector> Values)? Reported { get; init; }

    /// <summary>The model's own pictures.</summary>
    public Func<TParams, IEnumerable<Figure>> Figures { get; init; } = _ => [];

    /// <summary>The model's own results.</summary>
    public Func<TParams, IEnumerable<Section>> Sections { get; init; } = _ => [];

    /// <summary>For an image: a set number of plain iterations is the normal use, and the values are too many to print.</summary>
    public int? FixedIterations { get; init; }

    /// <summary>The cycle, unless --schedule gives one.</summary>
    public EmSchedule<TParams, TStats>? Schedule { get; init; }
}

/// <summary>A table of results, which is an array of objects under <paramref name="Key"/> in JSON, or with <see cref="Single"/>, one object.</summary>
internal sealed record Section(string Key, string Title, string[] Fields, IReadOnlyList<object?[]> Rows)
{
    public bool Single { get; init; }

    public JsonNode ToJson()
    {
        JsonNode Row(object?[] row) =>
            new JsonObject(
                Fields.Select(
                    (field, j) =>
                        KeyValuePair.Create(
                            field,
                            row[j] switch
                            {
                                double number => double.IsFinite(number) ? JsonValue.Create(number) : null,
                                int count => JsonValue.Create(count),
                                _ => (JsonNode?)row[j]?.ToString(),
                            }
                        )
                )
            );
        return Single ? Row(Rows[0]) : new JsonArray([.. Rows.Select(Row)]);
    }
}

/// <summary>A picture with its caption, as a data URI.</summary>
internal sealed record Figure(string Caption, string Uri);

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
