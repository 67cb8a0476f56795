using static EmFunctional.Models.HiddenChain;

namespace EmFunctional.Models;

// The optional pieces of a hidden Markov model: coordinates, labels, warnings, priors and the bootstrap.
internal sealed partial record MarkovDefinition<T>
{
    /// <summary>
    /// The warnings take a pass of their own, which is spared on data with more steps than this. There the standard
    /// errors show the same faults.
    /// </summary>
    private const int MostStepsForWarnings = 100_000;

    // Coordinates and labels.

    private IReadOnlyList<Block> ToBlocks(MarkovParameters<T> parameters) =>
        [.. Blocks(parameters), .. Family.Blocks(parameters.States, Data.Names)];

    private IReadOnlyList<Block> ImpliedBlocks(MarkovParameters<T> parameters) =>
        [.. Family.ImpliedBlocks(parameters.States, Data.Names)];

    private MarkovParameters<T> FromBlocks(MarkovParameters<T> like, IReadOnlyList<Block> blocks) =>
        Chain.FromBlocks(like, blocks, ofStates => Family.FromBlocks(like.States, ofStates));

    private MarkovParameters<T> InRisingOrder(MarkovParameters<T> parameters)
    {
        var rising = parameters.Permute(Family.RisingOrder(parameters.States));
        return rising with { States = [.. rising.States.Select(Family.InOwnOrder)] };
    }

    private MarkovParameters<T> InOrderOf(MarkovParameters<T> parameters, MarkovParameters<T> reference)
    {
        var matched = parameters.Permute(Family.MatchingOrder(parameters.States, reference.States));
        return matched with { States = Family.DescribedLike(matched.States, reference.States) };
    }

    // Checks of the result.

    private IEnumerable<Warning> Warnings(MarkovParameters<T> parameters)
    {
        if (Data.RowCount > MostStepsForWarnings)
            return [];
        if (!EmResult.Try<MarkovStatistics>(() => Estep(parameters).Statistics).TryGet(out var statistics, out _))
            return [];

        var neverLeft = Chain.Warnings(statistics.Transitions);

        // A prior keeps states from becoming thin.
        if (Prior.OnComponents is not null)
            return neverLeft;
        return neverLeft.Concat(Family.Warnings(parameters.States, Visits(statistics), ComponentNoun.State));
    }

    // Priors.

    /// <summary>The model whose steps find the posterior mode in closed form, or null if the prior has none.</summary>
    private Model<MarkovParameters<T>, MarkovStatistics>? UnderConjugatePrior(Prior prior)
    {
        var conjugate = ConjugatePrior.Split(prior, Family, InitialBlock, TransitionBlock);
        return conjugate is null ? null : (this with { Prior = conjugate }).ToModel();
    }

    /// <summary>A draw from the posterior, given the statistics of completed data.</summary>
    private Either<EmError, MarkovParameters<T>> DrawParameters(MarkovStatistics statistics, Seed seed)
    {
        var random = seed.CreateRandom();
        var moments = statistics.States;
        Either<EmError, Simplex> DrawRow(int i) => Prior.Draw(TransitionBlock, statistics.Transitions.Row(i), random);

        return from initial in Prior.Draw(InitialBlock, statistics.Initial, random)
            from transitions in Enumerable.Range(0, StateCount).Select(DrawRow).Collect()
            from states in Family.Estimate(moments, Data.Names, ComponentNoun.State, Prior.OnComponents, random)
            select new MarkovParameters<T>(initial, transitions, states);
    }

    // The bootstrap.

    /// <summary>The same model on whole sequences, drawn with replacement.</summary>
    private Either<EmError, Model<MarkovParameters<T>, MarkovStatistics>> Resample(Seed seed) =>
        Sequences.Resample(seed).Bind(SameModelOn);

    /// <summary>The same model on sequences of the same lengths, drawn from the parameters.</summary>
    private Either<EmError, Model<MarkovParameters<T>, MarkovStatistics>> Simulate(
        MarkovParameters<T> parameters,
        Seed seed
    )
    {
        Dataset DrawSequence(int s)
        {
            var like = Sequences[s];
            var nextState = parameters.Walk();
            return like.Redraw(seed.Split(s), (t, random) => Family.Draw(nextState(random), like.Row(t), random));
        }

        return SameModelOn([.. Sequences.Indices.Select(DrawSequence)]);
    }

    private Either<EmError, Model<MarkovParameters<T>, MarkovStatistics>> SameModelOn(Dataset[] sequences) =>
        Create(sequences, Family, StateCount, Threads).Map(definition => definition.ToModel());
}
