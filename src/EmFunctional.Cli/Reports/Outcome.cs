using System.Text.Json;

namespace EmFunctional.Cli;

/// <summary>Everything that is reported of a fit, in a form that does not depend on the parameters' type.</summary>
internal sealed record Outcome
{
    public required string Model { get; init; }

    public required string Title { get; init; }

    public required string Schedule { get; init; }

    public required Status Status { get; init; }

    public required int Iterations { get; init; }

    public required int ESteps { get; init; }

    /// <summary>How many starts were tried, and how many led to this maximum. Null after a single start.</summary>
    public (int Tried, int AtBest)? Starts { get; init; }

    public required double? LogLikelihood { get; init; }

    /// <summary>Null without a prior.</summary>
    public required double? LogPosterior { get; init; }

    public required IReadOnlyList<Estimate> Estimates { get; init; }

    /// <summary>How the standard errors were found, or null if there are none.</summary>
    public required string? ErrorMethod { get; init; }

    /// <summary>The coverage of the intervals.</summary>
    public required double Level { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public IReadOnlyList<string> Boundary { get; init; } = [];

    public IReadOnlyList<string> Unidentified { get; init; } = [];

    public required IReadOnlyList<Section> Sections { get; init; }

    public string StatusWord => Word(Status);

    /// <summary>False for an image, whose values a picture shows better.</summary>
    public bool ListsEstimates { get; init; } = true;

    /// <summary>The values that follow from the estimates.</summary>
    public IReadOnlyList<Estimate> Implied { get; init; } = [];

    /// <summary>How the fit ended, and how high.</summary>
    public string Verdict =>
        (LogLikelihood, LogPosterior) switch
        {
            (null, _) => StatusWord,
            (_, null) => Invariant($"{StatusWord}, log-likelihood {LogLikelihood:F6}"),
            _ => Invariant($"{StatusWord}, log-likelihood {LogLikelihood:F6}, log-posterior {LogPosterior:F6}"),
        };

    /// <summary>The lines that say how the numbers were found.</summary>
    public IEnumerable<string> Method =>
        [
            $"{StatusWord} after {Iterations} iterations of {Schedule} and {ESteps} passes over the data{OfStarts}",
            .. ErrorMethod is null ? [] : new[] { $"standard errors by the {ErrorMethod} method" },
        ];

    private string OfStarts =>
        Starts switch
        {
            null => "",
            (var tried, 0) => $"; a split and merge went higher than any of {tried} starts",
            var (tried, atBest) => $"; {atBest} of {tried} starts led here",
        };

    /// <summary>The status as it is printed: "iteration-limit".</summary>
    public static string Word(Status status) => JsonNamingPolicy.KebabCaseLower.ConvertName(status.ToString());

    /// <summary>Says the warnings, and writes the rest as text or as JSON.</summary>
    public void Print(Arguments arguments)
    {
        var terminal = arguments.Terminal;
        foreach (var warning in Warnings)
            terminal.Say("warning", warning);

        if (arguments.Flag(Options.Json))
            JsonReport.Write(terminal.Out, this, terminal.Notes);
        else
            TextReport.Write(terminal.Out, this, arguments.Origin);
    }

    /// <summary>The tables that a reader came for.</summary>
    public IEnumerable<Display> Answer(int mostRows) =>
        Sections
            .Where(section => section.IsAnswer)
            .Select(section => Display.Of(section, mostRows))
            .Concat(EstimateDisplays.Of("Estimates", ListsEstimates ? Estimates.Select(AsRead) : [], Level, mostRows))
            .Concat(EstimateDisplays.Of("Values that follow from the estimates", Implied, Level, mostRows));

    /// <summary>A probability that vanishes is left tiny so that it can start another fit. Its digits mean nothing.</summary>
    private Estimate AsRead(Estimate estimate)
    {
        const double Vanished = 1e-9;
        var isZero =
            Math.Abs(estimate.Value) < Vanished
            && Boundary.Contains(estimate.Name)
            && ParameterName.Of(estimate).IsProbability;
        return isZero ? estimate with { Value = 0 } : estimate;
    }

    /// <summary>The other tables.</summary>
    public IEnumerable<Display> Details(int mostRows) =>
        Sections.Where(section => !section.IsAnswer).Select(section => Display.Of(section, mostRows));

    /// <summary>For each estimate: its name, value, standard error, interval, degrees of freedom and p-value.</summary>
    public IReadOnlyList<object?[]> RowsWithErrors()
    {
        static object?[] Row(Estimate estimate) =>
            [
                estimate.Name,
                estimate.Value,
                estimate.StandardError,
                estimate.Lower,
                estimate.Upper,
                estimate.DegreesOfFreedom,
                estimate.PValue,
            ];

        return [.. Estimates.Select(Row)];
    }
}
