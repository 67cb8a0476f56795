namespace EmFunctional.Models;

/// <summary>The part of a hidden Markov model that does not depend on what its states emit.</summary>
/// <param name="StateCount">The number of states.</param>
/// <param name="SequenceCount">The number of sequences that are fitted.</param>
internal sealed record HiddenChain(int StateCount, int SequenceCount)
{
    public const string InitialBlock = "initial";
    public const string TransitionBlock = "transition";

    /// <summary>Roughly the operations that the recursions take at each step for each pair of states.</summary>
    public const int WorkPerTransition = 10;

    /// <summary>How far each state leans to staying, in a start that looks for persistence.</summary>
    public const double PersistentLean = 0.8;

    /// <summary>The most that a start leans to one state. It is below one, since EM cannot leave a zero.</summary>
    private const double StrongestLean = 0.95;

    /// <summary>A state with fewer expected moves from it than this is taken as never left.</summary>
    private const double NegligibleMoves = 1e-6;

    /// <summary>The prior whose posterior mode the M-step finds.</summary>
    public ConjugatePrior Prior { get; init; } = ConjugatePrior.None;

    /// <summary>
    /// With sᵢ the expected number of sequences that start in state i, nᵢⱼ that of moves from i to j, and no prior,
    /// <code>
    /// initialᵢ     = sᵢ / Σ s
    /// transitionᵢⱼ = nᵢⱼ / Σⱼ nᵢⱼ
    /// </code>
    /// </summary>
    public Either<EmError, MarkovParameters<T>> Update<T>(RealVector starts, RealMatrix moves, MarkovParameters<T> old)
    {
        var rows = old.Transitions.Select((row, i) => EstimateTransitions(moves.Row(i), row));
        var sequences = SequencesBehind(old, old.Initial);

        return from initial in Prior.Mode(InitialBlock, starts)
            from transitions in rows.Collect()
            select new MarkovParameters<T>(initial, transitions, old.States, sequences);
    }

    /// <summary>Σ sᵢ log initialᵢ + Σ nᵢⱼ log transitionᵢⱼ.</summary>
    public static double Q<T>(RealVector starts, RealMatrix moves, MarkovParameters<T> parameters)
    {
        var ofRows = parameters.Transitions.Select((row, i) => row.LogLikelihood(moves.Row(i)));
        return parameters.Initial.LogLikelihood(starts) + ofRows.Sum();
    }

    /// <summary>The gradient of that, in the order of the blocks.</summary>
    public static IEnumerable<double> Score<T>(RealVector starts, RealMatrix moves, MarkovParameters<T> parameters)
    {
        static IEnumerable<double> Slopes(RealVector counts, Simplex probabilities) =>
            counts.Select((count, i) => count == 0 ? 0 : count / probabilities[i]);

        var ofRows = parameters.Transitions.SelectMany((row, i) => Slopes(moves.Row(i), row));
        return Slopes(starts, parameters.Initial).Concat(ofRows);
    }

    /// <summary>The chain's blocks, which come before those of the states.</summary>
    public static IEnumerable<Block> Blocks<T>(MarkovParameters<T> parameters) =>
        [
            Block.Of(InitialBlock, parameters.Initial),
            .. parameters.Transitions.Select((row, i) => Block.Of(TransitionBlock, row).WithIndex(i + 1)),
        ];

    /// <summary>The reverse, given a function that makes the states from the rest of the blocks.</summary>
    public MarkovParameters<T> FromBlocks<T>(
        MarkovParameters<T> like,
        IReadOnlyList<Block> blocks,
        Func<Block[], ValueList<T>> statesFrom
    )
    {
        var initial = blocks[0].As<Simplex>();
        ValueList<Simplex> transitions = [.. like.States.Select((_, i) => blocks[1 + i].As<Simplex>())];
        var states = statesFrom([.. blocks.Skip(1 + transitions.Count)]);
        return new(initial, transitions, states, SequencesBehind(like, initial));
    }

    /// <summary>
    /// A start with these states. The first begins anywhere, and the later ones lean to each state in turn. Each state
    /// leans to staying, by a fixed amount if it is to be persistent and otherwise by a drawn one.
    /// </summary>
    public MarkovParameters<T> Start<T>(ValueList<T> states, int index, Seed seed, bool isPersistent)
    {
        var random = seed.Split(StartStreams.Transitions).CreateRandom();
        double NextLean() => isPersistent ? PersistentLean : StrongestLean * random.NextDouble();

        var initial = LeaningTo(index % StateCount, index == 0 ? 0 : StrongestLean);
        return new(initial, [.. states.Select((_, state) => LeaningTo(state, NextLean()))], states);
    }

    /// <summary>The distribution that gives a share to one state, and spreads the rest evenly over all.</summary>
    public Simplex LeaningTo(int favourite, double share)
    {
        var evenPart = (1 - share) / StateCount;
        var probabilities = RealVector.Generate(StateCount, state => (state == favourite ? share : 0) + evenPart);
        return Simplex.FromCounts(probabilities).OrThrow();
    }

    /// <summary>A warning for each state that is never left.</summary>
    public IEnumerable<Warning> Warnings(RealMatrix moves) =>
        from state in Enumerable.Range(0, StateCount)
        where StateCount > 1 && moves.Row(state).Sum() < NegligibleMoves
        let message = $"State {state + 1} is never left, so the data say nothing of its transitions."
        select new Warning(WarningKind.Unidentified, message) { Parameters = [$"{TransitionBlock}[{state + 1}]"] };

    /// <summary>
    /// The number of sequences behind an initial distribution that follows from these parameters. EM cannot leave a
    /// zero, so one in a start that was given or held is the user's knowledge, and no sequence is behind it.
    /// </summary>
    private int SequencesBehind<T>(MarkovParameters<T> before, Simplex initial) =>
        before.InitialSequences == 0 && initial.Probabilities.Contains(0) ? 0 : SequenceCount;

    /// <summary>One state's row of transitions. A state that is never left keeps its old row.</summary>
    private Either<EmError, Simplex> EstimateTransitions(RealVector moves, Simplex old)
    {
        var estimate = Prior.Mode(TransitionBlock, moves);
        return estimate.IsLeft && moves.Sum() == 0 ? old : estimate;
    }
}
