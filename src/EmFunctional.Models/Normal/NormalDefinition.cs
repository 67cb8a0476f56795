namespace EmFunctional.Models;

/// <summary>
/// The steps and other pieces of <see cref="MultivariateNormal"/>, for n rows of d columns. The statistics are the
/// expected moments of the complete rows. A prior has the mean μ₀, worth κ rows, and the scale Ψ, with ν degrees of
/// freedom.
/// </summary>
/// <param name="data">The rows, each with a weight and at least one value.</param>
/// <param name="table">The same rows, sorted by which values they miss.</param>
/// <param name="prior">A conjugate prior, or null for maximum likelihood.</param>
/// <param name="threads">The most threads to use.</param>
internal sealed class NormalDefinition(Dataset data, PatternTable table, NormalInverseWishartPrior? prior, int threads)
{
    private readonly int d = data.ColumnCount;
    private readonly Collinearity collinearity = new(data);

    public Model<NormalParameters, Moments> ToModel() =>
        Model
            .Create<NormalParameters, Moments>(Estep, (s, _) => Mstep(s))
            .WithName("normal")
            .WithCoordinates(Coordinates.Create<NormalParameters>(ToBlocks, (_, blocks) => FromBlocks(blocks)))
            .WithQ(Q)
            .WithGradientOfQ(GradientOfQ)
            .WithSteps(steps =>
                [steps.Update("M1", UpdateMean, ["mean"]), steps.Update("M2", UpdateCovariance, ["cov"])]
            )
            .WithStarts(Start)
            .WithData(data)
            .WithNames(FittedColumns.Of(data))
            .WithSmallSample(new NormalSmallSample(data, j => [j], (j, held) => held[j] ? 0 : 1).Of)
            .WithWarnings(_ => IncompleteRows.NeverTogether(data))
            .WithCompletions(p => Rows(data, p).Completions())
            .WithObservedInformation((_, p) => EllipticalInformation.Of(data, p, pull: (_, _, _, _) => 1))
            .WithExpectedInformation(p => Rows(data, p).ExpectedInformation(_ => RealMatrix.Identity(d)))
            .WithBatches((p, batch, batches) => Rows(data, p).Batch(batch, batches))
            .WithResampling(seed => data.Resample(seed).Bind(OnOtherRows))
            .WithSimulation(Simulate)
            .WithSampler((p, seed) => Rows(data, p).Draw(seed))
            .WithPosterior(DrawPosterior)
            .WithConjugate(UnderPrior);

    /// <summary>Some rows, with the distribution of their missing values under these parameters.</summary>
    public static IncompleteRows Rows(Dataset rows, NormalParameters p) => new(rows, p.Covariance, _ => p.Mean);

    /// <summary>
    /// Given a row's observed part yₒ, its missing part has the mean μₘ + Σₘₒ Σₒₒ⁻¹ (yₒ − μₒ) and the covariance
    /// Σₘₘ − Σₘₒ Σₒₒ⁻¹ Σₒₘ. The pass sums both into the moments. It takes the mean as the d × (1 + d) matrix
    /// A = [c − μ | I], for which y − μ = A (1, y − c), where c is the table's centre.
    /// </summary>
    public Expectation<Moments> Estep(NormalParameters p)
    {
        Formulas.RequireCount(p.Mean.Count, d, "columns");

        double ResidualMap(int i, int j)
        {
            if (j == 0)
                return table.Centre[i] - p.Mean[i];
            return j - 1 == i ? 1 : 0;
        }

        return PatternPass.Run(table, RealMatrix.Generate(d, d + 1, ResidualMap), p.Covariance, threads);
    }

    /// <summary>The mean as in M1, and then the covariance about it as in M2.</summary>
    private Either<EmError, NormalParameters> Mstep(Moments s) => EstimateGivenMean(s, WithPriorMean(s).Mean);

    /// <summary>M1: μ = ȳ, or under a prior (n ȳ + κ μ₀)/(n + κ).</summary>
    private NormalParameters UpdateMean(Moments s, NormalParameters p) => p with { Mean = WithPriorMean(s).Mean };

    /// <summary>M2: Σ = S(μ)/n at the current mean, or under a prior S(μ)/(n + ν + d + 2).</summary>
    private Either<EmError, NormalParameters> UpdateCovariance(Moments s, NormalParameters p) =>
        EstimateGivenMean(s, p.Mean);

    /// <summary>Q = −½ (n log |Σ| + tr Σ⁻¹ E Σᵢ (yᵢ − μ)(yᵢ − μ)ᵀ).</summary>
    private static double Q(Moments s, NormalParameters p) => Formulas.NormalQ(s.Weight, s, p.Mean, p.Covariance);

