namespace EmFunctional;

/// <summary>
/// A way to find standard errors, for <see cref="Model{TParams, TStats}.StandardErrors"/>. Oakes, Score, Sem, Louis
/// and Hessian estimate the observed information, and agree with one another.
/// </summary>
public sealed record ErrorMethod
{
    private ErrorMethod(string name) => Name = name;

    /// <summary>
    /// The observed information, by the model's cheapest way to it: <see cref="ClosedForm"/> where that is clearly
    /// definite, else <see cref="Louis"/> where it has the missing information, else <see cref="Score"/> where it has a
    /// score, else <see cref="Oakes"/> where it has Q, else <see cref="Hessian"/>.
    /// With no exact E-step it is <see cref="MonteCarloLouis"/>.
    /// </summary>
    public static ErrorMethod Observed { get; } = new(nameof(Observed));

    /// <summary>
    /// Errors from unbiased variances, with t and χ² intervals. Needs
    /// <see cref="Model{TParams, TStats}.WithSmallSample"/>, and no prior.
    /// </summary>
    public static ErrorMethod SmallSample { get; } = new(nameof(SmallSample));

    /// <summary>The matrix of <see cref="Model{TParams, TStats}.WithObservedInformation"/>.</summary>
    public static ErrorMethod ClosedForm { get; } = new(nameof(ClosedForm));

    /// <summary>Oakes' identity (Oakes 1999). Needs Q.</summary>
    public static ErrorMethod Oakes { get; } = new(nameof(Oakes));

    /// <summary>The derivative of the score (Meilijson 1989). Needs Q or a score.</summary>
    public static ErrorMethod Score { get; } = new(nameof(Score));

    /// <summary>
    /// Supplemented EM (Meng and Rubin 1991), corrected for an M-step that is not exact. It differentiates the plain
    /// E-M map, whatever schedule made the fit. Needs Q.
    /// </summary>
    public static ErrorMethod Sem { get; } = new(nameof(Sem));

    /// <summary>Louis' formula (Louis 1982). Needs Q, and completions or the missing information.</summary>
    public static ErrorMethod Louis { get; } = new(nameof(Louis));

    /// <summary>Second differences of the log-likelihood. Needs nothing more, and makes about 2d² passes.</summary>
    public static ErrorMethod Hessian { get; } = new(nameof(Hessian));

    /// <summary>The outer products of the rows' scores. Needs Q and rows.</summary>
    public static ErrorMethod Empirical { get; } = new(nameof(Empirical)) { IsChecked = false };

    /// <summary>The expected information in closed form.</summary>
    public static ErrorMethod Expected { get; } = new(nameof(Expected)) { IsChecked = false };

    /// <summary>
    /// I⁻¹ (Σ sᵢsᵢᵀ) I⁻¹, for the observed information I and the rows' scores sᵢ (Huber 1967, White 1982). It holds
    /// even when the model is wrong, so long as the rows are independent. Needs rows, and Q unless the model was made
    /// from rows that each give their log-likelihood. Under sampling weights it is the linearisation (Binder 1983).
    /// </summary>
    public static ErrorMethod Sandwich { get; } = new(nameof(Sandwich));

    internal string Name { get; }

    /// <summary>Whether its matrix should be the curvature of the objective, and is checked against that.</summary>
    internal bool IsChecked { get; init; } = true;

    internal RealMatrix? Dm { get; private init; }

    /// <summary>The replicates or the draws.</summary>
    internal int Count { get; private init; }

    internal bool Parametric { get; private init; }

    internal Seed Seed { get; private init; }

    internal int Threads { get; private init; }

    /// <summary>
    /// <see cref="Sem"/> with the map's Jacobian given, as by <see cref="Model{TParams, TStats}.SemIterates"/>. Entry
    /// (i, j) is ∂Mᵢ/∂θⱼ, the transpose of the DM that Meng and Rubin print.
    /// </summary>
    public static ErrorMethod SemFrom(RealMatrix dm) =>
        Sem with
        {
            Dm = dm ?? throw new ArgumentNullException(nameof(dm)),
        };

    /// <summary>
    /// The bootstrap, with percentile intervals. Each replicate is refitted from the estimate and relabelled to match
    /// it. Those that do not converge are counted and left out; if more than half do not, the whole fails. The result
    /// is the same on any number of threads.
    /// </summary>
    /// <param name="replicates">How many, at least 2.</param>
    /// <param name="parametric">Whether to simulate data from the estimate; otherwise rows are resampled.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static ErrorMethod Bootstrap(
        int replicates = 500,
        bool parametric = false,
        Seed seed = default,
        int threads = 0
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(replicates, 2);
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        return new(nameof(Bootstrap))
        {
            Count = replicates,
            Parametric = parametric,
            Seed = seed,
            Threads = threads,
        };
    }

    /// <summary>
    /// Louis' formula with both expectations taken over draws of the missing data. Needs Q and a sampler, but no exact
    /// E-step.
    /// </summary>
    /// <param name="draws">How many, at least 2.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static ErrorMethod MonteCarloLouis(int draws = 2000, Seed seed = default, int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(draws, 2);
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        return new(nameof(MonteCarloLouis))
        {
            Count = draws,
            Seed = seed,
            Threads = threads,
        };
    }

    /// <summary>The method's name.</summary>
    public override string ToString() => Parametric ? $"{Name} (parametric)" : Name;
}
