namespace EmFunctional.Models;

// A family's part in the E-step and the M-step, and its coordinates. It takes all the components at once, since some
// families tie them together.
public abstract partial record Family<TComponent>
{
    /// <summary>A row's rough cost in operations for one component, apart from that of its columns.</summary>
    private const double BaseWork = 40;

    /// <summary>What each column adds to that.</summary>
    private const double WorkPerColumn = 4;

    /// <summary>A log-density's rounding error is taken as this share of the terms that cancel in it.</summary>
    private protected const double RelativeRounding = 2 * Formulas.Epsilon;

    /// <summary>A guess at the size of those terms, where nothing more is known.</summary>
    private const double AssumedSizeOfTerms = 10;

    /// <summary>Whether <see cref="Q"/> can be called.</summary>
    internal virtual bool HasQ => true;

    /// <summary>Whether <see cref="Gradient"/> can be called.</summary>
    internal virtual bool HasGradient => false;

    /// <summary>Whether its statistics are the rows themselves, and so grow with the data.</summary>
    internal virtual bool KeepsRows => false;

    /// <summary>Whether <see cref="Update"/> maximises Q, or only raises it.</summary>
    internal virtual StepKind KindOfUpdate => StepKind.Maximize;

    /// <summary>Whether <see cref="Update"/> can draw from the posterior under a conjugate prior.</summary>
    internal virtual bool CanDrawParameters => false;

    /// <summary>Roughly the operations for one row and one component, from which the chunks' size follows.</summary>
    internal virtual double WorkPerRow => BaseWork + WorkPerColumn * Encoded.ColumnCount;

    /// <summary>The parts of <see cref="Update"/> that can stand alone in a schedule.</summary>
    internal virtual IEnumerable<ComponentStep<TComponent>> ConditionalSteps => [];

    /// <summary>The names of those that the model's own cycle takes in turn, if it is not to take the whole.</summary>
    internal virtual IEnumerable<string> StepsInPlaceOfUpdate => [];

    /// <summary>The names of the components' blocks without their indices: "mean" for "mean[2]".</summary>
    internal virtual IEnumerable<string> BlockNames =>
        Pooled.Successes().SelectMany(one => Blocks([one])).Select(block => block.Name.Split('[')[0]).Distinct();

    /// <summary>Set by a family whose components have covariances that can collapse.</summary>
    private protected CollapseCauses? Causes { get; init; }

    /// <summary>The coordinates of one component, where the components share nothing.</summary>
    private protected virtual Coordinates<TComponent> OfComponent => Coordinates.FromType<TComponent>()!;

    // The E-step.

    /// <summary>
    /// Does the work that all threads share, and returns a function that opens a pass for one of them.
    /// </summary>
    /// <param name="components">The components whose densities the passes take.</param>
    /// <param name="centred">The statistics of a pass that <see cref="LostDigits"/>, about whose means to sum.</param>
    internal abstract OpenPass Passes(ValueList<TComponent> components, PartStatistics? centred = null);

    /// <summary>Whether the statistics are so far from the components that the pass should be made again.</summary>
    internal virtual bool LostDigits(ValueList<TComponent> components, PartStatistics statistics) => false;

    /// <summary>The expected number of observed rows in each component.</summary>
    internal abstract RealVector CountsIn(PartStatistics statistics);

    /// <summary>The likely rounding error of the log-likelihood of the rows that have these statistics.</summary>
    internal virtual double Rounding(ValueList<TComponent> components, PartStatistics statistics) =>
        RelativeRounding * AssumedSizeOfTerms * CountsIn(statistics).Sum();

    /// <summary>
    /// For Louis' formula: a component → the complete statistics that one row may have in it, with their probabilities.
    /// Only a mixture asks, so a family that <see cref="IsMixture"/> need not say.
    /// </summary>
    internal virtual Func<int, IEnumerable<Weighted<PartStatistics>>> Completions(
        int row,
        ValueList<TComponent> components
    ) => _ => [];

    // The M-step.

    /// <summary>
    /// Components that are better for these statistics than the current ones, and the best if it can.
    /// </summary>
    internal abstract Either<EmError, ValueList<TComponent>> Update(StepInputs inputs, ValueList<TComponent> current);

    /// <summary>Runs <see cref="Update"/> or a part of it, and traces any collapse to its cause.</summary>
    internal Either<EmError, ValueList<TComponent>> Take(
        FamilyStep<TComponent> step,
        StepInputs inputs,
        ValueList<TComponent> current
    )
    {
        // Only a prior can give an estimate to a component with no rows.
        if (inputs.Prior is null && Components.FirstEmpty(CountsIn(inputs.Statistics), inputs.Noun) is { } empty)
            return empty;

        var estimate = step(inputs, current);
        return inputs.TracesCollapse && Causes is not null
            ? Causes.Check(estimate, current, own => AsNormal(own)!, inputs.Noun)
            : estimate;
    }

