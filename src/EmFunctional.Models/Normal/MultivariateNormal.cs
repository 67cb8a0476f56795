namespace EmFunctional.Models;

/// <summary>
/// The normal distribution of rows with values missing at random, in any pattern (Little and Rubin 2002, chapter 11). The parameters are
/// "mean" and "cov"; M1 and M2 update one each. A normal-inverse-Wishart prior is conjugate. With no prior, data augmentation
/// draws under Jeffreys' prior |Σ|^(−(d+1)/2).
/// </summary>
public sealed class MultivariateNormal : Model<NormalParameters, Moments>
{
    private readonly Dataset given;

    private MultivariateNormal(Dataset given, Dataset informative, int threads)
        : base(Define(informative, new(informative), null, threads)) => this.given = given;

    /// <summary>A weak conjugate prior on the data's own scale, which keeps the covariance from becoming singular. Pass it to <c>WithPrior</c>.</summary>
    public Prior DefaultPrior => Family.Normal().DefaultPrior(given, 1)!;

    /// <summary>The model of a table. Rows with no values are left out; a constant or empty column is refused.</summary>
    /// <param name="data">The rows, with NaN for a missing value.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, MultivariateNormal> Create(Dataset data, int threads = 0) =>
        data.Valid()
            .Bind(valid => valid.Varying())
            .Map(valid => new MultivariateNormal(valid, valid.Informative(), threads));

    /// <summary>The rows with each missing value replaced by its conditional mean, or given a seed, by a draw from its conditional distribution.</summary>
    public static Either<EmError, Dataset> Predict(NormalParameters parameters, Dataset data, Seed? seed = null) =>
        data.Valid()
            .Bind<Dataset>(valid =>
                valid.ColumnCount == parameters.Mean.Count
                    ? Rows(valid, parameters).Impute(seed?.CreateRandom())
                    : new EmError.InvalidData(
                        $"The rows have {valid.ColumnCount} columns, but the parameters have {parameters.Mean.Count}."
                    )
            );

    /// <summary>Draws complete rows.</summary>
    public static Dataset Sample(NormalParameters parameters, int count, Seed seed = default) =>
        Dataset.Draw(count, seed, (_, random) => Draw.Normal(random, parameters.Mean, parameters.Covariance));

