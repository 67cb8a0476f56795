namespace EmFunctional;

/// <summary>
/// A convex penalty that is taken off the log-likelihood. It has a proximal step, so it gives exact zeros. It is a
/// prior whose log-density is minus the penalty, and joins others with <c>&amp;</c>.
/// </summary>
public sealed record Penalty : Prior
{
    private readonly string text;
    private readonly ValueList<string> selectors;

    /// <summary>The values of each selector → the penalty.</summary>
    private readonly Func<RealVector, double> ofGroup;

    private readonly Func<RealVector, double, RealVector> proximal;

    private Penalty(
        string text,
        ValueList<string> selectors,
        Func<RealVector, double> ofGroup,
        Func<RealVector, double, RealVector> proximal
    )
    {
        this.text = text;
        this.selectors = selectors;
        this.ofGroup = ofGroup;
        this.proximal = proximal;
    }

    internal override ValueList<string> Parameters => selectors;

    internal override bool MayHaveKinks => IsUsersOwn;

    private bool IsUsersOwn { get; init; }

    /// <summary>λ Σ |β| (Tibshirani 1996).</summary>
    /// <param name="parameter">A name or a prefix of real values.</param>
    /// <param name="strength">λ, on the scale of the log-likelihood of all the rows.</param>
    public static Penalty Lasso(string parameter, double strength) => ElasticNet(parameter, strength, lassoShare: 1);

    /// <summary>λ Σ (α |β| + (1 − α) β²/2) (Zou and Hastie 2005).</summary>
    /// <param name="parameter">A name or a prefix of real values.</param>
    /// <param name="strength">λ.</param>
    /// <param name="lassoShare">α, from 0 to 1.</param>
    public static Penalty ElasticNet(string parameter, double strength, double lassoShare)
    {
        if (lassoShare is not (>= 0 and <= 1))
            throw new ArgumentOutOfRangeException(nameof(lassoShare), lassoShare, "It must lie from 0 to 1.");

        var lasso = Checked(strength) * lassoShare;
        var ridge = strength - lasso;
        double Shrunk(double beta, double step) =>
            Math.Abs(beta) <= step * lasso ? 0 : (beta - Math.CopySign(step * lasso, beta)) / (1 + step * ridge);
        return new(
            lassoShare == 1
                ? Invariant($"lasso({parameter}, {strength})")
                : Invariant($"elastic net({parameter}, {strength}, {lassoShare})"),
            [parameter],
            betas => lasso * betas.Sum(Math.Abs) + ridge * betas.Dot(betas) / 2,
            (betas, step) => [.. betas.Select(beta => Shrunk(beta, step))]
        );
    }

    /// <summary>
    /// λ Σ √p ‖β‖ over groups of p values, each of which is zero or not as a whole (Yuan and Lin 2006).
    /// </summary>
    /// <param name="groups">For each group, the names or prefixes of its values.</param>
    /// <param name="strength">λ.</param>
    public static Prior GroupLasso(IEnumerable<IEnumerable<string>> groups, double strength)
    {
        Checked(strength);
        static double Length(RealVector betas) => Math.Sqrt(betas.Dot(betas));
        RealVector Shrunk(RealVector betas, double step) =>
            1 - step * strength * Math.Sqrt(betas.Count) / Length(betas) is > 0 and var share
                ? share * betas
                : new double[betas.Count];

        Prior OfGroup(ValueList<string> names) =>
            new Penalty(
                Invariant($"group lasso({string.Join(", ", names)}, {strength})"),
                names,
                betas => strength * Math.Sqrt(betas.Count) * Length(betas),
                Shrunk
            );
        return groups.Select(group => OfGroup([.. group])).Aggregate((all, next) => all & next);
    }

    /// <summary>A convex penalty of your own.</summary>
    /// <param name="name">How it prints.</param>
    /// <param name="parameter">A name or a prefix of real values.</param>
    /// <param name="penalty">Those values → the penalty.</param>
    /// <param name="proximal">Values v and a step t → the β that minimises t × penalty(β) + ‖β − v‖²/2.</param>
    public static Penalty Create(
        string name,
        string parameter,
        Func<RealVector, double> penalty,
        Func<RealVector, double, RealVector> proximal
    ) => new(name, [parameter], penalty.Lent(), proximal.Lent()) { IsUsersOwn = true };

    /// <inheritdoc/>
    public override string ToString() => text;

    /// <summary>The penalties among a prior's terms.</summary>
    internal static Penalty[] In(Prior? prior) => [.. prior?.Terms.OfType<Penalty>() ?? []];

    /// <summary>The indices of the values that it bears on.</summary>
    internal int[] Indices(IReadOnlyList<Block> blocks) => [.. blocks.Selected(selectors).IndicesOfTrue()];

    internal double Of(RealVector values) => ofGroup(values);

    internal RealVector Proximal(RealVector values, double step) => proximal(values, step);

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks)
    {
        var values = blocks.Values();
        return -ofGroup([.. Indices(blocks).Select(index => values[index])]);
    }

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks)
    {
        var constraints = blocks.Constraints();
        if (blocks.Unknown(selectors) is { } unknown)
            return unknown;
        return Indices(blocks).All(index => constraints[index] == Constraint.Real)
            ? null
            : new EmError.InvalidParameters(
                $"The penalty {this} needs {Text.Words(selectors)} to be real values, with no bound."
            );
    }

    private static double Checked(double strength) =>
        strength >= 0 && double.IsFinite(strength)
            ? strength
            : throw new ArgumentOutOfRangeException(nameof(strength), strength, "It must be finite, and zero or more.");
}
