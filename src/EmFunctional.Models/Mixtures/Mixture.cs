using System.Numerics.Tensors;

namespace EmFunctional.Models;

// To follow a fit through the source: MixtureDefinition has the model's steps, and its E-step is MixturePass. That
// gets log-densities from the family's BlockPass (for normals, NormalPass), and memberships from Kernel.Normalize.

/// <summary>Builds finite mixtures, chooses their size, and applies them to new rows.</summary>
public static class Mixture
{
    /// <summary>The model of a table. Rows with no weight or no values are left out.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="components">Their number, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, Mixture<TComponent>> Create<TComponent>(
        Dataset data,
        Family<TComponent> family,
        int components,
        int threads = 0
    ) =>
        from definition in MixtureDefinition<TComponent>.Create(data, family, components, threads)
        select new Mixture<TComponent>(definition);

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

        return from definition in MixtureDefinition<TComponent>.Create(first, family, components, threads)
            let stream = ChunkStream.Encode(chunks, definition.Family, definition.Data.ColumnCount)
            select new Mixture<TComponent>(definition with { Stream = stream });
    }

    /// <summary>
    /// Fits each number of components and ranks them. One that converged without a spurious component beats any other.
    /// </summary>
    /// <param name="data">The rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="components">The numbers to try. Those that the data cannot support are left out.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="fit">
    /// How to fit each, given a rule to add to its own. The rule ends a fit which after 200 iterations still trails the
    /// best so far by 10. Without this function, short runs first rule out the sizes that have no chance.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public static Either<EmError, ValueList<MixtureCandidate<TComponent>>> Choose<TComponent>(
        Dataset data,
        Family<TComponent> family,
        IEnumerable<int> components,
        Criterion criterion = Criterion.Bic,
        Func<Mixture<TComponent>, Stop, Either<EmError, Fit<MixtureParameters<TComponent>>>>? fit = null,
        int threads = 0
    )
    {
        var choice = new MixtureChoice<TComponent>(data, criterion, constrain: mixture => mixture, Fit)
        {
            MayScreen = fit is null,
        };
        return choice.Search([family], components, threads);

        Either<EmError, Fit<MixtureParameters<TComponent>>> Fit(Mixture<TComponent> mixture, object _, Stop hopeless) =>
            fit?.Invoke(mixture, hopeless) ?? mixture.Fit(stop: Stop.Default | hopeless);
    }

    /// <summary>
    /// <see cref="Choose"/> over several families, such as a normal one for each of <see cref="Family.AllStructures"/>.
    /// Of those that are the same model, as many are for one component or one column, only the first is fitted.
    /// </summary>
    /// <param name="data">The rows.</param>
    /// <param name="families">The families to try.</param>
    /// <param name="components">The numbers to try with each.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="constrain">Gives each mixture a prior or holds. The criteria do not count what is held.</param>
    /// <param name="fit">
    /// How to fit the result, given a rule to add to its own. Only the models that short runs show to have a chance are
    /// passed to it. The others are returned as those runs left them.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <param name="seed">The randomness of the starts.</param>
    /// <param name="observe">Called with each model as its short runs end, for progress.</param>
    /// <param name="cancellation">Ends the search with the fits so far.</param>
    /// <inheritdoc cref="Choose" path="/returns"/>
    public static Either<EmError, ValueList<MixtureCandidate<TComponent>>> Search<TComponent>(
        Dataset data,
        IEnumerable<Family<TComponent>> families,
        IEnumerable<int> components,
        Criterion criterion = Criterion.Bic,
        Func<Mixture<TComponent>, Model<MixtureParameters<TComponent>, MixtureStatistics>>? constrain = null,
        Func<
            Model<MixtureParameters<TComponent>, MixtureStatistics>,
            Stop,
            Either<EmError, Fit<MixtureParameters<TComponent>>>
        >? fit = null,
        int threads = 0,
        Seed seed = default,
        Action<MixtureCandidate<TComponent>>? observe = null,
        CancellationToken cancellation = default
    )
    {
        Family<TComponent>[] all = [.. families];
        ArgumentOutOfRangeException.ThrowIfZero(all.Length, nameof(families));

        constrain ??= mixture => mixture;
        fit ??= (model, hopeless) => model.Fit(stop: Stop.Default | hopeless, seed: seed, cancellation: cancellation);
        var choice = new MixtureChoice<TComponent>(data, criterion, constrain, (_, model, stop) => fit(model, stop))
        {
            Seed = seed,
            Observe = observe,
            Cancellation = cancellation,
        };
        return choice.Search(all, components, threads);
    }

    /// <summary>
    /// Each row's likeliest component, memberships and log-density. The rows need not be those that were fitted.
    /// </summary>
    /// <returns>The prediction, or the row that lies outside the support of every component.</returns>
    public static Either<EmError, MixturePrediction> Predict<TComponent>(
        MixtureParameters<TComponent> parameters,
        Dataset data,
        Family<TComponent> family
    ) =>
        from rows in parameters.Columns.Match(FittedColumns.All, data)
        from encoded in rows.Valid().Bind(family.Encode)
        from prediction in EmResult.Try(() => PredictEncoded(parameters, encoded, family))
        select prediction;

    /// <summary>Draws rows.</summary>
    /// <param name="parameters">The truth.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="like">
    /// Rows whose names the result takes, and through whose trials or covariates it cycles where the family has any.
    /// </param>
    /// <exception cref="ArgumentException">
    /// The family is your own and has no sampler, or needs trials from <paramref name="like"/>.
    /// </exception>
    public static Dataset Sample<TComponent>(
        MixtureParameters<TComponent> parameters,
        int count,
        Family<TComponent> family,
        Seed seed = default,
        Dataset? like = null
    ) => family.Sample(count, seed, like, parameters.Columns, (row, random) => parameters.DrawRow(family, row, random));

    private static Either<EmError, MixturePrediction> PredictEncoded<TComponent>(
        MixtureParameters<TComponent> parameters,
        Dataset encoded,
        Family<TComponent> family
    )
    {
        var n = encoded.RowCount;
        var k = parameters.SourceCount;
        var labels = new int[n];
        var logDensities = new double[n];
        var memberships = new double[(long)n * k];

        void Record(int row, double logDensity, ReadOnlySpan<double> ofRow)
        {
            labels[row] = TensorPrimitives.IndexOfMax(ofRow);
            logDensities[row] = logDensity;
            ofRow.CopyTo(memberships.AsSpan(row * k));
        }
        new MixturePass<TComponent>(family, Threads: 1).ForEachRow(encoded, parameters, Record);

        var impossible = Array.FindIndex(logDensities, value => !double.IsFinite(value));
        if (impossible >= 0)
            return EmError.InvalidData.InRow("The values", impossible + 1, "are impossible under every component.");

        return new MixturePrediction([.. labels], RealMatrix.Of(n, k, memberships), logDensities);
    }
}
