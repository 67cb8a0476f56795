using static EmFunctional.Models.ComponentNoun;

namespace EmFunctional.Models;

/// <summary>
/// States that each emit from a mixture (Juang, Levinson and Sondhi 1986). The components of all the states, one state
/// after another, are the components of the inner family, which does all that concerns them. The statistics are theirs
/// too.
/// </summary>
/// <param name="Inner">The family of the components.</param>
/// <param name="M">The components in each state.</param>
internal sealed record MixtureEmissions<T>(Family<T> Inner, int M)
    : Family<MixtureParameters<T>>($"{Inner.Name} mixture")
{
    private const string WeightBlock = MixturePass.WeightBlock;
    private const string WeightStep = "Weights";

    /// <summary>Roughly the operations that a component adds to its state's density.</summary>
    private const double WorkOfMixing = 20;

    public override CovarianceStructure? Structure => Inner.Structure;

    internal override bool IsMixture => true;

    internal override bool Regroups => false;

    internal override bool HasQ => Inner.HasQ;

    internal override bool HasGradient => Inner.HasGradient;

    internal override bool KeepsRows => Inner.KeepsRows;

    internal override bool FillsSpace => Inner.FillsSpace;

    internal override bool CanDraw => Inner.CanDraw;

    internal override bool CanDrawParameters => Inner.CanDrawParameters;

    internal override StepKind KindOfUpdate => Inner.KindOfUpdate;

    internal override double WorkPerRow => M * (Inner.WorkPerRow + WorkOfMixing);

    internal override Dataset Features => Inner.Features;

    internal override Dataset? Covariates => Inner.Covariates;

    internal override FittedColumns Fitted => Inner.Fitted;

    internal override Observations Observations => Inner.Observations;

    internal override IEnumerable<Outcome> Outcomes => Inner.Outcomes;

    internal override IEnumerable<string> MeanNames => Inner.MeanNames;

    internal override IEnumerable<string> BlockNames => [WeightBlock, .. Inner.BlockNames];

    internal override IEnumerable<string> StepsInPlaceOfUpdate =>
        Inner.StepsInPlaceOfUpdate.Any() ? [.. Inner.StepsInPlaceOfUpdate, WeightStep] : [];

    internal override IEnumerable<ComponentStep<MixtureParameters<T>>> ConditionalSteps =>
        Inner
            .ConditionalSteps.Select(step => new ComponentStep<MixtureParameters<T>>(
                step.Name,
                step.Blocks,
                step.Kind,
                (inputs, current) => UpdateComponents(step.Update, inputs, current)
            ))
            .Prepend(new(WeightStep, [WeightBlock], StepKind.Maximize, UpdateWeights));

    private protected override string Description => $"{Inner} mixture";

    // The data and the E-step.

    internal override Either<EmError, Family<MixtureParameters<T>>> AdaptTo(Dataset data) =>
        Inner.AdaptTo(data).Map(With);

    internal override EmError? Refusal(int k, ComponentNoun noun) =>
        base.Refusal(k, noun) ?? Inner.Refusal(k * M, Component);

    internal override bool IsObserved(int row) => Inner.IsObserved(row);

    internal override OpenPass Passes(ValueList<MixtureParameters<T>> components, PartStatistics? centred = null)
    {
        foreach (var state in components)
            Formulas.RequireCount(state.Components.Count + (state.Noise is null ? 0 : 1), M, "components in a state");

        var open = Inner.Passes(AllOf(components), centred);
        Simplex[] weights = [.. components.Select(state => state.Weights)];
        return random => new MixtureEmissionPass(open(random), weights, random);
    }

    internal override bool LostDigits(ValueList<MixtureParameters<T>> components, PartStatistics statistics) =>
        Inner.LostDigits(AllOf(components), statistics);

    internal override RealVector CountsIn(PartStatistics statistics) =>
        [.. CountsByState(statistics).Select(counts => counts.Sum())];

    internal override double Rounding(ValueList<MixtureParameters<T>> components, PartStatistics statistics) =>
        Inner.Rounding(AllOf(components), statistics);

    // The M-step.

    /// <summary>A state's weights are its components' shares of its rows. A draw of them has a uniform prior.</summary>
    internal override Either<EmError, ValueList<MixtureParameters<T>>> Update(
        StepInputs inputs,
        ValueList<MixtureParameters<T>> current
    ) =>
        inputs.Random is not { } random
            ? UpdateComponents(Inner.Update, inputs, current).Bind(updated => UpdateWeights(inputs, updated))
            : from all in Inner.Update(inputs with { Noun = Component }, AllOf(current))
            from weights in CountsByState(inputs.Statistics)
                .Select(counts => Models.ConjugatePrior.None.Draw(WeightBlock, counts, random))
                .Collect()
            select Grouped(weights, all);

    /// <summary>Σ nᵢc log wᵢc, and the inner family's Q.</summary>
    internal override double Q(PartStatistics statistics, ValueList<MixtureParameters<T>> components) =>
        CountsByState(statistics).Select((counts, i) => components[i].Weights.LogLikelihood(counts)).Sum()
        + Inner.Q(statistics, AllOf(components));

    internal override IEnumerable<double> Gradient(
        PartStatistics statistics,
        ValueList<MixtureParameters<T>> components
    ) =>
        Inner
            .CountsIn(statistics)
            .Zip(components.SelectMany(state => state.Weights), Formulas.SlopeOfXLogY)
            .Concat(Inner.Gradient(statistics, AllOf(components)));

    internal override bool IsConjugate(Prior prior) => Inner.IsConjugate(prior);

    internal override Prior? ConjugatePrior(int components) => Inner.ConjugatePrior(components * M);

    internal override PartStatistics ImaginaryRows(int k, double share) => Inner.ImaginaryRows(k * M, share);

    // The components.

    internal override Either<EmError, Grouping<MixtureParameters<T>>> Clusters(
        int k,
        int index,
        Seed seed,
        int window
    ) =>
        from clusters in Inner.Clusters(k * M, index, seed, window)
        from states in InStates(
            clusters,
            new StateGrouping<T>(Inner, clusters.Counts, clusters.Components, M).Order(index, seed)
        )
        select states;

    /// <summary>A state's rows are dealt out to its components in turn.</summary>
    internal override Either<EmError, Grouping<MixtureParameters<T>>> FromLabels(int[] labels, int k) =>
        from clusters in Inner.FromLabels(
            [.. labels.Select((state, row) => Math.Min(state * M + row % M, k * M))],
            k * M
        )
        from states in InStates(clusters, [.. Enumerable.Range(0, k * M)])
        select states;

    internal override IEnumerable<Block> Blocks(ValueList<MixtureParameters<T>> components) =>
        [
            .. components.Select((state, i) => Block.Of(WeightBlock, state.Weights).WithIndex(i + 1)),
            .. Inner.Blocks(AllOf(components)),
        ];

    internal override ValueList<MixtureParameters<T>> FromBlocks(
        ValueList<MixtureParameters<T>> like,
        IReadOnlyList<Block> blocks
    ) =>
        Grouped(
            blocks.Take(like.Count).Select(block => block.As<Simplex>()),
            Inner.FromBlocks(AllOf(like), [.. blocks.Skip(like.Count)])
        );

    internal override IEnumerable<Block> ImpliedBlocks(ValueList<MixtureParameters<T>> components) =>
        Inner.ImpliedBlocks(AllOf(components));

    internal override ValueList<MixtureParameters<T>> DescribedLike(
        ValueList<MixtureParameters<T>> components,
        ValueList<MixtureParameters<T>> reference
    )
    {
        ValueList<MixtureParameters<T>> matched =
        [
            .. components.Select(
                (state, i) => state.Permute(Inner.MatchingOrder(state.Components, reference[i].Components))
            ),
        ];
        return WithComponents(matched, Inner.DescribedLike(AllOf(matched), AllOf(reference)));
    }

    internal override MixtureParameters<T> InOwnOrder(MixtureParameters<T> component) =>
        component.Permute(Inner.RisingOrder(component.Components));

    internal override RealVector Location(MixtureParameters<T> component) => Averaged(component, Inner.Location);

    internal override RealVector Mean(MixtureParameters<T> component, RealVector like) =>
        Averaged(component, own => Inner.Mean(own, like));

    internal override RealVector Draw(MixtureParameters<T> component, RealVector like, Random random) =>
        Inner.Draw(component.Components[component.Odds.Draw([], random)], like, random);

    internal override IEnumerable<Footing> Footings(ValueList<MixtureParameters<T>> components, RealVector counts) =>
        Inner.Footings(AllOf(components), OfComponents(components, counts));

    private static RealVector OfComponents(ValueList<MixtureParameters<T>> states, RealVector counts) =>
        [.. states.SelectMany((state, i) => counts[i] * state.Weights.Probabilities)];

    internal override IEnumerable<Warning> BoundaryWarnings(
        ValueList<MixtureParameters<T>> components,
        ComponentNoun noun
    ) => Inner.BoundaryWarnings(AllOf(components), Component);

    internal override IEnumerable<Warning> Warnings(
        ValueList<MixtureParameters<T>> components,
        RealVector counts,
        Func<PartStatistics> statistics,
        ComponentNoun noun
    ) => Inner.Warnings(AllOf(components), OfComponents(components, counts), statistics, Component);

    private protected override Either<EmError, Family<MixtureParameters<T>>> Prepared() =>
        Inner.Bind(Data, Threads).Map(With);

    private static ValueList<T> AllOf(ValueList<MixtureParameters<T>> states) =>
        [.. states.SelectMany(state => state.Components)];

    private static RealVector Averaged(MixtureParameters<T> state, Func<T, RealVector> of) =>
        state
            .Components.Select((component, c) => state.Weights[c] * of(component))
            .Aggregate((a, b) => a.Count == b.Count ? a + b : []);

    private Family<MixtureParameters<T>> With(Family<T> inner) => this with { Inner = inner };

    private ValueList<MixtureParameters<T>> Grouped(IEnumerable<Simplex> weights, ValueList<T> all) =>
        [.. weights.Zip(all.Chunk(M), (own, components) => new MixtureParameters<T>(own, [.. components]))];

    private ValueList<MixtureParameters<T>> WithComponents(ValueList<MixtureParameters<T>> states, ValueList<T> all) =>
        Grouped(states.Select(state => state.Weights), all);

    /// <summary>The states that have each M of the clusters in this order.</summary>
    private Either<EmError, Grouping<MixtureParameters<T>>> InStates(Grouping<T> clusters, int[] order)
    {
        RealVector[] counts = [.. order.Select(c => clusters.Counts[c]).Chunk(M)];
        return from weights in counts.Select(own => Simplex.FromCounts(own)).Collect()
            select new Grouping<MixtureParameters<T>>(
                [.. counts.Select(own => own.Sum())],
                Grouped(weights, [.. order.Select(c => clusters.Components[c])])
            );
    }

    private IEnumerable<RealVector> CountsByState(PartStatistics statistics) =>
        Inner.CountsIn(statistics).Chunk(M).Select(own => (RealVector)own);

    /// <summary>Under a prior a state may have no rows, and it then keeps its weights.</summary>
    private Either<EmError, ValueList<MixtureParameters<T>>> UpdateWeights(
        StepInputs inputs,
        ValueList<MixtureParameters<T>> current
    ) =>
        from weights in CountsByState(inputs.Statistics)
            .Select((counts, i) => counts.Sum() == 0 ? current[i].Weights : Simplex.FromCounts(counts))
            .Collect()
        select Grouped(weights, AllOf(current));

    private Either<EmError, ValueList<MixtureParameters<T>>> UpdateComponents(
        FamilyStep<T> step,
        StepInputs inputs,
        ValueList<MixtureParameters<T>> current
    ) => Inner.Take(step, inputs with { Noun = Component }, AllOf(current)).Map(all => WithComponents(current, all));
}
