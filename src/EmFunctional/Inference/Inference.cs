namespace EmFunctional;

/// <summary>Estimates with their uncertainty. Every standard-error method returns one.</summary>
public sealed class Inference<TParams>
{
    private readonly Uncertainty<TParams> uncertainty;
    private readonly Coordinates<TParams> coordinates;

    internal Inference(
        Coordinates<TParams> coordinates,
        TParams parameters,
        ErrorMethod method,
        Uncertainty<TParams> uncertainty,
        IEnumerable<Warning> warnings,
        double level = 0.95
    )
    {
        (this.coordinates, this.uncertainty, Parameters, Method, Level) = (
            coordinates,
            uncertainty,
            parameters,
            method,
            level
        );
        var blocks = coordinates.Blocks(parameters);
        var constraints = blocks
            .SelectMany(block =>
                block.Source is Covariance covariance
                    ? Enumerable
                        .Range(0, covariance.Dimension)
                        .SelectMany(i => Enumerable.Repeat(Constraint.Real, i).Append(Constraint.Positive))
                    : block.Values.Select(_ => block.Constraint)
            )
            .ToArray();
        var spread = uncertainty.OfValues();
        Covariance = spread.Covariance();
        Estimates = spread.Estimates(coordinates.Names(parameters), blocks.Values(), i => constraints[i], level);
        Warning[] given = [.. warnings];
        ValueList<string> unexplained =
        [
            .. Estimates
                .Where(estimate => estimate.StandardError is null)
                .Select(estimate => estimate.Name)
                .Where(name =>
                    !given.Any(warning => warning.Parameters.Any(selector => Block.Matches(selector, name)))
                ),
        ];
        Warnings =
            unexplained.Count == 0
                ? [.. given]
                :
                [
                    .. given,
                    new(
                        WarningKind.Other,
                        $"These are held, or follow from the others, so they have no standard error: {Text.Words(unexplained)}."
                    )
                    {
                        Parameters = unexplained,
                    },
                ];
    }

    /// <summary>The parameters.</summary>
    public TParams Parameters { get; }

    /// <summary>The method that was used. Where nearly all the information is missing, the Hessian replaces the others.</summary>
    public ErrorMethod Method { get; }

    /// <summary>The coverage of the intervals.</summary>
    public double Level { get; }

    /// <summary>Each value of the parameters, with an interval that stays inside its space.</summary>
    public ValueList<Estimate> Estimates { get; }

    /// <summary>The covariance of <see cref="Estimates"/>. An estimate with no standard error has a row and column of zeros.</summary>
    public RealMatrix Covariance { get; }

    /// <summary>Saddles, boundaries, unidentified directions and failed replicates.</summary>
    public ValueList<Warning> Warnings { get; }

    /// <summary>How far the information was from symmetric before it was made so, relative to its size. Above about 1e-4, suspect the E- or M-step.</summary>
    public double Asymmetry => uncertainty.Asymmetry;

    /// <summary>The bootstrap replicates that did not converge and were left out.</summary>
    public int FailedReplicates => uncertainty.Failed;

    /// <summary>The estimate with a name.</summary>
    /// <exception cref="ArgumentException">There is none.</exception>
    public Estimate this[string name] =>
        Estimates.FirstOrDefault(estimate => estimate.Name == name)
        ?? throw new ArgumentException(
            $"There is no parameter {name}; there are {Text.Words(Estimates.Select(estimate => estimate.Name))}.",
            nameof(name)
        );

    /// <summary>The same, with intervals of another coverage.</summary>
    public Inference<TParams> WithLevel(double level) =>
        level is > 0 and < 1
            ? new(coordinates, Parameters, Method, uncertainty, Warnings, level)
            : throw new ArgumentOutOfRangeException(nameof(level), level, "It must lie between 0 and 1.");

    /// <summary>A function of the parameters: its estimate by invariance, and its error by the delta method or from the replicates.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="function">The function.</param>
    /// <param name="constraint">The space that its interval must stay in.</param>
    public Estimate Derive(string name, Func<TParams, double> function, Constraint constraint = Constraint.Real) =>
        Derive([name], parameters => [function(parameters)], constraint)[0];

    /// <summary>The same for several functions at once.</summary>
    public ValueList<Estimate> Derive(
        IReadOnlyList<string> names,
        Func<TParams, RealVector> function,
        Constraint constraint = Constraint.Real
    )
    {
        var values = function(Parameters);
        ArgumentOutOfRangeException.ThrowIfNotEqual(names.Count, values.Count, nameof(names));
        return uncertainty.Of(function, values.Count).Estimates(names, values, _ => constraint, Level);
    }

    /// <summary>A table of the estimates, followed by the warnings.</summary>
    public override string ToString()
    {
        static string Cell(double? value) => value is { } number ? Invariant($"{number:G6}") : "-";
        string[] head =
        [
            "parameter",
            "estimate",
            "std. error",
            Invariant($"{50 * (1 - Level):G3}%"),
            Invariant($"{50 * (1 + Level):G4}%"),
        ];
        var table = Text.Table([
            head,
            .. Estimates.Select(e =>
                new[] { e.Name, Cell(e.Value), Cell(e.StandardError), Cell(e.Lower), Cell(e.Upper) }
            ),
        ]);
        return string.Join('\n', Warnings.Select(warning => $"warning: {warning}").Prepend(table));
    }
}