    /// <summary>
    /// Proper multiple imputations of the model's table. Each has its own chain of data augmentation from the estimate, so that it reflects
    /// the uncertainty of the parameters too. Combine the analyses with <see cref="Pooled.FromEstimates"/>.
    /// </summary>
    /// <param name="fit">Where the chains start.</param>
    /// <param name="count">The number of completed tables.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="iterations">The length of each chain. By default it is long enough to forget its start, which happens at plain EM's rate.</param>
    /// <param name="prior">A normal-inverse-Wishart prior in place of Jeffreys'.</param>
    public IEnumerable<Either<EmError, Dataset>> Imputations(
        Fit<NormalParameters> fit,
        int count,
        Seed seed = default,
        int? iterations = null,
        Prior? prior = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations ?? 1, nameof(iterations));
        var model = prior is null ? this : WithPrior(prior);
        var length = new Lazy<int>(() => iterations ?? ChainLength(model, fit));
        return Enumerable
            .Range(0, count)
            .Select(m =>
                EmResult.Try(() =>
                    model
                        .Iterate(fit.Parameters, Steps.Impute >> Steps.Posterior, seed.Split(m))
                        .Until(Stop.After(length.Value))
                        .ToFit()
                        is var chain
                    && chain.Failure is { } failure
                        ? failure
                        : Predict(chain.Parameters, given, seed.Split(~m))
                )
            );
    }

    /// <summary>Until the slowest direction has shrunk to 2%: by DM where that is cheap, and otherwise by how long plain EM takes from afar.</summary>
    private static int ChainLength(Model<NormalParameters, Moments> model, Fit<NormalParameters> fit)
    {
        const int Longest = 200_000;
        var needed =
            model.ParameterCount(fit.Parameters) <= 100
                ? Math.Log(0.02) / Math.Log(Math.Clamp(model.Diagnose(fit).OrThrow().Rate, 0.01, 1 - 1e-12))
                : model
                    .Iterate(model.Start(1).OrThrow())
                    .Until(Stop.RemainingGain(1e-5) | Stop.After(Longest + 1))
                    .ToFit()
                    .Iterations;
        return needed <= Longest
            ? (int)Math.Max(50, needed)
            : throw new EmException(
                new EmError.Degenerate(
                    "So much information is missing that a chain would need over 200,000 iterations to forget its start. Give the length yourself, or use a prior."
                )
            );
    }

    private static IncompleteRows Rows(Dataset data, NormalParameters p) => new(data, p.Covariance, _ => p.Mean);

    private static Model<NormalParameters, Moments> Define(
        Dataset data,
        PatternTable table,
        NormalInverseWishartPrior? prior,
        int threads
    )
    {
        var (d, names) = (data.ColumnCount, data.Names);
        Either<EmError, Model<NormalParameters, Moments>> Over(Dataset rows) =>
            Create(rows, threads).Map(model => (Model<NormalParameters, Moments>)model);

        Expectation<Moments> Estep(NormalParameters p)
        {
            Formulas.Expect(p.Mean.Count, d, "columns");
            return PatternPass.Run(table, RealMatrix.Generate(d, d + 1, (i, j) => j == 0 ? table.Centre[i] - p.Mean[i]
                    : j == i + 1 ? 1
                    : 0), p.Covariance, threads);
        }

        Moments Shrunk(Moments s) => prior?.Shrink(s) ?? s;
        RealMatrix Scatter(Moments s, RealVector mean) =>
            prior is null ? s.ScatterAbout(mean) : Shrunk(s).ScatterAbout(mean) + prior.Scale.Matrix;
        Either<EmError, NormalParameters> Given(Moments s, RealVector mean) =>
            from covariance in Formulas
                .Spread(
                    Scatter(s, mean) / (s.Weight + (prior is null ? 0 : prior.DegreesOfFreedom + d + 2)),
                    mean,
                    names
                )
                .MapLeft(error =>
                    error with
                    {
                        Message =
                            $"{error}{(data.HasMissing ? " Too few rows observed together can also cause that." : "")} Use a prior, or fewer columns.",
                    }
                )
            select new NormalParameters(mean, covariance);

        Either<EmError, NormalParameters> Posterior(Moments s, Random random) =>
            from scale in Covariance.FromMatrix(Scatter(s, Shrunk(s).Mean), names)
            from covariance in Draw.InverseWishart(random, s.Weight + (prior?.DegreesOfFreedom ?? -1), scale)
            select new NormalParameters(
                Shrunk(s).Mean + Draw.Normal(random, new double[d], covariance) / Math.Sqrt(Shrunk(s).Weight),
                covariance
            );

        return Model
            .Create<NormalParameters, Moments>(Estep, (s, _) => Given(s, Shrunk(s).Mean))
            .WithName("normal")
            .WithCoordinates(
                EmFunctional.Coordinates.Create<NormalParameters>(
                    p => [p.MeanBlock("mean", names), Block.Of("cov", p.Covariance).WithLabels(names)],
                    (_, blocks) => new(blocks[0].As<RealVector>(), blocks[1].As<Covariance>())
                )
            )
            .WithQ((s, p) => Formulas.NormalQ(s.Weight, s, p.Mean, p.Covariance))
            .WithSteps(steps =>
                [
                    steps.Update("M1", (s, p) => p with { Mean = Shrunk(s).Mean }, ["mean"]),
                    steps.Update("M2", (s, p) => Given(s, p.Mean), ["cov"]),
                ]
            )
            .WithStarts(
                (index, seed) =>
                    IncompleteRows
                        .Start(data, data.Summary().Variances, index, seed)
                        .Map(covariance => new NormalParameters(table.Centre, covariance))
            )
            .WithWarnings(_ => IncompleteRows.NeverTogether(data))
            .WithCompletions(p => Rows(data, p).Completions())
            .WithExpectedInformation(p => Rows(data, p).ExpectedInformation(_ => RealMatrix.Identity(d)))
            .WithBatches((p, batch, batches) => Rows(data, p).Batch(batch, batches))
            .WithResampling(seed => data.Resample(seed).Bind(Over))
            .WithSimulation(
                (p, seed) => Over(data.Redraw(seed, (_, random) => Draw.Normal(random, p.Mean, p.Covariance)))
            )
            .WithSampler((p, seed) => Rows(data, p).Draw(seed))
            .WithPosterior((s, seed) => Posterior(s, seed.CreateRandom()))
            .WithConjugate(offered =>
                offered is NormalInverseWishartPrior conjugate ? Define(data, table, conjugate, threads) : null
            );
    }
}
