namespace EmFunctional.Models;

/// <summary>
/// The Student t distribution as a scale mixture of normals. The parameters are "location", "scale2" and, when it is estimated, "df".
/// The cycle is <c>E-M</c> for a fixed ν and <c>E-PX-L</c> otherwise.
/// </summary>
public sealed class MultivariateStudent : Model<StudentParameters, StudentStatistics>
{
    private MultivariateStudent(Model<StudentParameters, StudentStatistics> definition)
        : base(definition) { }

    /// <summary>The model of complete rows.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="degreesOfFreedom">ν; or null to estimate it, between 0.01 and a million.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, MultivariateStudent> Create(
        Dataset data,
        double? degreesOfFreedom = null,
        int threads = 0
    ) =>
        Define(data, degreesOfFreedom is { } nu ? Formulas.Positive(nu, nameof(degreesOfFreedom)) : null, threads)
            .Map(model => new MultivariateStudent(model));

    /// <summary>The complete-data estimate, for when each row's u is known, as in a simulation. For u = χ²/ν, row i is N(μ, Σ/uᵢ).</summary>
    public static Either<EmError, StudentParameters> CompleteEstimate(
        Dataset data,
        IEnumerable<double> latentWeights,
        double degreesOfFreedom
    ) =>
        from valid in data.Valid().Bind(rows => rows.Complete("the t model"))
        from u in RowWeights.Check(latentWeights, valid.RowCount)
        let moments = LeastSquares.MomentsOf(valid.WithWeights(u.Select((value, i) => value * valid.Weight(i))))
        from scale in Formulas.Spread(moments.Scatter / valid.TotalWeight, moments.Mean, valid.Names)
        select new StudentParameters(moments.Mean, scale, degreesOfFreedom);

    /// <summary>Each row's expected weight u = (ν + d)/(ν + δ), which is small for an outlier.</summary>
    public static Either<EmError, RealVector> Predict(StudentParameters parameters, Dataset data) =>
        data.Valid()
            .Bind(valid => valid.Complete("the t model"))
            .Bind<RealVector>(valid =>
                valid.ColumnCount == parameters.Location.Count
                    ? RealVector.Generate(valid.RowCount, i =>
                        (parameters.DegreesOfFreedom + valid.ColumnCount)
                        / (
                            parameters.DegreesOfFreedom
                            + parameters.Scale.Mahalanobis(valid.Row(i) - parameters.Location)
                        )
                    )
                    : new EmError.InvalidData(
                        $"The rows have {valid.ColumnCount} columns, but the parameters have {parameters.Location.Count}."
                    )
            );

    /// <summary>Draws rows.</summary>
    public static Dataset Sample(StudentParameters parameters, int count, Seed seed = default) =>
        Dataset.Draw(count, seed, (_, random) => Row(parameters, random));

    private static RealVector Row(StudentParameters p, Random random) =>
        p.Location
        + Draw.Normal(random, new double[p.Location.Count], p.Scale)
            / Math.Sqrt(
                MathNet.Numerics.Distributions.Gamma.Sample(random, p.DegreesOfFreedom / 2, p.DegreesOfFreedom / 2)
            );

    private static Either<EmError, Model<StudentParameters, StudentStatistics>> Define(
        Dataset rows,
        double? fixedNu,
        int threads
    ) =>
        rows.Valid()
            .Bind(valid => valid.Complete("the t model"))
            .Bind(valid => valid.Varying())
            .Map(valid => valid.Informative())
            .Map(data =>
            {
                var (n, names) = (data.TotalWeight, data.Names);
                Either<EmError, StudentParameters> With(
                    StudentStatistics s,
                    StudentParameters p,
                    RealVector location,
                    double divisor
                ) =>
                    Formulas
                        .Spread(s.Weighted.ScatterAbout(location) / divisor, location, names)
                        .Map(scale => new StudentParameters(location, scale, p.DegreesOfFreedom));
                StudentParameters Tails(StudentStatistics s, StudentParameters p) =>
                    fixedNu is null ? p with { DegreesOfFreedom = StudentTails.OnQ(s, p.DegreesOfFreedom) } : p;
                Expectation<StudentStatistics> Estep(Dataset part, double? count, StudentParameters p) =>
                    p.DegreesOfFreedom == (fixedNu ?? p.DegreesOfFreedom)
                        ? StudentPass.Run(part, count ?? part.TotalWeight, p, Kernel.Best, threads)
                        : throw new EmException(
                            new EmError.InvalidParameters(
                                Invariant(
                                    $"The model has {fixedNu} degrees of freedom, but the parameters have {p.DegreesOfFreedom}."
                                )
                            )
                        );

                var model = Model
                    .Create(
                        estep: (StudentParameters p) => Estep(data, n, p),
                        mstep: (s, p) => With(s, p, s.Weighted.Mean, s.Count).Map(next => Tails(s, next))
                    )
                    .WithName("t")
                    .WithCoordinates(CoordinatesOf(names, fixedNu is null))
                    .WithQ(
                        (s, p) =>
                            Formulas.NormalQ(s.Count, s.Weighted, p.Location, p.Scale)
                            + (fixedNu is null ? StudentTails.Q(s, p.DegreesOfFreedom) : 0)
                    )
                    .WithSteps(steps =>
                        [
                            steps.Update("M1", (s, p) => p with { Location = s.Weighted.Mean }, ["location"]),
                            steps.Update("M2", (s, p) => With(s, p, p.Location, s.Count), ["scale2"]),
                            steps.Update(
                                "PX",
                                (s, p) => With(s, p, s.Weighted.Mean, s.Weighted.Weight),
                                ["location", "scale2"],
                                StepKind.Expanded
                            ),
                        ]
                    )
                    .WithStarts((index, seed) => Start(data, fixedNu ?? 5, index, seed))
                    .WithCompletions(p =>
                        Enumerable
                            .Range(0, data.RowCount)
                            .Select(i => Weighted.Of(StudentTails.Completions(data.Row(i), p), data.Weight(i)))
                    )
                    .WithExpectedInformation(p => n * StudentTails.Information(p, fixedNu is null))
                    .WithBatches((p, batch, batches) => Estep(data.Batch(batch, batches), null, p).Statistics)
                    .WithSampler((p, seed) => StudentTails.Draw(data, p, seed.CreateRandom()))
                    .WithResampling(seed => data.Resample(seed).Bind(drawn => Define(drawn, fixedNu, threads)))
                    .WithSimulation(
                        (p, seed) => Define(data.Redraw(seed, (_, random) => Row(p, random)), fixedNu, threads)
                    );
                return fixedNu is not null
                    ? model
                    : model
                        .WithSteps(steps =>
                            [
                                steps.Update("M3", Tails, ["df"]),
                                steps.OnLikelihood("L", StudentTails.OnLikelihood, ["df"]),
                            ]
                        )
                        .WithSchedule(steps => steps.E >> steps.Expanded >> steps.Likelihood)
                        .WithWarnings(p =>
                            p.DegreesOfFreedom < StudentTails.Most / 2
                                ? []
                                :
                                [
                                    new(
                                        WarningKind.Boundary,
                                        "The tails are no heavier than a normal distribution's, so df is at its upper limit and has no standard error."
                                    )
                                    {
                                        Parameters = ["df"],
                                    },
                                ]
                        );
            });

    private static Coordinates<StudentParameters> CoordinatesOf(ValueList<string> names, bool withNu) =>
        EmFunctional.Coordinates.Create<StudentParameters>(
            p =>
                [
                    (
                        p.Location.Count == 1
                            ? Block.Of("location", p.Location[0])
                            : Block.Of("location", p.Location).WithLabels(names)
                    ).WithScale(p.Scale.StandardDeviations),
                    p.Location.Count == 1
                        ? Block.Of("scale2", p.Scale[0, 0], Constraint.Positive)
                        : Block.Of("scale2", p.Scale).WithLabels(names),
                    .. withNu ? [Block.Of("df", p.DegreesOfFreedom, Constraint.Positive)] : Array.Empty<Block>(),
                ],
            (like, blocks) =>
                new(
                    blocks[0].Values,
                    like.Location.Count == 1
                        ? Covariance.FromDiagonal([blocks[1].As<double>()])
                        : blocks[1].As<Covariance>(),
                    withNu ? Math.Min(blocks[2].As<double>(), StudentTails.Most) : like.DegreesOfFreedom
                )
        );

    /// <summary>Medians and median absolute deviations, which outliers cannot spoil. Later starts stand at a random row.</summary>
    private static Either<EmError, StudentParameters> Start(Dataset data, double nu, int index, Seed seed)
    {
        var sample = data.Subsample(2000, seed);
        var medians = RealVector.Generate(data.ColumnCount, j =>
            MathNet.Numerics.Statistics.Statistics.Median(sample.Columns[j])
        );
        var spreads = RealVector.Generate(data.ColumnCount, j =>
            MathNet.Numerics.Statistics.Statistics.Median(sample.Columns[j].Select(x => Math.Abs(x - medians[j])))
                is > 0
                    and var deviation
                ? 2 * deviation * deviation
                : data.Summary().Variances[j]
        );
        return Covariance
            .FromMatrix(RealMatrix.FromDiagonal(spreads), data.Names)
            .Map(scale => new StudentParameters(
                index == 0 ? medians : data.Row(seed.CreateRandom().Next(data.RowCount)),
                scale,
                nu
            ));
    }
}