    /// <summary>Σ w log f over the rows and the components, up to a constant.</summary>
    internal abstract double Q(PartStatistics statistics, ValueList<TComponent> components);

    /// <summary>The slope of that in each value of the blocks.</summary>
    internal virtual IEnumerable<double> Gradient(PartStatistics statistics, ValueList<TComponent> components) => [];

    /// <summary>Whether <see cref="Update"/> has a closed form under the prior.</summary>
    internal virtual bool IsConjugate(Prior prior) => false;

    /// <summary>A weak conjugate prior on the data's own scale, if the family has one.</summary>
    internal virtual Prior? ConjugatePrior(int components) => null;

    /// <summary>The statistics in which each of k components has a share of every row.</summary>
    internal virtual PartStatistics ImaginaryRows(int k, double share) =>
        this.StatisticsOf([.. Enumerable.Repeat(Pooled.OrThrow(), k)], (row, _) => share * Data.Weight(row));

    // The components.

    /// <summary>The components as named blocks of coordinates.</summary>
    internal virtual IEnumerable<Block> Blocks(ValueList<TComponent> components)
    {
        var coordinates = OfComponent;
        return components.SelectMany((own, k) => coordinates.Blocks(own).Select(block => block.WithIndex(k + 1)));
    }

    /// <summary>The reverse of <see cref="Blocks"/>, for components of the shape of <paramref name="like"/>.</summary>
    internal virtual ValueList<TComponent> FromBlocks(ValueList<TComponent> like, IReadOnlyList<Block> blocks)
    {
        var coordinates = OfComponent;
        return [.. blocks.Chunk(blocks.Count / like.Count).Select((own, k) => coordinates.FromBlocks(like[k], own))];
    }

    /// <summary>Blocks that follow from <see cref="Blocks"/>, for priors and reports.</summary>
    internal virtual IEnumerable<Block> ImpliedBlocks(ValueList<TComponent> components) => [];

    /// <summary>The values by which components are ordered.</summary>
    internal virtual RealVector Location(TComponent component) => OfComponent.Values(component);

    /// <summary>A component and one of a reference, by their indices → how unlike they are.</summary>
    internal virtual Func<int, int, double> Distances(ValueList<TComponent> components, ValueList<TComponent> reference)
    {
        var (own, wanted) = (components.Map(AsNormal), reference.Map(AsNormal));
        return own[0] is null
            ? LabelOrder.DistancesBetween([.. components.Select(Location)], [.. reference.Select(Location)])
            : (k, place) => LabelOrder.Bhattacharyya(own[k]!, wanted[place]!);
    }

    /// <summary>A component with any parts of its own in the order in which a fit reports them.</summary>
    internal virtual TComponent InOwnOrder(TComponent component) => component;

    /// <summary>Where components have several sets of coordinates, those nearest to a reference's.</summary>
    internal virtual ValueList<TComponent> DescribedLike(
        ValueList<TComponent> components,
        ValueList<TComponent> reference
    ) => [.. components.Select(InOwnOrder)];

    /// <summary>Where fitted components lie on a bound that the family sets.</summary>
    internal virtual IEnumerable<Warning> BoundaryWarnings(ValueList<TComponent> components, ComponentNoun noun) => [];

    /// <summary>Reasons to doubt fitted components.</summary>
    /// <param name="components">The components.</param>
    /// <param name="counts">The expected number of rows in each.</param>
    /// <param name="statistics">Gives their statistics, at the cost of a pass.</param>
    /// <param name="noun">What messages call one.</param>
    internal virtual IEnumerable<Warning> Warnings(
        ValueList<TComponent> components,
        RealVector counts,
        Func<PartStatistics> statistics,
        ComponentNoun noun
    ) =>
        components.Count == 1
            ? []
            : Footings(components, counts).SelectMany(footing => footing.Warnings(counts.Sum(), noun));

    /// <summary>
    /// What each component's spread rests on, given its expected rows. There are none if it cannot collapse.
    /// </summary>
    internal virtual IEnumerable<Footing> Footings(ValueList<TComponent> components, RealVector counts) =>
        components.Select(AsNormal).OfType<NormalParameters>().ToValueList() is [var first, ..] normals
            ? Footing.OfNormals(normals, counts, RowsNeeded(first.Mean.Count), WidthOf)
            : [];

    /// <summary>The width in a column of a component that <see cref="AsNormal"/> gave.</summary>
    private protected virtual Width WidthOf(NormalParameters component, int column) =>
        Data.WidthOf(column, component.Covariance[column, column], 1 / component.Covariance.Precision[column, column]);

    /// <summary>
    /// The normal with a component's centre and spread, if it has a spread that can shrink to nothing.
    /// </summary>
    private protected virtual NormalParameters? AsNormal(TComponent component) => null;

    /// <summary>The fewest rows that give such a component its own parameters, in d columns.</summary>
    private protected virtual int RowsNeeded(int d) => d + 1;
}
