namespace EmFunctional.Models;

// The starts of a hidden Markov model. The states come from clusters of the observations, as a mixture's components
// do. Every other pair of starts clusters a moving average, which shows states that differ only slightly but persist.
internal sealed partial record MarkovDefinition<T>
{
    /// <summary>The starts that a fit with several states tries.</summary>
    private const int DefaultStarts = 20;

    /// <summary>The moves that it then tries from the best, and again from any that is better.</summary>
    private const int MovesFromEachBest = 10;

    /// <summary>A move's transitions get this much of a first start's, since EM cannot leave a zero.</summary>
    private const double ShareOfFreshTransitions = 0.25;

    /// <summary>On long data, the starts are compared on this many stretches from all over it.</summary>
    private const int PilotStretches = 20;

    /// <summary>The steps in each of those stretches.</summary>
    private const int PilotStretchLength = 500;

    /// <summary>The steps in the shortest moving average.</summary>
    private const int ShortestWindow = 5;

    /// <summary>The moving averages take this many lengths in turn, each twice the one before.</summary>
    private const int WindowLengths = 3;

    /// <summary>
    /// How far each state leans to staying, in the first start and in those that look for persistence.
    /// </summary>
    private const double PersistentLean = 0.8;

    /// <summary>
    /// The most that a distribution leans to one state. It is below one, since EM cannot leave a zero.
    /// </summary>
    private const double StrongestLean = 0.95;

    private int StartCount => StateCount == 1 ? 1 : DefaultStarts;

    /// <summary>Starts are compared on the stretches when those are less than half of the steps.</summary>
    private bool NeedsPilot => Data.RowCount > 2 * PilotStretches * PilotStretchLength;

    /// <summary>
    /// The steps that a start averages before clustering: 1, 1, 5, 5, 1, 1, 10, 10, 1, 1, 20, 20, and again.
    /// </summary>
    private static int Window(int index)
    {
        var (groupOfFour, placeInGroup) = Math.DivRem(index, 4);
        return placeInGroup < 2 ? 1 : ShortestWindow << (groupOfFour % WindowLengths);
    }

    /// <summary>The model on which the starts are compared.</summary>
    private Either<EmError, Model<MarkovParameters<T>, MarkovStatistics>> Pilot() =>
        SameModelOn(Sequences.Stretches(PilotStretches, PilotStretchLength));

    private Either<EmError, MarkovParameters<T>> Start(int index, Seed seed)
    {
        var clustering = Family.Start(Encoded, Data.Names, ComponentNoun.State, StateCount, index, seed, Window(index));
        if (!clustering.TryGet(out var clusters, out var failure))
            return failure;

        ValueList<T> states = [.. Family.RisingOrder(clusters.Components).Select(k => clusters.Components[k])];
        var start = new MarkovParameters<T>(StartingInitial(index), StartingTransitions(index, seed), states);
        return start.Permute(Family.StartOrder(states, index, seed));
    }

    /// <summary>Splits and merges the states. Each new one moves as the state that it came from did.</summary>
    private IEnumerable<MarkovParameters<T>> Moves(MarkovParameters<T> best, Seed seed)
    {
        if (!EmResult.Try<Expectation<MarkovStatistics>>(() => Estep(best)).TryGet(out var pass, out _))
            return [];

        Simplex TransitionsFrom(int state, int[] parents)
        {
            double Inherited(int next) =>
                best.Transitions[parents[state]][parents[next]] / parents.Count(parent => parent == parents[next]);

            var inherited = RealVector.Generate(StateCount, Inherited);
            var fresh = LeaningTo(state, PersistentLean).Probabilities;
            return Simplex.FromCounts(inherited + ShareOfFreshTransitions * fresh).OrThrow();
        }

        var inputs = new StepInputs(pass.Statistics.States, Data.Names, ComponentNoun.State, Prior: null);
        return from move in new Regrouping<T>(Family, Encoded, inputs, best.States, seed).Moves(MovesFromEachBest)
            let transitions = move.Parents.Select((_, state) => TransitionsFrom(state, move.Parents))
            select new MarkovParameters<T>(Simplex.Uniform(StateCount), [.. transitions], move.Components);
    }

    /// <summary>Uniform in the first start. The later ones lean to each state in turn.</summary>
    private Simplex StartingInitial(int index) => LeaningTo(index % StateCount, index == 0 ? 0 : StrongestLean);

    /// <summary>
    /// Each state leans to staying: by a fixed amount, or in later starts without an average, a drawn one.
    /// </summary>
    private ValueList<Simplex> StartingTransitions(int index, Seed seed)
    {
        var random = seed.Split(StartStreams.Transitions).CreateRandom();
        var isPersistent = index == 0 || Window(index) > 1;
        double NextLean() => isPersistent ? PersistentLean : StrongestLean * random.NextDouble();

        return [.. Enumerable.Range(0, StateCount).Select(state => LeaningTo(state, NextLean()))];
    }

    /// <summary>The distribution that gives a share to one state, and spreads the rest evenly over all.</summary>
    private Simplex LeaningTo(int favourite, double share)
    {
        var evenPart = (1 - share) / StateCount;
        var probabilities = RealVector.Generate(StateCount, state => (state == favourite ? share : 0) + evenPart);
        return Simplex.FromCounts(probabilities).OrThrow();
    }
}
