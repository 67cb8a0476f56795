namespace EmFunctional.Models;

/// <summary>
/// A family of distributions for the components of a mixture or the states of a hidden Markov model. Get one from
/// <see cref="Family"/>.
/// </summary>
public abstract class Family<TComponent>
{
    /// <summary>A row's rough cost in operations for one component, apart from that of its columns.</summary>
    private const double BaseWork = 40;

    /// <summary>What each column adds to that.</summary>
    private const double WorkPerColumn = 4;

    /// <summary>Any component shows the names of its blocks, so one that is fitted to this many rows serves.</summary>
    private const int RowsToFindNames = 1000;

    /// <summary>A log-density's rounding error is taken as this share of the terms that cancel in it.</summary>
    private const double RelativeRounding = 2 * Formulas.Epsilon;

    private protected Family(string name) => Name = name;

    /// <summary>A word for the family.</summary>
    public string Name { get; }

    /// <summary>The structure of a normal family's covariances; null for any other family.</summary>
    public virtual CovarianceStructure? Structure => null;

    /// <summary>Whether <see cref="Q"/> can be called.</summary>
    internal virtual bool HasQ => true;

    /// <summary>Whether <see cref="Draw"/> can be called.</summary>
    internal virtual bool CanDraw => true;

    /// <summary>Whether the estimate needs the scatter of the statistics, and not only their mean.</summary>
    internal virtual bool NeedsScatter => true;

    /// <summary>Whether it needs the scatter's entries off the diagonal too.</summary>
    internal virtual bool NeedsProducts => NeedsScatter;

    /// <summary>Whether a mixture of the family has a noise component too.</summary>
    internal bool HasNoise { get; private protected init; }

    /// <summary>
    /// The sets of moments that each component has. It is more than one where a component is itself a mixture.
    /// </summary>
    internal virtual int MomentsPerComponent => 1;

    /// <summary>Whether <see cref="Update"/> maximises Q, or only raises it.</summary>
    internal virtual StepKind KindOfUpdate => StepKind.Maximize;

    /// <summary>Whether <see cref="Estimate"/> can draw from the posterior under a conjugate prior.</summary>
    internal virtual bool CanDrawParameters => true;

    /// <summary>Whether a constraint keeps the likelihood bounded, whatever the data.</summary>
    internal virtual bool PreventsCollapse => false;

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>A value that is equal for families that give the same model of this size.</summary>
    internal virtual object ModelKey(int components, int columns) => this;

    // The data.

    /// <summary>The family as it applies to this data, or why it cannot be fitted to it.</summary>
    internal virtual Either<EmError, Family<TComponent>> AdaptTo(Dataset data) => data.Observed().Map(_ => this);

    /// <summary>
    /// Checks that valid rows lie in the family's support, and turns them into the table that its passes read.
    /// </summary>
    internal abstract Either<EmError, Dataset> Encode(Dataset data);

    /// <summary>The columns of an encoded table whose moments are the sufficient statistics.</summary>
    internal abstract Dataset Features(Dataset encoded);

    // The E-step.

    /// <summary>
    /// Does the work that all threads share, and returns a function that opens a pass for one of them.
    /// </summary>
    /// <param name="encoded">The rows.</param>
    /// <param name="components">The components whose densities the passes take.</param>
    /// <param name="centres">The points about which sums are taken, if not the components' means.</param>
    internal abstract OpenPass PreparePasses(
        Dataset encoded,
        ValueList<TComponent> components,
        IReadOnlyList<RealVector>? centres = null
    );

    /// <summary>
    /// Whether the moments are so far from the components that the pass lost digits, and should be redone about their
    /// means.
    /// </summary>
    internal virtual bool LostDigits(ValueList<TComponent> components, ValueList<Moments> moments) => false;

    /// <summary>Roughly the operations for one row and one component, from which the chunks' size follows.</summary>
    internal virtual double WorkPerRow(Dataset encoded) => BaseWork + WorkPerColumn * encoded.ColumnCount;

    /// <summary>
    /// The size of the terms that cancel in one row's log-density. Its rounding error follows from it.
    /// </summary>
    internal abstract double SizeOfTerms(TComponent component, Moments moments, Dataset encoded);

    /// <summary>The likely rounding error of the log-likelihood of the rows that have these moments.</summary>
    internal virtual double Rounding(ValueList<TComponent> components, ValueList<Moments> moments, Dataset encoded)
    {
        var size = 0.0;
        for (var k = 0; k < moments.Count; k++)
        {
            if (moments[k].Weight != 0)
                size += moments[k].Weight * SizeOfTerms(components[k], moments[k], encoded);
        }
        return RelativeRounding * size;
    }

    /// <summary>
    /// For Louis' formula, the possible complete statistics of one row of features under a component.
    /// </summary>
    internal virtual IEnumerable<Weighted<Moments>> Completions(TComponent component, RealVector features)
    {
        if (!features.Any(double.IsNaN))
            return [Weighted.Of(Moments.Of(features))];

        var nothing = Moments.Of(new double[features.Count]).Scale(0);
        return [Weighted.Of(nothing)];
    }

    // The M-step.

