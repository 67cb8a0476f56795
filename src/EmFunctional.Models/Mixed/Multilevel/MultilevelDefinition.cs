namespace EmFunctional.Models;

/// <summary>
/// Puts <see cref="Multilevel"/> together. The missing data are all the groups' effects, and <see cref="Elimination"/>
/// has the E-step.
/// </summary>
internal sealed class MultilevelDefinition(MultilevelTable table, bool isRestricted, int threads)
{
    /// <summary>Up to this many dense columns a pass is cheap, so several starts are tried.</summary>
    private const int FewColumns = 200;

    private const int StartsWhenCheap = 4;

    /// <summary>
    /// The first start takes the best of these for G/σ². The likelihood may have a maximum at each end.
    /// </summary>
    private static readonly double[] Ratios = [0.01, 0.1, 1, 10, 1000];

    private readonly MultilevelRows rows = table.Rows;

    /// <summary>The variance of each fixed predictor, and last of the response.</summary>
    private readonly RealVector variances = table.Rows.XY.Summary().Variances;

    /// <summary>The model, unless the data cannot determine its parameters.</summary>
    public static Either<EmError, Model<MultilevelParameters, MultilevelStatistics>> Define(
        MultilevelRows rows,
        bool isRestricted,
        int threads
    ) =>
        from varying in rows.Y.Varying()
        from regular in rows.Z.Append(rows.X).Select(LeastSquares.RequireFullRank).Collect()
        from model in (
            rows.Z.Select(MixedDefinition.FaultInOrigin).FirstOrDefault(fault => fault is not null) ?? rows.Fault()
        )
            is { } fault
            ? fault
            : EmResult.Try<Model<MultilevelParameters, MultilevelStatistics>>(() =>
                new MultilevelDefinition(new(rows), isRestricted, threads).ToModel()
            )
        select model;

    private Model<MultilevelParameters, MultilevelStatistics> ToModel()
    {
        var model = Model
            .Create<MultilevelParameters, MultilevelStatistics>(Estep, (s, _) => Variances(LeastSquaresFrom(s.Here)))
            .WithName("mixed")
            .WithCoordinates(Coordinates.Create<MultilevelParameters>(ToBlocks, (_, blocks) => FromBlocks(blocks)))
            .WithQ(Q)
            .WithSteps(steps => [steps.Update("GLS", (s, _) => Variances(s.AtBest), [], StepKind.Expanded)])
            .WithSchedule(steps => steps.E >> steps["GLS"])
            .WithStarts(Start, table.Size <= FewColumns ? StartsWhenCheap : 1)
            .WithObservations(() => MixedDefinition.Observations(rows.Y, rows.X, isRestricted))
            .WithSmallSample(SmallSample);
        if (rows.Y.Weights is not null)
            return model;
        return model.WithSimulation(
            (p, seed) => Define(rows with { Y = rows.Sample(p, seed.CreateRandom()) }, isRestricted, threads)
        );
    }

    private Expectation<MultilevelStatistics> Estep(MultilevelParameters p)
    {
        var equations = new Elimination(table, p);
        var marginal = equations.Marginal;
        var contrast = table.Contrast(p.Coefficients);
        var (logLikelihood, rounding) = marginal.LogLikelihood(contrast, isRestricted);
        var covariances = equations.Covariances(isRestricted, threads);
        RealMatrix[] unsure = [.. covariances.Effects.Select(own => own.Aggregate((a, b) => a + b))];

        // cᵀR Rᵀc is the least that the squares of the residuals and of u can add up to.
        EffectSums Sums(RealVector c)
        {
            var means = equations.Means(c);
            var cross = marginal.Root * (marginal.Root.Transpose() * c);
            var effects = means.Effects.Select(
                (own, k) => own.Aggregate(unsure[k], (sum, b) => sum + RealMatrix.Outer(b, b))
            );
            return new(c, cross, c.Dot(cross) - means.Squares + covariances.Squares, [.. effects]);
        }
        return Expectation.Of(new MultilevelStatistics(Sums(contrast), Sums(marginal.Best)), logLikelihood, rounding);
    }

    /// <summary>Q = −½ (n log σ² + eᵀe/σ² + Σ (m log |G| + tr G⁻¹ Σ b bᵀ)), over factors of m groups each.</summary>
    private double Q(MultilevelStatistics s, MultilevelParameters p)
    {
        double OfFactor(Covariance g, int k) =>
            g.Rank < g.Dimension
                ? double.NaN
                : rows.Factors[k].Groups.Count * g.LogDeterminant + (g.Whitener * s.Here.Effects[k]).Dot(g.Whitener);

        var squares = MovedTo(s.Here, table.Contrast(p.Coefficients)).Squares;
        return -(
                rows.Y.TotalWeight * Math.Log(p.ResidualVariance)
                + squares / p.ResidualVariance
                + p.Random.Select(OfFactor).Sum()
            ) / 2;
    }

