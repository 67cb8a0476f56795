namespace EmFunctional.Models;

/// <summary>Builds finite mixtures, chooses their size, and applies them to new rows.</summary>
public static class Mixture
{
    /// <summary>The model of a table. Rows with no weight or no values are left out.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="components">Their number, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, Mixture<TComponent>> Create<TComponent>(Dataset data, Family<TComponent> family, int components, int threads = 0) =>
        MixtureDefinition<TComponent>.Of(data, family, components, threads).Map(definition => new Mixture<TComponent>(definition));

    /// <summary>
    /// The model of data larger than memory. Each pass enumerates <paramref name="chunks"/> once, so the source must yield the same ones
    /// each time. Starts, levels and the default prior come from the first chunk, which should be typical.
    /// </summary>
    public static Either<EmError, Mixture<TComponent>> FromChunks<TComponent>(IEnumerable<Dataset> chunks, Family<TComponent> family, int components, int threads = 0) =>
        MixtureDefinition<TComponent>.Of(chunks.FirstOrDefault(chunk => chunk.Count > 0) ?? Dataset.FromColumns(), family, components, threads).Map(first =>
        {
            IEnumerable<Dataset> Encoded()
            {
                var number = 0;
                foreach (var chunk in chunks.Where(chunk => chunk.Count > 0))
                {
                    number++;
                    var encoded = chunk.Valid().Bind(first.Family.Encode).MapLeft(error => error with { Message = $"In chunk {number}: {error}" }).OrThrow();
                    if (chunk.Width != first.Data.Width) throw new EmException(new EmError.InvalidData($"Chunk {number} has {chunk.Width} columns, but the first has {first.Data.Width}."));
                    yield return chunk.Weights is null && !chunk.HasMissing ? encoded : encoded.Where(chunk.IsInformative);
                }
                if (number == 0) throw new EmException(new EmError.InvalidData("The source yielded no rows. It must yield the same chunks on every pass."));
            }

            return new Mixture<TComponent>(first with { Stream = Encoded() });
        });

    /// <summary>Fits each number of components and ranks them. One that converged without a spurious component beats any other.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="family">The components' family.</param>
    /// <param name="components">The numbers to try. Those that the data cannot support are left out.</param>
    /// <param name="criterion">What to minimise; by default BIC.</param>
    /// <param name="fit">How to fit each, given a rule to add to its own: that ends a fit which after 200 iterations still trails the best so far by 10.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public static Either<EmError, ValueList<MixtureCandidate<TComponent>>> Choose<TComponent>(
        Dataset data, Family<TComponent> family, IEnumerable<int> components, Func<Criteria, double>? criterion = null,
        Func<Mixture<TComponent>, Stop, Either<EmError, Fit<MixtureParameters<TComponent>>>>? fit = null, int threads = 0)
    {
        var (score, tried) = (criterion ?? (criteria => criteria.Bic), new List<Either<EmError, MixtureCandidate<TComponent>>>());
        static int Flaws(MixtureCandidate<TComponent> candidate) => (candidate.Fit.Status switch { Status.Converged => 0, Status.IterationLimit or Status.Cancelled => 2, _ => 4 })
            + (candidate.Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious) ? 1 : 0);
        foreach (var k in components)
        {
            var toBeat = tried.Rights().Where(candidate => Flaws(candidate) == 0).Select(candidate => score(candidate.Criteria)).Append(double.PositiveInfinity).Min();
            tried.Add(
                from model in Create(data, family, k, threads)
                let hopeless = Stop.When(
                    (State<MixtureParameters<TComponent>> state) => state.Iteration >= 200 && state.Iteration % 50 == 0
                        && score(Criteria.Of(state.LogLikelihood.GetValueOrDefault(), model.DegreesOfFreedom(state.Parameters), data.TotalWeight, 0)) > toBeat + 10,
                    Status.IterationLimit, "hopeless")
                from fitted in fit?.Invoke(model, hopeless) ?? model.Fit(stop: Stop.Default | hopeless)
                from criteria in model.Criteria(fitted.Parameters)
                select new MixtureCandidate<TComponent>(model, fitted, criteria));
        }
        ArgumentOutOfRangeException.ThrowIfZero(tried.Count, nameof(components));
        return tried.All(candidate => candidate.IsLeft) ? tried.Collect() : ValueList.Create([.. tried.Rights().OrderBy(Flaws).ThenBy(candidate => score(candidate.Criteria))]);
    }

    /// <summary>Each row's memberships and log-density. The rows need not be those that were fitted.</summary>
    /// <returns>The prediction, or the row that lies outside the support of every component.</returns>
    public static Either<EmError, MixturePrediction> Predict<TComponent>(Family<TComponent> family, MixtureParameters<TComponent> parameters, Dataset rows) =>
        rows.Valid().Bind(family.Encode).Bind(encoded => Results.Try<MixturePrediction>(() =>
        {
            var (k, densities) = (parameters.Weights.Count, new double[rows.Count]);
            var memberships = new double[(long)rows.Count * k];
            new MixturePass<TComponent>(family, 1).Each(encoded, parameters, (i, logDensity, shares) =>
            {
                densities[i] = logDensity;
                shares.CopyTo(memberships.AsSpan(i * k));
            });
            return Array.FindIndex(densities, value => !double.IsFinite(value)) is >= 0 and var row
                ? new EmError.InvalidData($"The values in row {row + 1} are impossible under every component.") { Row = row + 1 }
                : new MixturePrediction(RealMatrix.Create(rows.Count, k, memberships), densities);
        }));
}

/// <summary>What a mixture says of some rows.</summary>
/// <param name="Memberships">For each row, the probability of each component.</param>
/// <param name="LogDensities">For each row, the mixture's log-density.</param>
public sealed record MixturePrediction(RealMatrix Memberships, RealVector LogDensities);

/// <summary>Information criteria; smaller is better.</summary>
/// <param name="Aic">−2 log L + 2p.</param>
/// <param name="Bic">−2 log L + p log n.</param>
/// <param name="Icl">BIC − 2 Σ log of each row's largest membership (Biernacki, Celeux and Govaert 2000).</param>
public sealed record Criteria(double Aic, double Bic, double Icl)
{
    internal static Criteria Of(double logLikelihood, int parameters, double rows, double doubt) =>
        new(2 * (parameters - logLikelihood), parameters * Math.Log(rows) - 2 * logLikelihood, parameters * Math.Log(rows) - 2 * logLikelihood + doubt);
}

/// <summary>One number of components, fitted and scored.</summary>
/// <param name="Model">The model.</param>
/// <param name="Fit">Its fit.</param>
/// <param name="Criteria">The fit's criteria.</param>
public sealed record MixtureCandidate<TComponent>(Mixture<TComponent> Model, Fit<MixtureParameters<TComponent>> Fit, Criteria Criteria);
