namespace EmFunctional;

/// <summary>
/// A stopping rule. Rules are values that combine with <c>|</c> and <c>&amp;</c> and print themselves.
/// </summary>
public sealed partial class Stop
{
    /// <summary>Plain EM on a hard problem can take a few thousand iterations.</summary>
    internal const int DefaultIterationLimit = 10_000;

    private readonly string text;
    private readonly Need[] needs;

    private Stop(string text, Need[] needs, Func<Judge> begin)
    {
        this.text = text;
        this.needs = needs;
        Begin = begin;
    }

    /// <summary>What a rule must be able to read from a state.</summary>
    private enum Need
    {
        LogLikelihood,
        Coordinates,
        LogLikelihoodOrCoordinates,
    }

    /// <summary><c>Converged() | After(10000)</c>.</summary>
    public static Stop Default { get; } = Converged() | After(DefaultIterationLimit);

    /// <summary>Makes a judge with a memory of its own, so that each enumeration starts afresh.</summary>
    internal Func<Judge> Begin { get; }

    /// <summary>Whether judging a state takes its objective.</summary>
    internal bool ReadsObjective { get; private init; } = true;

    /// <summary>The gain that may be left when the rule says converged; infinite if it makes no such promise.</summary>
    public double AllowedGain { get; private init; } = double.PositiveInfinity;

    /// <summary>The operator that made this rule from two others, which decides where it prints in brackets.</summary>
    private char? Operator { get; init; }

    /// <summary>The types of parameters that its predicates take.</summary>
    private Type[] ParameterTypes { get; init; } = [];

    /// <summary>Fires when either rule does. Convergence wins over a limit.</summary>
    public static Stop operator |(Stop a, Stop b) => Combine(a, b, '|', (x, y) => Better(x, y) ?? x ?? y);

    /// <summary>Fires when both rules do at the same state, as converged if either says so.</summary>
    public static Stop operator &(Stop a, Stop b) => Combine(a, b, '&', Better);

    /// <summary>Fires from a given iteration on, as <see cref="Status.IterationLimit"/>.</summary>
    public static Stop After(int iterations)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(iterations);

        Status? Judge(IState state) => state.Iteration >= iterations ? Status.IterationLimit : null;
        return new($"after {iterations}", needs: [], () => Judge) { ReadsObjective = false, AllowedGain = 0 };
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

        Status? Judge(IState state) => predicate((State<TParams>)state) ? status : null;
        var allowedGain = status == Status.Converged ? double.PositiveInfinity : 0;
        return new(name, needs: [], () => Judge) { AllowedGain = allowedGain, ParameterTypes = [typeof(TParams)] };
    }

    /// <inheritdoc/>
    public override string ToString() => text;

    /// <summary>The first piece that the rule needs and the run's states will not have.</summary>
    internal EmError? Lacks<TParams>(RunInfo<TParams> run)
    {
        Piece? MissingFor(Need need) =>
            need switch
            {
                Need.LogLikelihood when !run.HasLikelihood => Piece.LogLikelihood,
                Need.Coordinates when run.Coordinates is null => Piece.Coordinates,
                Need.LogLikelihoodOrCoordinates when !run.HasLikelihood && run.Coordinates is null =>
                    Piece.LogLikelihood,
                _ => null,
            };

        var missing = needs.Select(MissingFor).FirstOrDefault(piece => piece is not null);
        return missing?.Missing($"The rule \"{text}\"") ?? WrongType<TParams>();
    }

    /// <summary>Why the rule cannot judge states with these parameters, if it was written for others.</summary>
    internal EmError? WrongType<TParams>()
    {
        if (ParameterTypes.FirstOrDefault(type => type != typeof(TParams)) is not { } other)
            return null;

        var message =
            $"The rule \"{text}\" is on parameters of type {other.Name}, but the model's are {typeof(TParams).Name}.";
        return new EmError.InvalidSchedule(message);
    }

    /// <summary>The same rule, but what it ends is <see cref="Status.Abandoned"/>. It suits a trial run.</summary>
    public Stop AsAbandoned()
    {
        return new(text, needs, BeginAbandoning) { AllowedGain = 0, ParameterTypes = ParameterTypes };

        Judge BeginAbandoning()
        {
            var judge = Begin();
            return state => judge(state) is null ? null : Status.Abandoned;
        }
    }

    private static Stop Combine(Stop a, Stop b, char symbol, Func<Status?, Status?, Status?> combine)
    {
        return new($"{Operand(a)} {symbol} {Operand(b)}", [.. a.needs, .. b.needs], BeginBoth)
        {
            Operator = symbol,
            ParameterTypes = [.. a.ParameterTypes, .. b.ParameterTypes],
            ReadsObjective = a.ReadsObjective || b.ReadsObjective,
            AllowedGain = Math.Max(a.AllowedGain, b.AllowedGain),
        };

        string Operand(Stop rule) => rule.Operator is null || rule.Operator == symbol ? rule.text : $"({rule.text})";

        Judge BeginBoth()
        {
            var first = a.Begin();
            var second = b.Begin();
            return state => combine(first(state), second(state));
        }
    }

    /// <summary>Where both rules fire, convergence wins and a limit loses. Null unless both do.</summary>
    private static Status? Better(Status? a, Status? b)
    {
        if (a is null || b is null)
            return null;
        return a == Status.Converged || b is Status.IterationLimit or Status.Abandoned ? a : b;
    }

    /// <summary>The same rule, refused for a model that has neither an objective nor coordinates.</summary>
    private Stop NeedingSomethingToWatch() =>
        new(text, [Need.LogLikelihoodOrCoordinates], Begin) { AllowedGain = AllowedGain };

    /// <summary>Checks a tolerance, and returns it as it prints.</summary>
    private static string ToleranceText(double tolerance) =>
        tolerance >= 0
            ? Invariant($"{tolerance:g3}")
            : throw new ArgumentOutOfRangeException(nameof(tolerance), "A tolerance cannot be negative or NaN.");
}
