namespace EmFunctional.Models;

// The starts of a hidden Markov model. The family gives the states, and each leans to staying as it is.
internal sealed partial record MarkovDefinition<T>
{
    /// <summary>The starts that a fit with several states tries, unless the family has its own number.</summary>
    private const int DefaultStarts = 20;

    /// <summary>The moves that it then tries from the best, and again from any that is better.</summary>
    private const int MovesFromEachBest = 10;

    /// <summary>A search tries this many splits or merges of a neighbouring size.</summary>
    private const int StartsFromNeighbour = 2;

    /// <summary>A move's transitions get this much of a first start's, since EM cannot leave a zero.</summary>
    private const double ShareOfFreshTransitions = 0.25;

    /// <summary>How far each state leans to staying, in a start that looks for persistence.</summary>
    private const double PersistentLean = 0.8;

    /// <summary>The most that a start leans to one state. It is below one, since EM cannot leave a zero.</summary>
    private const double StrongestLean = 0.95;

    /// <summary>
    /// Starts from a fit of another structure with as many states, or of this one with one more or fewer.
    /// </summary>
    public IEnumerable<MarkovParameters<T>> StartsFrom(MarkovDefinition<T> rival, MarkovParameters<T> fitted, Seed seed)
    {
        if (rival.Size == Size)
            return Family
                .FromLabels(rival.Family.Likeliest(fitted.States, rival.CountsOf(fitted)), Size)
                .Map(grouping =>
                    MarkovParameters<T>.Of(
                        [new(Simplex.Uniform(Size)), .. fitted.Moves],
                        grouping.Components,
                        fitted.Noise
                    )
                )
                .Successes();

        var isNeighbour = Math.Abs(rival.Size - Size) == 1 && rival.Family.Structure == Family.Structure;
        return isNeighbour
            ? Regrouped(rival, fitted, seed, regrouping =>
                (rival.Size < Size ? regrouping.Larger() : regrouping.Smaller()).Take(StartsFromNeighbour)
            )
            : [];
    }

    /// <summary>A sample could miss the few labelled steps that tell the states apart.</summary>
    private Model<MarkovParameters<T>, LatentStatistics> WithStarts(Model<MarkovParameters<T>, LatentStatistics> model)
    {
        var starts = Family.StartsOf(Size, covariates: Rows.Table.Part(..0), inTime: true);
        var needsPilot = !IsOnlyStart && Sequences.NeedsPilot && Rows.Labels is null;
        var count =
            IsOnlyStart ? 0
            : Size == 1 ? 1
            : starts.Count ?? DefaultStarts;
        model = model.WithStarts(
            (index, seed) =>
                KnownStart is not null && index == count
                    ? KnownStart
                    : GroupingAt(starts, index, seed).Map(grouping => Start(grouping, index, seed)),
            KnownStart is null ? count : count + 1,
            needsPilot ? _ => SameModelOn(Sequences.PilotStretches()) : null
        );
        return Family.Regroups && !IsOnlyStart ? model.WithMoves(needsPilot ? NoMoves : Moves) : model;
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

    private IEnumerable<MarkovParameters<T>> Moves(MarkovParameters<T> best, Seed seed) =>
        Regrouped(this, best, seed, regrouping => regrouping.Moves(MovesFromEachBest));

    /// <summary>None follow the pilot's, since what a move promises leaves out the order of the steps.</summary>
    private static IEnumerable<MarkovParameters<T>> NoMoves(MarkovParameters<T> best, Seed seed) => [];

    /// <summary>
    /// Splits and merges the states of a model's fit. Each new one moves as the state that it came from did.
    /// </summary>
    private IEnumerable<MarkovParameters<T>> Regrouped(
        MarkovDefinition<T> fitted,
        MarkovParameters<T> best,
        Seed seed,
        Func<Regrouping, IEnumerable<Regrouped>> choose
    )
    {
        Simplex[] old = [.. best.Moves.Select((odds, state) => fitted.Choices[1 + state].Typical(odds))];
        Simplex TransitionsFrom(int state, int[] parents)
        {
            double Inherited(int next) =>
                old[parents[state]][parents[next]] / parents.Count(parent => parent == parents[next]);

            var fresh = LeaningTo(state, PersistentLean).Probabilities;
            return Simplex.FromCounts(RealVector.Generate(Size, Inherited) + ShareOfFreshTransitions * fresh).OrThrow();
        }

        return from move in Regroup(best, () => fitted.Estep(best), seed, choose)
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
