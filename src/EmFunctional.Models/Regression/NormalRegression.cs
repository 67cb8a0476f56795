namespace EmFunctional.Models;

/// <summary>yᵢ ~ N(Xᵢβ, V) with responses missing at random, by ECM (Meng and Rubin 1993). The parameters are "beta" and "cov".</summary>
public sealed class NormalRegression : Model<RegressionParameters, Moments>
{
    private NormalRegression(Model<RegressionParameters, Moments> definition)
        : base(definition) { }

    /// <summary>Each response on an intercept and the same predictors.</summary>
    /// <param name="responses">A row for each unit, with NaN for a missing response.</param>
    /// <param name="predictors">A complete row for each unit.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, NormalRegression> Create(Dataset responses, Dataset predictors, int threads = 0) =>
        from y in responses.Valid()
        from x in LeastSquares.Predictors(predictors, y)
        from model in Define(y, x, new SharedDesign(y.Names, x), threads)
        select new NormalRegression(model);

    /// <summary>A design matrix for each unit, with a row for each response and a column for each coefficient. No intercept is added.</summary>
    /// <param name="responses">A row for each unit, with NaN for a missing response.</param>
    /// <param name="designs">A matrix for each unit.</param>
    /// <param name="names">The coefficients' names.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, NormalRegression> Create(
        Dataset responses,
        IReadOnlyList<RealMatrix> designs,
        IEnumerable<string>? names = null,
        int threads = 0
    ) =>
        responses
            .Valid()
            .Bind<NormalRegression>(y =>
            {
                if (designs.Count != y.RowCount)
                    return new EmError.InvalidData(
                        $"There are {y.RowCount} rows of responses but {designs.Count} design matrices."
                    );
                ValueList<string> labels =
                [
                    .. names ?? Enumerable.Range(1, designs[0].ColumnCount).Select(j => $"{j}"),
                ];
                for (var i = 0; i < y.RowCount; i++)
                {
                    if (
                        designs[i].RowCount != y.ColumnCount
                        || designs[i].ColumnCount != labels.Count
                        || labels.Count == 0
                        || !designs[i].AsSpan().ToArray().All(double.IsFinite)
                    )
                        return new EmError.InvalidData(
                            $"The design matrix of row {i + 1} must be {y.ColumnCount} × {Math.Max(labels.Count, 1)} and finite."
                        )
                        {
                            Row = i + 1,
                        };
                }
                var features = Dataset.Generate(y.RowCount, y.ColumnCount * labels.Count, (i, j) =>
                    designs[i].AsSpan()[j]
                );
                return Define(y, features, new UnitDesign(y.ColumnCount, labels), threads)
                    .Map(model => new NormalRegression(model));
            });

    /// <summary>The rows' responses with each missing one replaced by its conditional mean, under the coefficients of shared predictors.</summary>
    public static Either<EmError, Dataset> Predict(
        RegressionParameters parameters,
        Dataset responses,
        Dataset predictors
    ) =>
        from y in responses.Valid()
        from x in LeastSquares.Predictors(predictors, y)
        let design = new SharedDesign(y.Names, x)
        from filled in EmResult.Try<Dataset>(() =>
            Rows(y.WithColumns([.. x.Columns, .. y.Columns]), design, Shaped(parameters, design)).Impute(null)
        )
        select y.WithColumns(filled.Columns[x.ColumnCount..], y.Names);

    /// <summary>Draws complete responses for each row of shared predictors.</summary>
    /// <exception cref="EmException">A predictor is missing, or the parameters are of other predictors.</exception>
    public static Dataset Sample(RegressionParameters parameters, Dataset predictors, Seed seed = default)
    {
        var x = LeastSquares.Predictors(predictors, predictors).OrThrow();
        var design = new SharedDesign([.. Enumerable.Repeat("", parameters.Covariance.Dimension)], x);
        var beta = Shaped(parameters, design).Coefficients;
        return Dataset.Draw(x.RowCount, seed, (i, random) =>
            Draw.Normal(random, design.Matrix(x.Row(i)) * beta, parameters.Covariance)
        );
    }

    private static RegressionParameters Shaped(RegressionParameters p, Design design)
    {
        Formulas.Expect(p.Coefficients.Count, design.Labels.Count, "coefficients");
        Formulas.Expect(p.Covariance.Dimension, design.Responses, "responses");
        return p;
    }

    private static IncompleteRows Rows(Dataset joint, Design design, RegressionParameters p) =>
        new(joint, p.Covariance, i => design.Matrix(joint.Row(i)) * p.Coefficients);

    private static Either<EmError, Model<RegressionParameters, Moments>> Define(
        Dataset responses,
        Dataset features,
        Design design,
        int threads
    )
    {
        if (!responses.Varying().TryGet(out _, out var flat))
            return flat;
        var (y, joint) = (
            responses.Informative(),
            responses.WithColumns([.. features.Columns, .. responses.Columns]).Where(responses.IsInformative)
        );
        var (k, f, table, variances) = (
            y.ColumnCount,
            features.ColumnCount,
            new PatternTable(joint),
            y.Summary().Variances
        );
        var (z, unit) = (joint.WithColumns(joint.Columns[..f]), Covariance.FromDiagonal(variances));
        if (!design.Solve(LeastSquares.MomentsOf(joint), unit).TryGet(out var first, out var collinear))
            return collinear;

        Moments Residuals(Moments s, RealVector beta) => LeastSquares.Residuals(s, design.Mean(beta));

        Expectation<Moments> Estep(RegressionParameters p)
        {
            var (offset, loadings) = design.Mean(Shaped(p, design).Coefficients);
            var shift =
                RealVector.Of(table.Centre.AsSpan()[f..])
                - offset
                - loadings * RealVector.Of(table.Centre.AsSpan()[..f]);
            return PatternPass.Run(table, RealMatrix.Generate(k, 1 + f + k, (a, j) => j == 0 ? shift[a]
                    : j <= f ? -loadings[a, j - 1]
                    : j - 1 - f == a ? 1
                    : 0), p.Covariance, threads);
        }

        Either<EmError, RegressionParameters> Coefficients(Moments s, RegressionParameters p) =>
            design.Solve(s, p.Covariance).Map(beta => p with { Coefficients = beta });

        Either<EmError, RegressionParameters> Spread(Moments s, RegressionParameters p) =>
            (Residuals(s, p.Coefficients).ScatterAbout(new double[k]) / s.Weight) is var estimate
            && y.Names.Where((_, a) => estimate[a, a] < 1e-12 * variances[a]).FirstOrDefault() is { } exact
                ? new EmError.Degenerate($"The predictors fit {exact} exactly, so its residual variance is zero.")
                {
                    Columns = [exact],
                }
                : Formulas
                    .Spread(estimate, new double[k], y.Names)
                    .Map(covariance => p with { Covariance = covariance });

        var sample = joint.Subsample(1000, 0);
        var leverage = Enumerable
            .Range(0, sample.RowCount)
            .Select(i => unit.Whitener * design.Matrix(sample.Row(i)))
            .Select(x => x.Transpose() * x)
            .Aggregate((a, b) => a + b);
        var scale = RealVector.Generate(first.Count, j =>
            leverage[j, j] > 0 ? Math.Sqrt(sample.RowCount / leverage[j, j]) : Math.Abs(first[j])
        );
        var residual = Residuals(LeastSquares.MomentsOf(joint), first).ScatterAbout(new double[k]);
        return Model
            .Create<RegressionParameters, Moments>(Estep, (s, p) => Coefficients(s, p).Bind(next => Spread(s, next)))
            .WithName("regression")
            .WithGeneralizedMstep()
            .WithCoordinates(
                EmFunctional.Coordinates.Create<RegressionParameters>(
                    p =>
                        [
                            Block
                                .Of("beta", p.Coefficients)
                                .WithLabels(design.Labels)
                                .WithScale(p.Coefficients.Count == scale.Count ? scale : p.Coefficients),
                            Block.Of("cov", p.Covariance).WithLabels(y.Names),
                        ],
                    (_, blocks) => new(blocks[0].As<RealVector>(), blocks[1].As<Covariance>())
                )
            )
            .WithQ((s, p) => Formulas.NormalQ(s.Weight, Residuals(s, p.Coefficients), new double[k], p.Covariance))
            .WithSteps(steps => [steps.Update("M1", Coefficients, ["beta"]), steps.Update("M2", Spread, ["cov"])])
            .WithSchedule(steps => steps.E >> steps.Coefficients >> steps.Covariance)
            .WithStarts(
                (index, seed) =>
                    IncompleteRows
                        .Start(
                            y,
                            RealVector.Generate(k, a => Math.Max(residual[a, a] / y.TotalWeight, 1e-6 * variances[a])),
                            index,
                            seed
                        )
                        .Map(covariance => new RegressionParameters(first, covariance))
            )
            .WithWarnings(_ => IncompleteRows.NeverTogether(y))
            .WithCompletions(p => Rows(joint, design, p).Completions())
            .WithExpectedInformation(p => Rows(joint, design, p).ExpectedInformation(i => design.Matrix(joint.Row(i))))
            .WithBatches((p, batch, batches) => Rows(joint, design, p).Batch(batch, batches))
            .WithSampler((p, seed) => Rows(joint, design, p).Draw(seed))
            .WithResampling(seed => y.Resample(seed).Bind(drawn => Define(drawn, z, design, threads)))
            .WithSimulation(
                (p, seed) =>
                    Define(
                        y.Redraw(seed, (i, random) =>
                            Draw.Normal(random, design.Matrix(joint.Row(i)) * p.Coefficients, p.Covariance)
                        ),
                        z.Take([.. y.Copies().Select(copy => copy.Value)]),
                        design,
                        threads
                    )
            );
    }
}
