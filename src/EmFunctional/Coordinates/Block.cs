namespace EmFunctional;

/// <summary>
/// A named group of parameters with one constraint. The entries of a block "mean" are "mean[1]", "mean[2]" and so on;
/// those of "mean[2]" are "mean[2,1]", "mean[2,2]". Any such prefix selects all the entries under it.
/// </summary>
public sealed record Block
{
    /// <summary>A probability this near 0 or 1 has reached it, for all that any data can tell.</summary>
    internal const double Saturation = 1e-12;

    /// <summary>A row of a covariance is all but explained when the rows before it leave this share of it.</summary>
    private const double Thinness = 1e-6;

    private Block(string name, Constraint constraint, RealVector values, object source)
    {
        Name = name;
        Constraint = constraint;
        Values = values;
        Source = source;
    }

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
            Covariance covariance => NamesOfEntries(covariance),
            RealMatrix matrix => NamesOfEntries(matrix),
            _ => Enumerable.Range(0, Values.Count).Select(i => NameAt(Label(i, Values.Count))),
        };

    /// <summary>For a real block, the size of a notable change in each value, in its own units.</summary>
    public RealVector? Scale { get; private init; }

    /// <summary>
    /// Whether nothing is declared of the values, which may then have bounds that only the model knows.
    /// </summary>
    public bool IsUndeclared => Constraint == Constraint.Real && Scale is null;

    /// <summary>"mean" for "mean[2]".</summary>
    internal string Stem => Name.Split('[')[0];

    /// <summary>The value in its own type.</summary>
    public object Source { get; private init; }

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
        new(name, Constraint.Covariance, covariance.Packed, covariance);

    /// <summary>Names the entries (of a matrix, the columns) with words in place of numbers.</summary>
    public Block WithLabels(IReadOnlyList<string> labels) =>
        this with
        {
            Labels = labels as ValueList<string> ?? [.. labels],
        };

    /// <summary>
    /// Gives real values their natural scale, such as a mean's standard deviation, so that nothing depends on their
    /// origin.
    /// </summary>
    public Block WithScale(RealVector scale) =>
        scale.Count == Values.Count
            ? this with
            {
                Scale = scale,
            }
            : throw new ArgumentException($"{Name} has {Values.Count} values, not {scale.Count}.", nameof(scale));

    /// <summary>The same values under another name.</summary>
    public Block WithName(string name) => this with { Name = name };

    /// <summary>Marks the block as one of several: "mean" becomes "mean[2]" for the number 2.</summary>
    public Block WithIndex(int number) => WithIndex(Invariant($"{number}"));

    /// <summary>
    /// The value in the type that it was given in: double, RealVector, RealMatrix, Simplex or Covariance.
    /// </summary>
    public T As<T>() =>
        Source is T value
            ? value
            : throw new InvalidOperationException($"{Name} holds a {Source.GetType().Name}, not a {typeof(T).Name}.");

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Name} = {Source}");

    /// <summary>Whether a name is the selector or lies under it.</summary>
    internal static bool Matches(string selector, string name)
    {
        if (name == selector)
            return true;

        // Under "mean" lies "mean[2]", and under that "mean[2,1]".
        var prefix = selector.EndsWith(']') ? selector[..^1] + "," : selector + "[";
        return name.StartsWith(prefix, StringComparison.Ordinal);
    }

    /// <summary>Marks the block as one of several, by a number or a key.</summary>
    internal Block WithIndex(string label)
    {
        var name = Name.Split('[', 2) is [var stem, var indices] ? $"{stem}[{label},{indices}" : $"{Name}[{label}]";
        return this with { Name = name };
    }

    /// <summary>Whether another block has the same name, size and labels.</summary>
    internal bool HasShapeOf(Block other) =>
        Name == other.Name && Values.Count == other.Values.Count && Equals(Labels, other.Labels);

    /// <summary>Whether a value is at its boundary or very near, as far as the block alone can show.</summary>
    internal bool IsNearBoundary(int index)
    {
        if (Source is not Covariance sigma)
            return IsSaturated(index) || (Constraint == Constraint.Positive && Values[index] == 0);

        var row = LowerTriangle.RowOf(index);
        return index == LowerTriangle.Index(row, row)
            && Math.Pow(sigma.Cholesky[row, row], 2) <= Thinness * sigma[row, row];
    }

    /// <summary>Whether a value is a probability that has all but reached its boundary.</summary>
    internal bool IsSaturated(int index) =>
        Constraint switch
        {
            Constraint.Simplex => Values[index] < Saturation,
            Constraint.Probability => Values[index] < Saturation || 1 - Values[index] < Saturation,
            _ => false,
        };

    /// <summary>The same block with other values, if they meet its constraint.</summary>
    internal Either<EmError, Block> With(RealVector values)
    {
        if (Violation(values) is { } error)
            return error;
        if (values == Values)
            return this;

        Block Holding(object source) => this with { Values = values, Source = source };
        return Source switch
        {
            double => Holding(values[0]),
            RealMatrix matrix => Holding(new RealMatrix(matrix.RowCount, matrix.ColumnCount, values)),
            Simplex => Holding(Simplex.Of(values.AsSpan())),
            Covariance old => Covariance
                .FromMatrix(LowerTriangle.Unpack(values, old.Dimension))
                .TryGet(out var covariance, out var singular)
                ? Holding(covariance)
                : singular,
            _ => Holding(values),
        };
    }

    /// <summary>The same block with another covariance, which may be singular.</summary>
    internal Block With(Covariance covariance) => this with { Values = covariance.Packed, Source = covariance };

    /// <summary>
    /// The first way in which these values break the constraint, short of a covariance's definiteness.
    /// </summary>
    internal EmError? Violation(RealVector values)
    {
        string Statement(int i) => $"{Names.ElementAt(i)} is {Text.Number(values[i])}";

        var mayBeNegative = Constraint is Constraint.Real or Constraint.Angle or Constraint.Covariance;
        for (var i = 0; i < values.Count; i++)
        {
            if (!double.IsFinite(values[i]))
                return new EmError.NonFinite($"{Statement(i)}.");
            if (values[i] < 0 && !mayBeNegative)
                return new EmError.InvalidParameters($"{Statement(i)}, which is negative.");
            if (values[i] > 1 && Constraint == Constraint.Probability)
                return new EmError.InvalidParameters($"{Statement(i)}, which is above one.");
        }

        if (Constraint == Constraint.Simplex && !Simplex.IsValid(values))
            return new EmError.InvalidParameters($"{Name} does not sum to one.");
        return null;
    }

    /// <summary>
    /// For each value, a size in its own units against which a change can be judged. It is zero only where the value
    /// is.
    /// </summary>
    internal RealVector Magnitudes() =>
        Source switch
        {
            Covariance c => LowerTriangle.OfOuterProduct(c.StandardDeviations),
            _ when Constraint is Constraint.Probability or Constraint.Simplex or Constraint.Angle =>
                RealVector.Generate(Values.Count, _ => 1),
            _ => Scale ?? RealVector.Generate(Values.Count, i => Math.Abs(Values[i])),
        };

    private static Constraint Entrywise(Constraint constraint) =>
        constraint is Constraint.Simplex or Constraint.Covariance
            ? throw new ArgumentException($"Pass a {constraint} value to get that constraint.", nameof(constraint))
            : constraint;

    private IEnumerable<string> NamesOfEntries(Covariance covariance)
    {
        var d = covariance.Dimension;
        return LowerTriangle.Entries(d).Select(entry => NameAt($"{Label(entry.Row, d)},{Label(entry.Column, d)}"));
    }

    private IEnumerable<string> NamesOfEntries(RealMatrix matrix) =>
        from row in Enumerable.Range(1, matrix.RowCount)
        from column in Enumerable.Range(0, matrix.ColumnCount)
        select NameAt($"{row},{Label(column, matrix.ColumnCount)}");

    private string NameAt(string index) => Name.EndsWith(']') ? $"{Name[..^1]},{index}]" : $"{Name}[{index}]";

    private string Label(int i, int count) => Labels?.Count == count ? Labels[i] : $"{i + 1}";
}