    /// <summary>The sums for the same effects and other coefficients.</summary>
    private EffectSums MovedTo(EffectSums s, RealVector contrast)
    {
        var change = contrast - s.Contrast;
        var cross = s.Cross + table.UU * change;
        return new(contrast, cross, s.Squares + change.Dot(s.Cross + cross), s.Effects);
    }

    private EffectSums LeastSquaresFrom(EffectSums s) =>
        MovedTo(
            s,
            s.Contrast - [.. Covariance.FromMatrix(table.UU[..^1, ..^1]).OrThrow().Precision * s.Cross[..^1], 0]
        );

    /// <summary>G = Σ b bᵀ/m and σ² = eᵀe/n, beside the coefficients of those sums.</summary>
    private Either<EmError, MultilevelParameters> Variances(EffectSums s)
    {
        if (!(s.Squares > 0))
            return new EmError.Degenerate("The effects fit the response exactly, so the residual variance is zero.");
        return s
            .Effects.Select(
                (sum, k) => Covariance.FromSemidefinite(Semidefinite.Symmetric(sum) / rows.Factors[k].Groups.Count)
            )
            .Collect()
            .Map(random => new MultilevelParameters(
                table.Coefficients(s.Contrast),
                [.. random],
                s.Squares / rows.Y.TotalWeight
            ));
    }

    private Either<EmError, MultilevelParameters> Start(int index, Seed seed)
    {
        var random = seed.CreateRandom();
        double Drawn() => Ratios[0] * Math.Pow(Ratios[^1] / Ratios[0], random.NextDouble());
        var tried = index == 0 ? Ratios.Select(ratio => Profiled(() => ratio)) : [Profiled(Drawn)];
        return tried.MaxBy(one => one.Height).Parameters;
    }

    /// <summary>The best β and σ² where each effect explains some multiple of σ².</summary>
    private (MultilevelParameters Parameters, double Height) Profiled(Func<double> ratio)
    {
        RealMatrix Root(Dataset z, int k) =>
            table.ToCentre(k, sign: -1)
            * RealMatrix.FromDiagonal([
                .. z.Summary().Variances.Prepend(1).Select(spread => Math.Sqrt(ratio() / spread)),
            ]);
        var roots = rows.Z.Select(Root).ToArray();
        MultilevelParameters With(RealVector beta, double variance) =>
            new(beta, [.. roots.Select(root => Covariance.FromFactor(Math.Sqrt(variance) * root))], variance);

        var relative = new Elimination(table, With(new double[variances.Count], 1)).Marginal;
        var marginal = relative with { Variance = relative.BestVariance };
        var height = marginal.LogLikelihood(marginal.Best, isRestricted).Value;
        return (With(table.Coefficients(marginal.Best), marginal.Variance), height);
    }

    private Either<EmError, SmallSample> SmallSample(
        Model<MultilevelParameters, MultilevelStatistics> model,
        Fit<MultilevelParameters> fit,
        CancellationToken cancellation
    )
    {
        Weighing Weigh(MultilevelParameters p)
        {
            var marginal = new Elimination(table, p).Marginal;
            return new(Restriction.Of(table.Centre, marginal.Moments()), beta =>
                marginal.LogLikelihood(table.Contrast(beta), isRestricted: true)
            );
        }
        IEnumerable<double> OfEffects(MultilevelParameters _) =>
            rows.Factors.SelectMany(
                (_, k) => NormalScore.Triangle(rows.EffectsOf(k)).Select(_ => (double)rows.BetweenGroups(k))
            );

        var reml = new MultilevelDefinition(table, isRestricted: true, threads).ToModel();
        return new MixedSmallSample<MultilevelParameters, MultilevelStatistics>(
            model,
            fit,
            reml,
            Weigh,
            OfEffects
        ).Find(isRestricted, cancellation);
    }

    private Block[] ToBlocks(MultilevelParameters p)
    {
        rows.Require(p);
        return
        [
            LeastSquares.Block(p.Coefficients, rows.X, variances, variances[^1]),
            .. p.Random.Select(
                (g, k) => Block.Of($"random[{rows.Factors[k].Name}]", g).WithLabels(LeastSquares.Labels(rows.Z[k]))
            ),
            Block.Of("residualVariance", p.ResidualVariance, Constraint.Positive),
        ];
    }

    private static MultilevelParameters FromBlocks(IReadOnlyList<Block> blocks) =>
        new(
            blocks[0].As<RealVector>(),
            [.. blocks.Skip(1).SkipLast(1).Select(block => block.As<Covariance>())],
            blocks[^1].As<double>()
        );
}
