namespace EmFunctional;

/// <summary>Builds <see cref="Coordinates{TParams}"/>.</summary>
public static class Coordinates
{
    /// <summary>Describes parameters as blocks.</summary>
    /// <param name="split">The blocks of some parameters.</param>
    /// <param name="join">
    /// Parameters like its first argument, with the values of the blocks. Read them with <see cref="Block.As{T}"/>.
    /// </param>
    public static Coordinates<TParams> Create<TParams>(
        Func<TParams, IReadOnlyList<Block>> split,
        Func<TParams, IReadOnlyList<Block>, TParams> join
    ) => new(split.Lent(), join.Lent());

    /// <summary>One number under a name and a constraint.</summary>
    public static Coordinates<double> Scalar(string name, Constraint constraint = Constraint.Real) =>
        new(value => [Block.Of(name, value, constraint)], (_, blocks) => blocks[0].As<double>());

    /// <summary>
    /// The coordinates that a model gets by default, read off the type: a double, vector, matrix, simplex or
    /// covariance, or a record, tuple, array, list or dictionary of those. Names are the members' in camel case;
    /// mark bounded members <see cref="PositiveAttribute"/> or <see cref="ProbabilityAttribute"/>, and angles
    /// <see cref="AngleAttribute"/>.
    /// </summary>
    /// <returns>Null when the type holds anything else.</returns>
    public static Coordinates<TParams>? FromType<TParams>() => DerivedCoordinates<TParams>.Instance;
}

/// <summary>
/// Parameters seen as named, constrained numbers. They bring rules on the parameters, holding, acceleration and
/// standard errors.
/// </summary>
public sealed class Coordinates<TParams>
{
    private readonly Func<TParams, IReadOnlyList<Block>> split;
    private readonly Func<TParams, IReadOnlyList<Block>, TParams> join;

    internal Coordinates(Func<TParams, IReadOnlyList<Block>> split, Func<TParams, IReadOnlyList<Block>, TParams> join)
    {
        this.split = split;
        this.join = join;
    }

    private Func<TParams, IReadOnlyList<Block>> Imply { get; init; } = _ => [];

    /// <summary>Whether a change in one value may bring a change in another.</summary>
    internal bool HasTies { get; private init; }

    /// <summary>The parameters' blocks.</summary>
    public IReadOnlyList<Block> Blocks(TParams parameters) => split(parameters);

    /// <summary>
    /// Adds blocks that follow from the others, as a covariance does from its factors. They are not counted and cannot
    /// be held, but a named prior may be on them. Its density is then taken at their values, with no Jacobian.
    /// </summary>
    public Coordinates<TParams> WithImplied(Func<TParams, IReadOnlyList<Block>> implied)
    {
        ArgumentNullException.ThrowIfNull(implied);
        return new(split, join) { Imply = implied, HasTies = HasTies };
    }

    /// <summary>The blocks of <see cref="WithImplied"/>; by default none.</summary>
    public IReadOnlyList<Block> Implied(TParams parameters) => Imply(parameters);

    /// <summary>
    /// Parameters like <paramref name="like"/>, rebuilt from blocks in the order of <see cref="Blocks"/>.
    /// </summary>
    public TParams FromBlocks(TParams like, IReadOnlyList<Block> blocks) => join(like, blocks);

    /// <summary>The name of each value.</summary>
    public ValueList<string> Names(TParams parameters) => [.. split(parameters).SelectMany(block => block.Names)];

    /// <summary>All the values: every probability of a simplex, and the lower triangle of a covariance.</summary>
    public RealVector Values(TParams parameters) => split(parameters).Values();

    /// <summary>
    /// Parameters shaped like <paramref name="like"/> with these values, or the constraint that they break.
    /// </summary>
    public Either<EmError, TParams> FromValues(TParams like, RealVector values) =>
        FromValues(like, split(like), values.AsSpan());

    internal Either<EmError, TParams> FromValues(TParams like, IReadOnlyList<Block> blocks, ReadOnlySpan<double> values)
    {
        var expected = blocks.ValueCount();
        if (values.Length != expected)
            return new EmError.InvalidParameters($"The model has {expected} parameter values, not {values.Length}.");

        var changed = new Block[blocks.Count];
        var offset = 0;
        for (var b = 0; b < blocks.Count; b++)
        {
            var ofBlock = RealVector.Of(values.Slice(offset, blocks[b].Values.Count));
            if (!blocks[b].With(ofBlock).TryGet(out var block, out var error))
                return error;
            changed[b] = block;
            offset += ofBlock.Count;
        }
        return TryFromBlocks(like, new ValueList<Block>(changed));
    }

    /// <summary><see cref="FromBlocks"/>, with a constructor's refusal as a failure.</summary>
    internal Either<EmError, TParams> TryFromBlocks(TParams like, IReadOnlyList<Block> blocks)
    {
        try
        {
            return join(like, blocks);
        }
        catch (Exception refused) when (refused is ArgumentException or EmException)
        {
            return new EmError.InvalidParameters(refused.Message);
        }
    }

    /// <summary>
    /// The same coordinates, in which some values are given those of others whenever parameters are built.
    /// </summary>
    internal Coordinates<TParams> Tying(string leader, ValueList<string> followers) =>
        new(split, (like, blocks) => join(like, Ties.Imposed(blocks, leader, followers)))
        {
            Imply = Imply,
            HasTies = true,
        };

    /// <summary>Every block that a prior may name.</summary>
    internal IReadOnlyList<Block> FreeAndImplied(TParams parameters) => [.. split(parameters), .. Imply(parameters)];

    /// <summary>The first constraint that some parameters break, if any.</summary>
    public EmError? Violation(TParams parameters) =>
        split(parameters).Select(block => block.Violation(block.Values)).FirstOrDefault(error => error is not null);
}