    /// <summary>The M-step; or given a generator, a draw from the posterior.</summary>
    /// <param name="moments">Each component's expected statistics.</param>
    /// <param name="columns">The data's names, for messages.</param>
    /// <param name="noun">What messages call a component.</param>
    /// <param name="prior">Null, or a prior for which <see cref="IsConjugate"/> holds.</param>
    /// <param name="random">The generator, for a draw.</param>
    internal abstract Either<EmError, ValueList<TComponent>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        ComponentNoun noun,
        Prior? prior,
        Random? random = null
    );

    /// <summary>The M-step of a run. Where there is no closed form, it goes on from the current components.</summary>
    internal virtual Either<EmError, ValueList<TComponent>> Update(StepInputs inputs, ValueList<TComponent> current) =>
        Estimate(inputs.Moments, inputs.Columns, inputs.Noun, inputs.Prior);

    /// <summary>The parts of <see cref="Update"/> that can stand alone in a schedule.</summary>
    internal virtual IEnumerable<ComponentStep<TComponent>> ConditionalSteps(ValueList<string> columns) => [];

    /// <summary>The names of those that the model's own cycle takes in turn, if it is not to take the whole.</summary>
    internal virtual IEnumerable<string> StepsInPlaceOfUpdate => [];

    /// <summary>Σ w log f over the rows that have these moments, up to a constant.</summary>
    internal abstract double Q(TComponent component, Moments moments);

    /// <summary>Q of all the components. One with no rows adds nothing.</summary>
    internal virtual double TotalQ(ValueList<TComponent> components, ValueList<Moments> moments)
    {
        var sum = 0.0;
        for (var k = 0; k < moments.Count; k++)
        {
            if (moments[k].Weight != 0)
                sum += Q(components[k], moments[k]);
        }
        return sum;
    }

    /// <summary>
    /// The most that <see cref="Q"/> can be for one component of its own, or −∞ if none fits the rows.
    /// </summary>
    internal virtual double BestQ(Moments moments, ValueList<string> columns) =>
        Estimate([moments], columns, ComponentNoun.Component, prior: null)
            .Map(components => Q(components[0], moments))
            .IfLeft(double.NegativeInfinity);

    /// <summary>Whether <see cref="Estimate"/> has a closed form under the prior.</summary>
    internal virtual bool IsConjugate(Prior prior) => false;

    /// <summary>A weak conjugate prior on the data's own scale, which keeps the components off the boundary.</summary>
    internal virtual Prior? DefaultPrior(Dataset data, int components) => null;

    // The components.

    /// <summary>The weight of each of k clusters, and its component; see <see cref="Starts.FromClusters"/>.</summary>
    internal virtual Either<EmError, (RealVector Counts, ValueList<TComponent> Components)> Start(
        Dataset encoded,
        ValueList<string> columns,
        ComponentNoun noun,
        int k,
        int index,
        Seed seed,
        int window = 1
    ) => Starts.FromClusters(this, encoded, columns, noun, k, index, seed, window);

    /// <summary>The components as named blocks of coordinates.</summary>
    internal abstract IEnumerable<Block> Blocks(ValueList<TComponent> components, ValueList<string> columns);

    /// <summary>The reverse of <see cref="Blocks"/>, for components of the shape of <paramref name="like"/>.</summary>
    internal abstract ValueList<TComponent> FromBlocks(ValueList<TComponent> like, IReadOnlyList<Block> blocks);

    /// <summary>Blocks that follow from <see cref="Blocks"/>, for priors and reports.</summary>
    internal virtual IEnumerable<Block> ImpliedBlocks(ValueList<TComponent> components, ValueList<string> columns) =>
        [];

    /// <summary>Where components have several sets of coordinates, those nearest to a reference's.</summary>
    internal virtual ValueList<TComponent> DescribedLike(
        ValueList<TComponent> components,
        ValueList<TComponent> reference
    ) => components;

    /// <summary>The names of the components' blocks without their indices: "mean" for "mean[2]".</summary>
    internal virtual IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns)
    {
        var sample = encoded.Subsample(RowsToFindNames, seed: 0);
        if (!Start(sample, columns, ComponentNoun.Component, k: 1, index: 0, seed: 0).TryGet(out var start, out _))
            return [];

        return Blocks(start.Components, columns).Select(block => block.Name.Split('[')[0]).Distinct();
    }

    /// <summary>The normals that a component consists of, one for each of its sets of moments.</summary>
    internal virtual IEnumerable<NormalParameters> NormalsIn(TComponent component) =>
        component is NormalParameters normal ? [normal] : [];

    /// <summary>The values by which components are ordered and matched.</summary>
    internal abstract RealVector Location(TComponent component);

    /// <summary>A component with any parts of its own in the order in which a fit reports them.</summary>
    internal virtual TComponent InOwnOrder(TComponent component) => component;

    /// <summary>The mean of each column, or the probability of a success or of each level; empty if unknown.</summary>
    internal virtual RealVector Mean(TComponent component) => Location(component);

    /// <summary>Draws a row from a component. Any trials or covariates come from <paramref name="like"/>.</summary>
    internal abstract RealVector Draw(TComponent component, RealVector like, Random random);

    /// <summary>Where fitted components lie on a bound that the family sets.</summary>
    internal virtual IEnumerable<Warning> BoundaryWarnings(
        ValueList<TComponent> components,
        ValueList<string> columns,
        ComponentNoun noun
    ) => [];

    /// <summary>Reasons to doubt fitted components, given the expected number of rows in each.</summary>
    internal virtual IEnumerable<Warning> Warnings(
        ValueList<TComponent> components,
        RealVector counts,
        ComponentNoun noun
    ) => [];
}
