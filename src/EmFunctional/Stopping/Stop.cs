namespace EmFunctional;

/// <summary>A stopping rule. Rules are values that combine with <c>|</c> and <c>&amp;</c> and print themselves.</summary>
public sealed partial class Stop
{
    private readonly string text;
    private readonly Piece[] needs;
    private readonly char joint;

    private Stop(string text, Piece[] needs, Func<Func<IState, Status?>> begin, char joint = ' ') =>
        (this.text, this.needs, Begin, this.joint) = (text, needs, begin, joint);

    /// <summary><c>Converged() | After(10000)</c>.</summary>
    public static Stop Default { get; } = Converged() | After(10_000);

    /// <summary>Makes a monitor with a memory of its own, so that each enumeration starts afresh.</summary>
    internal Func<Func<IState, Status?>> Begin { get; }

    /// <summary>Whether judging a state takes its objective.</summary>
    internal bool ReadsObjective { get; private init; } = true;

    /// <summary>The gain that may be left when the rule says converged; infinite if it makes no such promise.</summary>
    internal double AllowedGain { get; private init; } = double.PositiveInfinity;

    /// <summary>Fires when either rule does. Convergence wins over a limit.</summary>
    public static Stop operator |(Stop a, Stop b) => Join(a, b, '|', (x, y) => x is null ? y
            : y is null ? x
            : Better(x.Value, y.Value));

    /// <summary>Fires when both rules do at the same state, as converged if either says so.</summary>
    public static Stop operator &(Stop a, Stop b) =>
        Join(a, b, '&', (x, y) => x is null || y is null ? null : Better(x.Value, y.Value));

    /// <summary>Fires from a given iteration on, as <see cref="Status.IterationLimit"/>.</summary>
    public static Stop After(int iterations)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(iterations);
        return new($"after {iterations}", [], () =>
            state => state.Iteration >= iterations ? Status.IterationLimit : null
        )
        {
            ReadsObjective = false,
            AllowedGain = 0,
        };
    }

    /// <summary>Fires when a predicate on the state holds.</summary>
    /// <param name="predicate">The test.</param>
    /// <param name="status">What that means.</param>
    /// <param name="name">How the rule prints.</param>
    public static Stop When<TParams>(
        Func<State<TParams>, bool> predicate,
        Status status = Status.Converged,
        string name = "predicate"
    )
    {
        ArgumentNullException.ThrowIfNull(predicate);
        return new(name, [], () => state => predicate((State<TParams>)state) ? status : null)
        {
            AllowedGain = status == Status.Converged ? double.PositiveInfinity : 0,
        };
    }

    /// <summary>Converged when a step is shorter than the tolerance. A slow run takes short steps far from its limit: prefer <see cref="Converged"/>.</summary>
    /// <param name="tolerance">The longest step that counts as none.</param>
    /// <param name="norm">How to measure it.</param>
    /// <param name="relative">Whether to compare it with tolerance × (‖θ‖ + tolerance).</param>
    public static Stop ParameterChange(double tolerance, Norm norm = Norm.L2, bool relative = false)
    {
        double Length(RealVector v) =>
            norm switch
            {
                Norm.L1 => v.Sum(Math.Abs),
                Norm.L2 => Math.Sqrt(v.Dot(v)),
                _ => v.Select(Math.Abs).DefaultIfEmpty().Max(),
            };
        var text = $"{(relative ? "relative " : "")}parameter change ({norm}) < {Tolerance(tolerance)}";
        return new(
            text,
            [Piece.Coordinates],
            Change(
                state => state.Blocks.Values(),
                (old, now) => Length(now - old) < tolerance * (relative ? Length(old) + tolerance : 1)
            )
        )
        {
            ReadsObjective = false,
        };
    }

    /// <summary>Converged when the objective changes by less than the tolerance, or if relative, than tolerance × (|objective| + tolerance).</summary>
    public static Stop LikelihoodChange(double tolerance, bool relative = false) =>
        new(
            $"{(relative ? "relative " : "")}likelihood change < {Tolerance(tolerance)}",
            [Piece.LogLikelihood],
            Change(Objective, (old, now) =>
                Math.Abs(now - old) < tolerance * (relative ? Math.Abs(old) + tolerance : 1)
            )
        );

    /// <inheritdoc/>
    public override string ToString() => text;

    internal EmError? Lacks<TParams>(RunInfo<TParams> run)
    {
        bool Has(Piece piece) =>
            piece == Piece.LogLikelihood ? run.HasLikelihood
            : piece == Piece.Coordinates ? run.Coordinates is not null
            : run.HasLikelihood || run.Coordinates is not null;
        return needs
            .Where(piece => !Has(piece))
            .Select(piece => (piece == EitherPiece ? Piece.LogLikelihood : piece).Missing($"The rule \"{text}\""))
            .FirstOrDefault();
    }

    /// <summary>The same rule, but what it ends does not count as converged.</summary>
    internal Stop AsLimit() => new(text, needs, () =>
        {
            var monitor = Begin();
            return state => monitor(state) is null ? null : Status.IterationLimit;
        });

    private static Status Better(Status a, Status b) => a == Status.Converged || b == Status.IterationLimit ? a : b;

    private static double Objective(IState state) =>
        state.Objective ?? throw new EmException(Piece.LogLikelihood.Missing("A rule on the likelihood"));

    private static string Tolerance(double tolerance) =>
        tolerance >= 0
            ? Invariant($"{tolerance:g3}")
            : throw new ArgumentOutOfRangeException(nameof(tolerance), "A tolerance cannot be negative or NaN.");

    private static Stop Join(Stop a, Stop b, char joint, Func<Status?, Status?, Status?> combine)
    {
        string Part(Stop rule) => rule.joint == ' ' || rule.joint == joint ? rule.text : $"({rule.text})";
        Func<IState, Status?> Both()
        {
            var (first, second) = (a.Begin(), b.Begin());
            return state => combine(first(state), second(state));
        }

        return new($"{Part(a)} {joint} {Part(b)}", [.. a.needs, .. b.needs], Both, joint)
        {
            ReadsObjective = a.ReadsObjective || b.ReadsObjective,
            AllowedGain = Math.Max(a.AllowedGain, b.AllowedGain),
        };
    }

    /// <summary>Compares each state with the one before, passing over those with a step still to come.</summary>
    private static Func<Func<IState, Status?>> Change<T>(Func<IState, T> read, Func<T, T, bool> settled) =>
        () =>
        {
            var (seen, old) = (false, default(T)!);
            return state =>
            {
                if (state.Traits.HasFlag(CycleTraits.Provisional))
                    return null;
                var now = read(state);
                var done = seen && settled(old, now);
                (seen, old) = (true, now);
                return done ? Status.Converged : null;
            };
        };
}
