using System.Numerics.Tensors;

namespace EmFunctional.Models;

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
        MixtureDefinition<TComponent>
            .Of(data, family, components, threads)
            .Map(definition => new Mixture<TComponent>(definition));

    /// <summary>
    /// The model of data larger than memory. Each pass enumerates <paramref name="chunks"/> once, so the source must yield the same ones
    /// each time. Starts, levels and the default prior come from the first chunk, which should be typical.
    /// </summary>
    public static Either<EmError, Mixture<TComponent>> FromChunks<TComponent>(
        IEnumerable<Dataset> chunks,
        Family<TComponent> family,
        int components,
        int threads = 0
    ) =>
        MixtureDefinition<TComponent>
            .Of(
                chunks.FirstOrDefault(chunk => chunk.RowCount > 0) ?? Dataset.FromColumns(),
                family,
                components,
                threads
            )
            .Map(first =>
            {
                IEnumerable<Dataset> Encoded()
                {
                    var number = 0;
                    foreach (var chunk in chunks.Where(chunk => chunk.RowCount > 0))
                    {
                        number++;
                        var encoded = chunk
                            .Valid()
                            .Bind(first.Family.Encode)
                            .MapLeft(error => error with { Message = $"In chunk {number}: {error}" })
                            .OrThrow();
                        if (chunk.ColumnCount != first.Data.ColumnCount)
                            throw new EmException(
                                new EmError.InvalidData(
                                    $"Chunk {number} has {chunk.ColumnCount} columns, but the first has {first.Data.ColumnCount}."
                                )
                            );
                        yield return chunk.Weights is null && !chunk.HasMissing
                            ? encoded
                            : encoded.Where(chunk.IsInformative);
                    }
                    if (number == 0)
                        throw new EmException(
                            new EmError.InvalidData(
                                "The source yielded no rows. It must yield the same chunks on every pass."
                            )
                        );
                }

                return new Mixture<TComponent>(first with { Stream = Encoded() });
            });

    /// <summary>Fits each number of components and ranks them. One that converged without a spurious component beats any other.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="components">The numbers to try. Those that the data cannot support are left out.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="fit">How to fit each, given a rule to add to its own: that ends a fit which after 200 iterations still trails the best so far by 10.</param>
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
        var tried = new List<Either<EmError, MixtureCandidate<TComponent>>>();
        foreach (var k in components)
        {
            var toBeat = tried
                .Rights()
                .Where(candidate => candidate.Flaws == 0)
                .Select(candidate => candidate[criterion])
                .Append(double.PositiveInfinity)
                .Min();
            tried.Add(
                from model in Create(data, family, k, threads)
                let rows = data.Informative().TotalWeight
                let hopeless = Stop.When(
                    (State<MixtureParameters<TComponent>> state) =>
                        state.Iteration >= 200
                        && state.Iteration % 50 == 0
                        && new[] { state }.ToFit() is var sofar
                        && (criterion == Criterion.Aic ? model.Aic(sofar) : model.Bic(sofar, rows)) > toBeat + 10,
                    Status.IterationLimit,
                    "hopeless"
                )
                from fitted in fit?.Invoke(model, hopeless) ?? model.Fit(stop: Stop.Default | hopeless)
                from scored in model.Estep(fitted.Parameters)
                select new MixtureCandidate<TComponent>(model, fitted, rows)
            );
        }
        ArgumentOutOfRangeException.ThrowIfZero(tried.Count, nameof(components));
        return tried.All(candidate => candidate.IsLeft)
            ? tried.Collect()
            : tried
                .Rights()
                .OrderBy(candidate => candidate.Flaws)
                .ThenBy(candidate => candidate[criterion])
                .ToValueList();
    }

    /// <summary>Each row's likeliest component, memberships and log-density. The rows need not be those that were fitted.</summary>
    /// <returns>The prediction, or the row that lies outside the support of every component.</returns>
    public static Either<EmError, MixturePrediction> Predict<TComponent>(
        MixtureParameters<TComponent> parameters,
        Dataset data,
        Family<TComponent> family
    ) =>
        data.Valid()
            .Bind(family.Encode)
            .Bind(encoded =>
                EmResult.Try<MixturePrediction>(() =>
                {
                    var (k, densities, labels) = (
                        parameters.Weights.Count,
                        new double[data.RowCount],
                        new int[data.RowCount]
                    );
                    var memberships = new double[(long)data.RowCount * k];
                    new MixturePass<TComponent>(family, 1).Each(encoded, parameters, (i, logDensity, shares) =>
                    {
                        (densities[i], labels[i]) = (logDensity, TensorPrimitives.IndexOfMax(shares));
                        shares.CopyTo(memberships.AsSpan(i * k));
                    });
                    return Array.FindIndex(densities, value => !double.IsFinite(value)) is >= 0 and var row
                        ? new EmError.InvalidData($"The values in row {row + 1} are impossible under every component.")
                        {
                            Row = row + 1,
                        }
                        : new MixturePrediction([.. labels], RealMatrix.Of(data.RowCount, k, memberships), densities);
                })
            );

    /// <summary>Draws rows.</summary>
    /// <param name="parameters">The truth.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="like">Rows whose names the result takes, and through whose trials or covariates it cycles where the family has any.</param>
    /// <exception cref="ArgumentException">The family is your own and has no sampler, or needs trials from <paramref name="like"/>.</exception>
    public static Dataset Sample<TComponent>(
        MixtureParameters<TComponent> parameters,
        int count,
        Family<TComponent> family,
        Seed seed = default,
        Dataset? like = null
    ) => family.Sample(count, seed, like, parameters.Pick);
}
