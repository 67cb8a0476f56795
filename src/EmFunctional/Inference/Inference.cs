namespace EmFunctional;

/// <summary>Estimates with their uncertainty. Every standard-error method returns one.</summary>
public sealed class Inference<TParams>
{
    private const double DefaultLevel = 0.95;

    private readonly Coordinates<TParams> coordinates;
    private readonly bool[]? withoutErrors;
    private readonly CovarianceRoot root;

    internal Inference(
        Coordinates<TParams> coordinates,
        TParams parameters,
        ErrorMethod method,
        Uncertainty<TParams> uncertainty,
        IEnumerable<Warning> warnings,
        bool[]? withoutErrors = null,
        double level = DefaultLevel
    )
    {
        this.coordinates = coordinates;
        this.withoutErrors = withoutErrors;
        Uncertainty = uncertainty;
        Parameters = parameters;
        Method = method;
        Level = level;

        var blocks = coordinates.Blocks(parameters);
        Constraint[] constraints = [.. blocks.SelectMany(IntervalConstraints)];
        var all = uncertainty.OfValues();
        root = all with { Rows = [.. all.Rows.Select((row, index) => withoutErrors?[index] == true ? 0 * row : row)] };

        Estimates = root.Estimates(coordinates.Names(parameters), blocks.Values(), i => constraints[i], level);
        Warnings = [.. warnings];
    }

    /// <summary>The parameters.</summary>
    public TParams Parameters { get; }

    /// <summary>
    /// The method that was used. The Hessian replaces the others where nearly all the information is missing, or a
    /// covariance is singular.
    /// </summary>
    public ErrorMethod Method { get; }

    /// <summary>The coverage of the intervals.</summary>
    public double Level { get; }

    /// <summary>Each value of the parameters, with an interval that stays inside its space.</summary>
    public ValueList<Estimate> Estimates { get; }

    /// <summary>
    /// The covariance of <see cref="Estimates"/>. An estimate with no standard error has a row and column of zeros.
    /// </summary>
    public RealMatrix Covariance => field ??= root.Covariance();

    /// <summary>Saddles, boundaries, unidentified directions and failed replicates.</summary>
    public ValueList<Warning> Warnings { get; }

    /// <summary>
    /// How far the information was from symmetric before it was made so, relative to its size. Above about 1e-4,
    /// suspect the E- or M-step.
    /// </summary>
    public double Asymmetry => Uncertainty.Asymmetry;

    /// <summary>The bootstrap replicates that did not converge and were left out.</summary>
    public int FailedReplicates => Uncertainty.FailedReplicates;

    internal Uncertainty<TParams> Uncertainty { get; }

    /// <summary>The estimate with a name.</summary>
    /// <exception cref="ArgumentException">There is none.</exception>
    public Estimate this[string name]
    {
        get
        {
            if (Estimates.FirstOrDefault(estimate => estimate.Name == name) is { } found)
                return found;

            var known = Text.Words(Estimates.Select(estimate => estimate.Name));
            throw new ArgumentException($"There is no parameter {name}; there are {known}.", nameof(name));
        }
    }

    /// <summary>The same, with intervals of another coverage.</summary>
    public Inference<TParams> WithLevel(double level) =>
        level == Level ? this
        : level is > 0 and < 1 ? new(coordinates, Parameters, Method, Uncertainty, Warnings, withoutErrors, level)
        : throw new ArgumentOutOfRangeException(nameof(level), level, "It must lie between 0 and 1.");

    /// <summary>
    /// A function of the parameters: its estimate by invariance, and its error by the delta method or from the
    /// replicates.
    /// </summary>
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
        function = function.Lent();
        var values = function(Parameters);
        ArgumentOutOfRangeException.ThrowIfNotEqual(names.Count, values.Count, nameof(names));
        return Uncertainty.Of(function, values.Count).Estimates(names, values, _ => constraint, Level);
    }

    /// <summary>Tests whether several functions of the parameters are all zero.</summary>
    /// <returns>The test, or which function has no standard error.</returns>
    public Either<EmError, WaldTest> Wald(Func<TParams, RealVector> functions)
    {
        functions = functions.Lent();
        var values = functions(Parameters);
        ArgumentOutOfRangeException.ThrowIfZero(values.Count, nameof(functions));
        return WaldTest.Of(values, Uncertainty.Of(functions, values.Count).Covariance());
    }

    /// <summary>A table of the estimates, followed by the warnings.</summary>
    public override string ToString()
    {
        static string Cell(double? value) => value is { } number ? Invariant($"{number:G6}") : "-";
        static string[] Row(Estimate estimate) =>
            [
                estimate.Name,
                Cell(estimate.Value),
                Cell(estimate.StandardError),
                Cell(estimate.Lower),
                Cell(estimate.Upper),
                Cell(estimate.DegreesOfFreedom),
                Cell(estimate.PValue),
            ];

        var lower = Invariant($"{50 * (1 - Level):G3}%");
        var upper = Invariant($"{50 * (1 + Level):G4}%");
        string[] head = ["parameter", "estimate", "std. error", lower, upper, "df", "p"];
        var shown = Estimates.Any(estimate => estimate.DegreesOfFreedom is not null) ? .. : ..^2;
        return Text.Table([.. Estimates.Select(Row).Prepend(head).Select(row => row[shown])], Warnings);
    }

    /// <summary>
    /// The space that each value's interval stays in. In a covariance, only the variances are bounded.
    /// </summary>
    private static IEnumerable<Constraint> IntervalConstraints(Block block)
    {
        if (block.Source is not Covariance covariance)
            return Enumerable.Repeat(block.Constraint, block.Values.Count);

        var entries = LowerTriangle.Entries(covariance.Dimension);
        return entries.Select(entry => entry.Row == entry.Column ? Constraint.Positive : Constraint.Covariance);
    }
}
