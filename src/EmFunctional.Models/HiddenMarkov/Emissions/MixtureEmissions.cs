using System.Diagnostics;
using static EmFunctional.Models.ComponentNoun;

namespace EmFunctional.Models;

/// <summary>
/// States that each emit from a mixture (Juang, Levinson and Sondhi 1986). The components of all the states, one state
/// after another, are the components of the inner family, which does all that concerns them. The statistics are theirs
/// too, so a state has m sets of moments.
/// </summary>
/// <param name="inner">The family of the components.</param>
/// <param name="m">The components in each state.</param>
internal sealed class MixtureEmissions<T>(Family<T> inner, int m)
    : Family<MixtureParameters<T>>($"{inner.Name} mixture")
{
    private const string WeightBlock = MixtureDefinition<T>.WeightBlock;
    private const string WeightStep = "Weights";

    /// <summary>Roughly the operations that a component adds to its state's density.</summary>
    private const double WorkOfMixing = 20;

    public override CovarianceStructure? Structure => inner.Structure;

    internal override int MomentsPerComponent => m;

    internal override bool HasQ => inner.HasQ;

    internal override bool CanDraw => inner.CanDraw;

    internal override bool CanDrawParameters => inner.CanDrawParameters;

    internal override StepKind KindOfUpdate => inner.KindOfUpdate;

    internal override IEnumerable<string> StepsInPlaceOfUpdate =>
        inner.StepsInPlaceOfUpdate.Any() ? [.. inner.StepsInPlaceOfUpdate, WeightStep] : [];

    public override string ToString() => $"{inner} mixture";

    // The data.

    internal override Either<EmError, Family<MixtureParameters<T>>> AdaptTo(Dataset data) =>
        inner.AdaptTo(data).Map(Family<MixtureParameters<T>> (adapted) => new MixtureEmissions<T>(adapted, m));

    internal override Either<EmError, Dataset> Encode(Dataset data) => inner.Encode(data);

    internal override Dataset Features(Dataset encoded) => inner.Features(encoded);

    // The E-step.

    internal override OpenPass PreparePasses(
        Dataset encoded,
        ValueList<MixtureParameters<T>> components,
        IReadOnlyList<RealVector>? centres = null
    )
    {
        foreach (var state in components)
            Formulas.RequireCount(state.SourceCount, m, "components in a state");

        var open = inner.PreparePasses(encoded, AllOf(components), centres);
        Simplex[] weights = [.. components.Select(state => state.Weights)];
        return random => new MixtureEmissionPass(open(random), weights, random);
    }

    internal override bool LostDigits(ValueList<MixtureParameters<T>> components, ValueList<Moments> moments) =>
        inner.LostDigits(AllOf(components), moments);

    internal override double WorkPerRow(Dataset encoded) => m * (inner.WorkPerRow(encoded) + WorkOfMixing);

    internal override double Rounding(
        ValueList<MixtureParameters<T>> components,
        ValueList<Moments> moments,
        Dataset encoded
    ) => inner.Rounding(AllOf(components), moments, encoded);

    /// <summary>One set of moments is not a state's; <see cref="Rounding"/> takes them all.</summary>
    internal override double SizeOfTerms(MixtureParameters<T> component, Moments moments, Dataset encoded) =>
        throw new UnreachableException();

    // The M-step.

    /// <summary>A state's weights are its components' shares of its rows. A draw of them has a uniform prior.</summary>
    internal override Either<EmError, ValueList<MixtureParameters<T>>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        ComponentNoun noun,
        Prior? prior,
        Random? random = null
    )
    {
        Either<EmError, Simplex> Weights(RealVector counts) =>
            random is null ? Simplex.FromCounts(counts) : ConjugatePrior.None.Draw(WeightBlock, counts, random);

        return from all in inner.Estimate(moments, columns, Component, prior, random)
            from weights in CountsByState(moments).Select(Weights).Collect()
            select Grouped(weights, all);
    }

    internal override Either<EmError, ValueList<MixtureParameters<T>>> Update(
        StepInputs inputs,
        ValueList<MixtureParameters<T>> current
    ) => UpdateComponents(inner.Update, inputs, current).Bind(updated => UpdateWeights(inputs, updated));

    internal override IEnumerable<ComponentStep<MixtureParameters<T>>> ConditionalSteps(ValueList<string> columns)
    {
        yield return new(WeightStep, [WeightBlock], StepKind.Maximize, UpdateWeights);
        foreach (var (name, blocks, kind, update) in inner.ConditionalSteps(columns))
            yield return new(name, blocks, kind, (inputs, current) => UpdateComponents(update, inputs, current));
    }

    /// <summary>Σ nᵢc log wᵢc, and the inner family's Q.</summary>
    internal override double TotalQ(ValueList<MixtureParameters<T>> components, ValueList<Moments> moments)
    {
        var ofWeights = CountsByState(moments).Select((counts, i) => components[i].Weights.LogLikelihood(counts));
        return ofWeights.Sum() + inner.TotalQ(AllOf(components), moments);
    }

    /// <summary>One set of moments is not a state's; <see cref="TotalQ"/> takes them all.</summary>
    internal override double Q(MixtureParameters<T> component, Moments moments) => throw new UnreachableException();

    internal override bool IsConjugate(Prior prior) => inner.IsConjugate(prior);

    internal override Prior? DefaultPrior(Dataset data, int components) => inner.DefaultPrior(data, components * m);

    // The components.

    internal override Either<EmError, (RealVector Counts, ValueList<MixtureParameters<T>> Components)> Start(
        Dataset encoded,
        ValueList<string> columns,
        ComponentNoun noun,
        int k,
        int index,
        Seed seed,
        int window = 1
    )
    {
        if (
            !inner
                .Start(encoded, columns, Component, k * m, index, seed, window)
                .TryGet(out var clusters, out var fault)
        )
            return fault;

        var order = new StateGrouping<T>(inner, encoded, clusters.Counts, clusters.Components, m).Order(index, seed);
        RealVector[] counts = [.. order.Chunk(m).Select(own => RealVector.Generate(m, c => clusters.Counts[own[c]]))];
        return from weights in counts.Select(own => Simplex.FromCounts(own)).Collect()
            let states = Grouped(weights, [.. order.Select(c => clusters.Components[c])])
            select (RealVector.Generate(k, state => counts[state].Sum()), states);
    }

    internal override IEnumerable<Block> Blocks(
        ValueList<MixtureParameters<T>> components,
        ValueList<string> columns
    ) =>
        [
            .. components.Select((state, i) => Block.Of(WeightBlock, state.Weights).WithIndex(i + 1)),
            .. inner.Blocks(AllOf(components), columns),
        ];

    internal override ValueList<MixtureParameters<T>> FromBlocks(
        ValueList<MixtureParameters<T>> like,
        IReadOnlyList<Block> blocks
    )
    {
        var weights = blocks.Take(like.Count).Select(block => block.As<Simplex>());
        return Grouped(weights, inner.FromBlocks(AllOf(like), [.. blocks.Skip(like.Count)]));
    }

    internal override IEnumerable<Block> ImpliedBlocks(
        ValueList<MixtureParameters<T>> components,
        ValueList<string> columns
    ) => inner.ImpliedBlocks(AllOf(components), columns);

    internal override IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) =>
        [WeightBlock, .. inner.BlockNames(encoded, columns)];

    internal override ValueList<MixtureParameters<T>> DescribedLike(
        ValueList<MixtureParameters<T>> components,
        ValueList<MixtureParameters<T>> reference
    )
    {
        MixtureParameters<T> Matched(MixtureParameters<T> state, int i) =>
            state.Permute(inner.MatchingOrder(state.Components, reference[i].Components));

        ValueList<MixtureParameters<T>> matched = [.. components.Select(Matched)];
        return WithComponents(matched, inner.DescribedLike(AllOf(matched), AllOf(reference)));
    }

    internal override MixtureParameters<T> InOwnOrder(MixtureParameters<T> component) =>
        component.Permute(inner.RisingOrder(component.Components));

    internal override IEnumerable<NormalParameters> NormalsIn(MixtureParameters<T> component) =>
        component.Components.SelectMany(inner.NormalsIn);

    internal override RealVector Location(MixtureParameters<T> component) => Averaged(component, inner.Location);

    internal override RealVector Mean(MixtureParameters<T> component) => Averaged(component, inner.Mean);

    internal override RealVector Draw(MixtureParameters<T> component, RealVector like, Random random) =>
        component.DrawRow(inner, like, random);

    internal override IEnumerable<Warning> BoundaryWarnings(
        ValueList<MixtureParameters<T>> components,
        ValueList<string> columns,
        ComponentNoun noun
    ) => inner.BoundaryWarnings(AllOf(components), columns, Component);

    internal override IEnumerable<Warning> Warnings(
        ValueList<MixtureParameters<T>> components,
        RealVector counts,
        ComponentNoun noun
    )
    {
        RealVector ofComponents = [.. components.SelectMany((state, i) => counts[i] * state.Weights.Probabilities)];
        return inner.Warnings(AllOf(components), ofComponents, Component);
    }

    private static ValueList<T> AllOf(ValueList<MixtureParameters<T>> states) =>
        [.. states.SelectMany(state => state.Components)];

    private static RealVector Averaged(MixtureParameters<T> state, Func<T, RealVector> of) =>
        state.Components.Select((component, c) => state.Weights[c] * of(component)).Aggregate((a, b) => a + b);

    private ValueList<MixtureParameters<T>> Grouped(IEnumerable<Simplex> weights, ValueList<T> all) =>
        [.. weights.Zip(all.Chunk(m), (own, components) => new MixtureParameters<T>(own, [.. components]))];

    private ValueList<MixtureParameters<T>> WithComponents(ValueList<MixtureParameters<T>> states, ValueList<T> all) =>
        Grouped(states.Select(state => state.Weights), all);

    private IEnumerable<RealVector> CountsByState(ValueList<Moments> moments) =>
        moments.Chunk(m).Select(own => RealVector.Generate(m, c => own[c].Weight));

    /// <summary>Under a prior a state may have no rows, and it then keeps its weights.</summary>
    private Either<EmError, ValueList<MixtureParameters<T>>> UpdateWeights(
        StepInputs inputs,
        ValueList<MixtureParameters<T>> current
    )
    {
        Either<EmError, Simplex> Weights(RealVector counts, int i) =>
            counts.Sum() == 0 ? current[i].Weights : Simplex.FromCounts(counts);

        return CountsByState(inputs.Moments).Select(Weights).Collect().Map(weights => Grouped(weights, AllOf(current)));
    }

    private Either<EmError, ValueList<MixtureParameters<T>>> UpdateComponents(
        Func<StepInputs, ValueList<T>, Either<EmError, ValueList<T>>> step,
        StepInputs inputs,
        ValueList<MixtureParameters<T>> current
    )
    {
        RealVector counts = [.. inputs.Moments.Select(own => own.Weight)];
        if (inputs.Prior is null && Components.FirstEmpty(counts, Component) is { } empty)
            return empty;
        return step(inputs with { Noun = Component }, AllOf(current)).Map(all => WithComponents(current, all));
    }
}
