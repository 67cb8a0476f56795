namespace EmFunctional;

/// <summary>
/// A named group of parameters with one constraint. The entries of a block "mean" are "mean[1]", "mean[2]" and so on;
/// those of "mean[2]" are "mean[2,1]", "mean[2,2]". Any such prefix selects all the entries under it.
/// </summary>
public sealed record Block
{
    private Block(string name, Constraint constraint, RealVector values, object source) =>
        (Name, Constraint, Values, Source) = (name, constraint, values, source);

    /// <summary>The block's name.</summary>
    public string Name { get; private init; }

    /// <summary>The space of its values.</summary>
    public Constraint Constraint { get; }

    /// <summary>Its values as a flat list.</summary>
    public RealVector Values { get; private init; }

    /// <summary>The name of each value.</summary>
    public IEnumerable<string> Names =>
        Source switch
        {
            double => [Name],
            Covariance c => Enumerable
                .Range(0, c.Dimension)
                .SelectMany(i =>
                    Enumerable
                        .Range(0, i + 1)
                        .Select(j => Index(Name, $"{Label(i, c.Dimension)},{Label(j, c.Dimension)}"))
                ),
            RealMatrix m => Enumerable
                .Range(0, Values.Count)
                .Select(i => Index(Name, $"{i / m.ColumnCount + 1},{Label(i % m.ColumnCount, m.ColumnCount)}")),
            _ => Enumerable.Range(0, Values.Count).Select(i => Index(Name, Label(i, Values.Count))),
        };

    /// <summary>For a real block, the size of a notable change in each value, in its own units.</summary>
    internal RealVector? Scale { get; private init; }

    /// <summary>The value in its own type.</summary>
    internal object Source { get; private init; }

    private IReadOnlyList<string>? Labels { get; init; }

    /// <summary>One number.</summary>
    public static Block Of(string name, double value, Constraint constraint = Constraint.Real) =>
        new(name, Entrywise(constraint), [value], value);

    /// <summary>Several numbers, each under the constraint.</summary>
    public static Block Of(string name, RealVector values, Constraint constraint = Constraint.Real) =>
        new(name, Entrywise(constraint), values, values);

    /// <summary>A matrix of numbers, each under the constraint.</summary>
    public static Block Of(string name, RealMatrix values, Constraint constraint = Constraint.Real) =>
        new(name, Entrywise(constraint), RealVector.Of(values.AsSpan()), values);

    /// <summary>Probabilities that sum to one.</summary>
    public static Block Of(string name, Simplex simplex) =>
        new(name, Constraint.Simplex, simplex.Probabilities, simplex);

    /// <summary>A covariance matrix.</summary>
    public static Block Of(string name, Covariance covariance) =>
        new(name, Constraint.Covariance, LowerTriangle(covariance.Matrix), covariance);

    /// <summary>Names the entries (of a matrix, the columns) with words in place of numbers.</summary>
    public Block WithLabels(IReadOnlyList<string> labels) =>
        this with
        {
            Labels = labels as ValueList<string> ?? [.. labels],
        };

    /// <summary>Gives real values their natural scale, such as a mean's standard deviation, so that nothing depends on their origin.</summary>
    public Block WithScale(RealVector scale) =>
        scale.Count == Values.Count
            ? this with
            {
                Scale = scale,
            }
            : throw new ArgumentException($"{Name} has {Values.Count} values, not {scale.Count}.", nameof(scale));

    /// <summary>Marks the block as one of several: "mean" becomes "mean[2]" for the number 2.</summary>
    public Block WithIndex(int number) =>
        this with
        {
            Name = Name.Split('[', 2) is [var stem, var rest] ? $"{stem}[{number},{rest}" : $"{Name}[{number}]",
        };

    /// <summary>The value in the type that it was given in: double, RealVector, RealMatrix, Simplex or Covariance.</summary>
    public T As<T>() =>
        Source is T value
            ? value
            : throw new InvalidOperationException($"{Name} holds a {Source.GetType().Name}, not a {typeof(T).Name}.");

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Name} = {Source}");

    /// <summary>Whether a name is the selector or lies under it.</summary>
    internal static bool Matches(string selector, string name) =>
        name == selector
        || name.StartsWith(selector.EndsWith(']') ? selector[..^1] + "," : selector + "[", StringComparison.Ordinal);

    internal static RealVector LowerTriangle(RealMatrix matrix)
    {
        var values = new double[matrix.RowCount * (matrix.RowCount + 1) / 2];
        for (var i = 0; i < matrix.RowCount; i++)
            matrix.AsSpan().Slice(i * matrix.RowCount, i + 1).CopyTo(values.AsSpan(i * (i + 1) / 2));
        return new(values);
    }

    /// <summary>The same block with other values, if they meet its constraint.</summary>
    internal Either<EmError, Block> With(RealVector values)
    {
        if (Violation(values) is { } error)
            return error;
        if (values == Values)
            return this;
        Either<EmError, object> source = Source switch
        {
            double => (object)values[0],
            RealMatrix m => (object)RealMatrix.Of(m.RowCount, m.ColumnCount, values.AsSpan()),
            Simplex => (object)Simplex.Of(values.AsSpan()),
            Covariance c => Covariance
                .FromMatrix(
                    RealMatrix.Generate(c.Dimension, c.Dimension, (i, j) =>
                        values[Math.Max(i, j) * (Math.Max(i, j) + 1) / 2 + Math.Min(i, j)]
                    )
                )
                .Map(made => (object)made),
            _ => (object)values,
        };
        return source.Map(made => this with { Values = values, Source = made });
    }

    internal EmError? Violation(RealVector values)
    {
        for (var i = 0; i < values.Count; i++)
        {
            if (!double.IsFinite(values[i]))
                return new EmError.NonFinite($"{Names.ElementAt(i)} is {Text.Number(values[i])}.");
            if (Constraint is Constraint.Real or Constraint.Covariance)
                continue;
            if (values[i] < 0 || (Constraint == Constraint.Probability && values[i] > 1))
                return new EmError.InvalidParameters(
                    $"{Names.ElementAt(i)} is {Text.Number(values[i])}, which is {(values[i] < 0 ? "negative" : "above one")}."
                );
        }
        return Constraint == Constraint.Simplex && !Simplex.IsValid(values)
            ? new EmError.InvalidParameters($"{Name} does not sum to one.")
            : null;
    }

    /// <summary>For each value, a size in its own units against which a change can be judged. It is zero only where the value is.</summary>
    internal IEnumerable<double> Magnitudes() =>
        Source switch
        {
            Covariance c => LowerTriangle(RealMatrix.Outer(c.StandardDeviations, c.StandardDeviations)),
            _ when Constraint is Constraint.Probability or Constraint.Simplex => Values.Select(_ => 1.0),
            _ => Scale ?? Values.Select(Math.Abs),
        };

    private static Constraint Entrywise(Constraint constraint) =>
        constraint is Constraint.Simplex or Constraint.Covariance
            ? throw new ArgumentException($"Pass a {constraint} value to get that constraint.", nameof(constraint))
            : constraint;

    private static string Index(string name, string index) =>
        name.EndsWith(']') ? $"{name[..^1]},{index}]" : $"{name}[{index}]";

    private string Label(int i, int count) => Labels?.Count == count ? Labels[i] : $"{i + 1}";
}