    private static RealVector GradientOfQ(Moments s, NormalParameters p) =>
        [.. NormalScore.InMean(s, p).AsSpan(), .. NormalScore.Packed(NormalScore.InCovariance(s, p))];

    private Either<EmError, NormalParameters> EstimateGivenMean(Moments s, RealVector mean)
    {
        var priorRows = prior is null ? 0 : prior.DegreesOfFreedom + d + 2;
        var estimate = Scatter(s, mean) / (s.Weight + priorRows);

        if (!Formulas.CheckedCovariance(estimate, mean, data.Names).TryGet(out var covariance, out var singular))
            return WithAdvice(singular);
        if (prior is null && collinearity.Behind(covariance) is { } collinear)
            return collinear.WithRemedies(new("leave one of them out"), Remedy.UsePrior);

        return new NormalParameters(mean, covariance);
    }

    /// <summary>The moments, with the prior's mean counted as κ more rows.</summary>
    private Moments WithPriorMean(Moments s) => prior?.Shrink(s) ?? s;

    /// <summary>S(μ) = E Σᵢ (yᵢ − μ)(yᵢ − μ)ᵀ, which is d × d. A prior adds κ (μ₀ − μ)(μ₀ − μ)ᵀ + Ψ.</summary>
    private RealMatrix Scatter(Moments s, RealVector mean) =>
        prior is null ? s.ScatterAbout(mean) : WithPriorMean(s).ScatterAbout(mean) + prior.Scale.Matrix;

    private EmError WithAdvice(EmError singular)
    {
        var otherCause = data.HasMissing ? " Too few rows observed together can also cause that." : "";
        var explained = singular with { Message = singular.Message + otherCause };
        return explained.WithRemedies(Remedy.UsePrior, new("use fewer columns"));
    }

    /// <summary>
    /// Σ ~ inverse Wishart(n + ν, S(m)) and then μ ~ N(m, Σ/(n + κ)), where m is the mean of M1. Jeffreys' prior is
    /// the case of κ = 0, ν = −1 and Ψ = 0.
    /// </summary>
    private Either<EmError, NormalParameters> DrawPosterior(Moments s, Seed seed)
    {
        var pooled = WithPriorMean(s);
        var degreesOfFreedom = s.Weight + (prior?.DegreesOfFreedom ?? -1);
        return DrawNormal(Scatter(s, pooled.Mean), degreesOfFreedom, pooled.Mean, pooled.Weight, data.Names, seed);
    }

    /// <summary>Σ from an inverse Wishart, and then μ about a centre that is worth so many rows.</summary>
    public static Either<EmError, NormalParameters> DrawNormal(
        RealMatrix scatter,
        double degreesOfFreedom,
        RealVector centre,
        double rows,
        ValueList<string>? names,
        Seed seed
    )
    {
        var random = seed.CreateRandom();
        return from scale in Covariance.FromMatrix(scatter, names)
            from covariance in Draw.InverseWishart(random, degreesOfFreedom, scale)
            let noise = Draw.Normal(random, new double[centre.Count], covariance)
            select new NormalParameters(centre + noise / Math.Sqrt(rows), covariance);
    }

    private Block[] ToBlocks(NormalParameters p) =>
        [p.MeanBlock("mean", data.Names), Block.Of("cov", p.Covariance).WithLabels(data.Names)];

    private static NormalParameters FromBlocks(IReadOnlyList<Block> blocks) =>
        new(blocks[0].As<RealVector>(), blocks[1].As<Covariance>());

    private Either<EmError, NormalParameters> Start(int index, Seed seed) =>
        from covariance in IncompleteRows.Start(data, data.Summary().Variances, index, seed)
        select new NormalParameters(table.Centre, covariance);

    private Either<EmError, Model<NormalParameters, Moments>> Simulate(NormalParameters p, Seed seed) =>
        OnOtherRows(data.Redraw(seed, (_, random) => Draw.Normal(random, p.Mean, p.Covariance)));

    private Either<EmError, Model<NormalParameters, Moments>> OnOtherRows(Dataset rows) =>
        MultivariateNormal.Create(rows, threads).Map(model => (Model<NormalParameters, Moments>)model);

    private Model<NormalParameters, Moments>? UnderPrior(Prior offered) =>
        offered is NormalInverseWishartPrior conjugate
            ? new NormalDefinition(data, table, conjugate, threads).ToModel()
            : null;
}
