namespace EmFunctional.Models;

/// <summary>A family of distributions for the components of a mixture or the states of a hidden Markov model. Get one from <see cref="Family"/>.</summary>
public abstract class Family<TComponent>
{
    private protected Family(string name) => Name = name;

    /// <summary>A word for the family.</summary>
    public string Name { get; }

    internal virtual bool HasQ => true;

    internal virtual bool CanDraw => true;

    /// <summary>Whether the estimate needs the scatter of the statistics, and not only their mean.</summary>
    internal virtual bool NeedsScatter => true;

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>The family as it applies to this data, or why it cannot be fitted to it.</summary>
    internal virtual Either<EmError, Family<TComponent>> For(Dataset data) => data.Observed().Map(_ => this);

    /// <summary>Checks that valid rows lie in the family's support, and turns them into the table that its passes read.</summary>
    internal abstract Either<EmError, Dataset> Encode(Dataset data);

    /// <summary>The columns of an encoded table whose moments are the statistics.</summary>
    internal abstract Dataset Features(Dataset encoded);

    /// <summary>Prepares the components once, and returns a way to open a pass on each thread. Given a generator, a pass draws missing values.</summary>
    internal abstract Func<Random?, BlockPass> Open(
        Dataset encoded,
        ValueList<TComponent> components,
        IReadOnlyList<RealVector>? centres = null
    );

    /// <summary>Whether the moments are so far from the components that the pass lost digits, and should be redone about their means.</summary>
    internal virtual bool LostDigits(ValueList<TComponent> components, ValueList<Moments> moments) => false;

    /// <summary>Roughly the operations for one row and one component.</summary>
    internal virtual double Work(Dataset encoded) => 40 + 4 * encoded.ColumnCount;

    /// <summary>The size of the terms that cancel in one row's log-density, from which its rounding error follows.</summary>
    internal abstract double Magnitude(TComponent component, Moments moments, Dataset encoded);

    /// <summary>The M-step; or given a generator, a draw from the posterior. A prior is one that the family <see cref="Accepts"/>.</summary>
    internal abstract Either<EmError, ValueList<TComponent>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        Prior? prior,
        Random? random = null
    );

    internal abstract double Q(TComponent component, Moments moments);

    internal abstract IEnumerable<Block> Blocks(ValueList<TComponent> components, ValueList<string> columns);

    /// <summary>The names under which all the components' blocks lie.</summary>
    internal virtual IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) =>
        this.Start(encoded.Subsample(1000, 0), columns, 1, 0, 0)
            .Match(
                start => Blocks(start.Components, columns).Select(block => block.Name.Split('[')[0]).Distinct(),
                _ => []
            );

    internal abstract ValueList<TComponent> Join(ValueList<TComponent> like, IReadOnlyList<Block> blocks);

    /// <summary>The values by which components are ordered and matched.</summary>
    internal abstract RealVector Location(TComponent component);

    internal abstract RealVector Draw(TComponent component, RealVector like, Random random);

    internal virtual bool Accepts(Prior prior) => false;

    /// <summary>A weak conjugate prior on the data's own scale, which keeps the components off the boundary.</summary>
    internal virtual Prior? DefaultPrior(Dataset data, int components) => null;

    /// <summary>The possible complete statistics of one row of the features, for a component.</summary>
    internal virtual IEnumerable<Weighted<Moments>> Completions(TComponent component, RealVector features) =>
        [new(features.Any(double.IsNaN) ? Moments.Of(new double[features.Count]).Scale(0) : Moments.Of(features), 1)];

    internal virtual IEnumerable<Warning> Warnings(ValueList<TComponent> components, RealVector counts, string noun) =>
        [];

    /// <summary>One component from each set of moments, with a failure numbered by its component.</summary>
    private protected static Either<EmError, ValueList<TComponent>> Each(
        ValueList<Moments> moments,
        Func<Moments, Either<EmError, TComponent>> estimate
    ) =>
        moments
            .Select(
                (own, k) =>
                    estimate(own)
                        .MapLeft(error =>
                            error is EmError.Degenerate collapsed
                                ? collapsed with
                                {
                                    Component = k + 1,
                                    Message =
                                        $"Component {k + 1} collapsed. {collapsed.Message} Use a prior, or fewer components.",
                                }
                                : error
                        )
            )
            .Collect();
}
