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

    /// <summary>The steps in the shortest moving average.</summary>
    private const int ShortestWindow = 5;

    /// <summary>The moving averages take this many lengths in turn, each twice the one before.</summary>
    private const int WindowLengths = 3;

    private int StartCount => StateCount == 1 ? 1 : DefaultStarts;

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
        SameModelOn(Sequences.PilotStretches());

    private Either<EmError, MarkovParameters<T>> Start(int index, Seed seed)
    {
        var clustering = Family.Start(Encoded, Data.Names, ComponentNoun.State, StateCount, index, seed, Window(index));
        if (!clustering.TryGet(out var clusters, out var failure))
            return failure;

        ValueList<T> states = [.. Family.RisingOrder(clusters.Components).Select(k => clusters.Components[k])];
        var start = Chain.Start(states, index, seed, isPersistent: index == 0 || Window(index) > 1);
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
            var fresh = Chain.LeaningTo(state, HiddenChain.PersistentLean).Probabilities;
            return Simplex.FromCounts(inherited + ShareOfFreshTransitions * fresh).OrThrow();
        }

        var inputs = new StepInputs(pass.Statistics.States, Data.Names, ComponentNoun.State, Prior: null);
        return from move in new Regrouping<T>(Family, Encoded, inputs, best.States, seed).Moves(MovesFromEachBest)
            let transitions = move.Parents.Select((_, state) => TransitionsFrom(state, move.Parents))
            select new MarkovParameters<T>(Simplex.Uniform(StateCount), [.. transitions], move.Components);
    }
}
