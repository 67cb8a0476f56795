namespace EmFunctional.Models;

// The starts of a hidden Markov model. The family gives the states, and each leans to staying as it is.
internal sealed partial record MarkovDefinition<T>
{
    /// <summary>The starts that a fit with several states tries, unless the family has its own number.</summary>
    private const int DefaultStarts = 20;

    /// <summary>The moves that it then tries from the best, and again from any that is better.</summary>
    private const int MovesFromEachBest = 10;

    /// <summary>A move's transitions get this much of a first start's, since EM cannot leave a zero.</summary>
    private const double ShareOfFreshTransitions = 0.25;

    /// <summary>How far each state leans to staying, in a start that looks for persistence.</summary>
    private const double PersistentLean = 0.8;

    /// <summary>The most that a start leans to one state. It is below one, since EM cannot leave a zero.</summary>
    private const double StrongestLean = 0.95;

    /// <summary>A sample could miss the few labelled steps that tell the states apart.</summary>
    private Model<MarkovParameters<T>, LatentStatistics> WithStarts(Model<MarkovParameters<T>, LatentStatistics> model)
    {
        var starts = Family.StartsOf(Size, covariates: Rows.Table.Part(..0), inTime: true);
        var needsPilot = Sequences.NeedsPilot && Rows.Labels is null;
        model = model.WithStarts(
            (index, seed) => GroupingAt(starts, index, seed).Map(grouping => Start(grouping, index, seed)),
            Size == 1 ? 1 : starts.Count ?? DefaultStarts,
            needsPilot ? _ => SameModelOn(Sequences.PilotStretches()) : null
        );
        return Family.Regroups ? model.WithMoves(Moves) : model;
    }

    /// <summary>
    /// The first start begins anywhere, and the later ones lean to each state in turn. Each state leans to staying, by
    /// a fixed amount if it is to be persistent and otherwise by a drawn one.
    /// </summary>
    private MarkovParameters<T> Start(Grouping<T> grouping, int index, Seed seed)
    {
        var random = seed.Split(StartStreams.Transitions).CreateRandom();
        double NextLean() => grouping.IsPersistent ? PersistentLean : StrongestLean * random.NextDouble();

        var initial = LeaningTo(index % Size, index == 0 ? 0 : StrongestLean);
        return StartOf(grouping, initial, state => LeaningTo(state, NextLean()), StartingNoise(index));
    }

    /// <summary>Splits and merges the states. Each new one moves as the state that it came from did.</summary>
    private IEnumerable<MarkovParameters<T>> Moves(MarkovParameters<T> best, Seed seed)
    {
        Simplex[] old = [.. best.Moves.Select((odds, state) => Choices[1 + state].Typical(odds))];
        Simplex TransitionsFrom(int state, int[] parents)
        {
            double Inherited(int next) =>
                old[parents[state]][parents[next]] / parents.Count(parent => parent == parents[next]);

            var fresh = LeaningTo(state, PersistentLean).Probabilities;
            return Simplex.FromCounts(RealVector.Generate(Size, Inherited) + ShareOfFreshTransitions * fresh).OrThrow();
        }

        return from move in Regroup(best, () => Estep(best), seed, regrouping => regrouping.Moves(MovesFromEachBest))
            select StartOf(move, Simplex.Uniform(Size), state => TransitionsFrom(state, move.Parents), best.Noise);
    }

    private MarkovParameters<T> StartOf(
        Grouping<T> grouping,
        Simplex initial,
        Func<int, Simplex> transitionsFrom,
        MixtureNoise? noise
    )
    {
        var moves = Enumerable.Range(0, Size).Select(state => Choices[1 + state].Everywhere(transitionsFrom(state)));
        return InStartingOrder(MarkovParameters<T>.Of([new(initial), .. moves], grouping.Components, noise), grouping);
    }

    /// <summary>The distribution that gives a share to one state, and spreads the rest evenly over all.</summary>
    private Simplex LeaningTo(int favourite, double share) =>
        Simplex
            .FromCounts(RealVector.Generate(Size, state => (state == favourite ? share : 0) + (1 - share) / Size))
            .OrThrow();
}
