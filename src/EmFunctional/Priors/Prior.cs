namespace EmFunctional;

/// <summary>
/// A prior distribution, as a value. The named ones address blocks of parameters by name, and give each block that the
/// name selects an independent prior. Join priors on different parameters with <c>&amp;</c>.
/// </summary>
public abstract record Prior
{
    private protected Prior() { }

    /// <summary>The independent priors that this one is made of.</summary>
    public virtual ValueList<Prior> Terms => [this];

    /// <summary>The parameters that it bears on; empty when that could be any.</summary>
    internal abstract ValueList<string> Parameters { get; }

    /// <summary>Whether it reads the parameters as blocks, and so needs coordinates.</summary>
    internal virtual bool OnBlocks => true;

    /// <summary>Whether it is a log-density of the user's own, which need not be smooth.</summary>
    internal virtual bool MayHaveKinks => false;

    /// <summary>Independent priors, whose log-densities add.</summary>
    public static Prior operator &(Prior a, Prior b) => new Product([.. a.Terms, .. b.Terms]);

    /// <summary>Any log-density on the whole parameter record, up to a constant.</summary>
    public static Prior Create<TParams>(string name, Func<TParams, double> logDensity)
    {
        logDensity = logDensity.Lent();
        return new ImaginaryDataPrior<TParams, Unit>(name, default, (_, parameters) => logDensity(parameters));
    }

    internal abstract double LogDensity(object parameters, IReadOnlyList<Block> blocks);

    /// <summary>Why the prior cannot apply to these blocks, if it cannot.</summary>
    internal abstract EmError? Mismatch(IReadOnlyList<Block> blocks);

    /// <summary>Whether it can be a prior on parameters of a type.</summary>
    internal virtual bool Suits(Type parameters) => true;

    private protected static IEnumerable<Block> BlocksNamed(IReadOnlyList<Block> blocks, string selector) =>
        blocks.Resolve(selector).SelectMany(exact => blocks.Where(block => Block.Matches(exact, block.Name)));

    /// <summary>A failure, unless the selector names some blocks and all of them fit.</summary>
    private protected EmError? Require(
        IReadOnlyList<Block> blocks,
        string selector,
        string what,
        Func<Block, bool> fits
    )
    {
        var named = BlocksNamed(blocks, selector).ToArray();
        if (named.Length > 0 && named.All(fits))
            return null;

        var known = Text.Words(blocks.Select(block => $"{block.Name} ({block.Constraint})"));
        return new EmError.InvalidParameters($"The prior {this} needs {selector} to be {what}; the model has {known}.");
    }

    private protected static double Positive(double value, string name) =>
        value > 0 && double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "It must be positive and finite.");

    /// <summary>log xᶜ, where 0 log 0 is 0, so that a flat prior allows the boundary.</summary>
    private protected static double LogOfPower(double x, double c) => c == 0 ? 0 : c * Math.Log(x);

    private sealed record Product(ValueList<Prior> Factors) : Prior
    {
        public override ValueList<Prior> Terms => Factors;

        internal override ValueList<string> Parameters =>
            Factors.All(term => term.OnBlocks) ? [.. Factors.SelectMany(term => term.Parameters)] : [];

        internal override bool OnBlocks => Factors.Any(term => term.OnBlocks);

        public override string ToString() => string.Join(" & ", Factors);

        internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks) =>
            Factors.Sum(term => term.LogDensity(parameters, blocks));

        internal override EmError? Mismatch(IReadOnlyList<Block> blocks) =>
            Factors.Select(term => term.Mismatch(blocks)).FirstOrDefault(error => error is not null);

        internal override bool Suits(Type parameters) => Factors.All(term => term.Suits(parameters));
    }
}
