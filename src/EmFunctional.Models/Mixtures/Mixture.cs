namespace EmFunctional.Models;

// To follow a fit through the source: LatentDefinition has the model's steps, and its E-step is MixturePass. That gets
// log-densities from the family's BlockPass (for normals, NormalPass), and memberships from the Kernel.

/// <summary>Builds finite mixtures, chooses their size, and applies them to new rows.</summary>
public static class Mixture
{
    /// <summary>
    /// A choice that is given no sizes begins with those up to this, and goes on if the last ones win.
    /// </summary>
    public const int UsualMostComponents = 9;

    /// <summary>A mixture that has no data yet.</summary>
    /// <param name="family">The components' family.</param>
    /// <param name="components">Their number, from 1 to 1,000.</param>
    public static MixtureSpec<TComponent> Of<TComponent>(Family<TComponent> family, int components) =>
        new(new(family, components, ComponentNoun.Component));

    /// <summary>That mixture of a table. Rows with no weight or no values are left out.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="components">Their number, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, Mixture<TComponent>> Create<TComponent>(
        Dataset data,
        Family<TComponent> family,
        int components,
        int threads = 0
    ) => Of(family, components).Bind(data, threads);

    /// <summary>
    /// The model of data larger than memory. Each pass enumerates <paramref name="chunks"/> once, so the source must
    /// yield the same ones each time. Starts, levels and the default prior come from the first chunk, which should be
    /// typical.
    /// </summary>
    public static Either<EmError, Mixture<TComponent>> FromChunks<TComponent>(
        IEnumerable<Dataset> chunks,
        Family<TComponent> family,
        int components,
        int threads = 0
    )
    {
        var first = chunks.FirstOrDefault(chunk => chunk.RowCount > 0) ?? Dataset.FromColumns();
        if (first.Weights is not null)
        {
            chunks = ChunkStream.OnOneScale(chunks);
            first = chunks.First(chunk => chunk.RowCount > 0);
        }

        var form = new LatentForm<TComponent>(family, components, ComponentNoun.Component);
        return from table in form.Arrange(first)
            from definition in MixtureDefinition<TComponent>.Create(form, table, threads)
            from streamed in definition.OfPart(ChunkStream.Bind(chunks, definition.Rows), totalWeight: null)
            select new Mixture<TComponent>(streamed, kind: family);
    }

    /// <summary><see cref="Models.Choose.Among"/> mixtures of one family.</summary>
    public static Either<
        EmError,
        ValueList<Candidate<Mixture<TComponent>, MixtureParameters<TComponent>>>
    > Choose<TComponent>(
        Dataset data,
        Family<TComponent> family,
        IEnumerable<int>? components = null,
        Criterion criterion = Criterion.Bic,
        Func<Mixture<TComponent>, Model<MixtureParameters<TComponent>, LatentStatistics>>? constrain = null,
        int threads = 0
    ) => Search(data, [family], components, criterion, constrain, threads);

    /// <summary>
    /// The same over several families, such as a normal one for each of <see cref="Family.AllStructures"/>.
    /// </summary>
    public static Either<
        EmError,
        ValueList<Candidate<Mixture<TComponent>, MixtureParameters<TComponent>>>
    > Search<TComponent>(
        Dataset data,
        IEnumerable<Family<TComponent>> families,
        IEnumerable<int>? components = null,
        Criterion criterion = Criterion.Bic,
        Func<Mixture<TComponent>, Model<MixtureParameters<TComponent>, LatentStatistics>>? constrain = null,
        int threads = 0
    ) =>
        new Search<Mixture<TComponent>, MixtureParameters<TComponent>, LatentStatistics>(criterion, constrain, threads)
        {
            GoesOn = components is null,
        }.Among(
            from k in components ?? Enumerable.Range(1, UsualMostComponents)
            from family in families
            select Of(family, k),
            data
        );

    /// <summary>
    /// Each row's likeliest component, memberships and log-density. The rows need not be those that were fitted.
    /// </summary>
    /// <returns>The prediction, or the row that lies outside the support of every component.</returns>
    public static Either<EmError, MixturePrediction> Predict<TComponent>(
        MixtureParameters<TComponent> parameters,
        Dataset data,
        Family<TComponent> family
    ) => SpecOf(parameters, family).PredictInFull(parameters, data);

    /// <summary>Draws rows, as <see cref="MixtureSpec{TComponent}.Sample"/> does.</summary>
    public static Dataset Sample<TComponent>(
        MixtureParameters<TComponent> parameters,
        int count,
        Family<TComponent> family,
        Seed seed = default,
        Dataset? like = null
    ) => SpecOf(parameters, family).Sample(parameters, count, seed, like);

    private static MixtureSpec<T> SpecOf<T>(MixtureParameters<T> parameters, Family<T> family) =>
        new(LatentForm<T>.Of(parameters, family, ComponentNoun.Component));
}
