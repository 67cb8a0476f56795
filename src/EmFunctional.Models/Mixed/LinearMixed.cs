namespace EmFunctional.Models;

/// <summary>
/// y = Xβ + Zb + ε with b ~ N(0, G) for each group and ε ~ N(0, σ²), by maximum likelihood (Laird and Ware 1982). Both X and Z get an
/// intercept. The parameters are "beta", "random" and "residualVariance", and the cycle is <c>E-PX-L</c>.
/// </summary>
public sealed class LinearMixed : Model<MixedParameters, MixedStatistics>
{
    private LinearMixed(Model<MixedParameters, MixedStatistics> definition)
        : base(definition) { }

    /// <summary>The model of complete rows in groups of any sizes.</summary>
    /// <param name="response">One column.</param>
    /// <param name="predictors">The fixed predictors, or null for none.</param>
    /// <param name="random">The predictors with random slopes, or null for a random intercept alone.</param>
    /// <param name="groups">Each row's group.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, LinearMixed> Create<TGroup>(
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups,
        int threads = 0
    ) =>
        from layout in GroupedRows.Of(response, predictors, random, groups)
        from model in Define(layout, threads)
        select new LinearMixed(model);

    /// <summary>The predicted effects of some groups, which need not be those that were fitted, in order of first appearance.</summary>
    public static Either<EmError, ValueList<GroupEffects<TGroup>>> Predict<TGroup>(
        MixedParameters parameters,
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups
    ) =>
        GroupedRows
            .Of(response, predictors, random, groups)
            .Bind(layout =>
                EmResult.Try<ValueList<GroupEffects<TGroup>>>(() =>
                {
                    var (all, q) = (layout.Groups(), layout.Z.ColumnCount + 1);
                    var (given, back) = (new Groups.Posterior(all, parameters), all.Shift(-1));
                    return ValueList.Of([
                        .. all.All.Select(
                            (group, g) =>
                            {
                                given.Update(group);
                                return new GroupEffects<TGroup>(
                                    groups[layout.Members[g][0]],
                                    back * (RealVector)given.Mean,
                                    back * RealMatrix.Of(q, q, given.Covariance) * back.Transpose()
                                );
                            }
                        ),
                    ]);
                })
            );

    /// <summary>Draws effects for each group, and a response for each row.</summary>
    /// <exception cref="EmException">The predictors are incomplete or not as many as the rows, or the parameters are of other predictors.</exception>
    public static Dataset Sample<TGroup>(
        MixedParameters parameters,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups,
        Seed seed = default
    ) =>
        GroupedRows
            .Of(new double[groups.Count], predictors, random, groups)
            .OrThrow()
            .Sample(parameters, seed.CreateRandom());

    private static Either<EmError, Model<MixedParameters, MixedStatistics>> Define(GroupedRows layout, int threads)
    {
        var (y, x, z, members) = layout;
        if (!y.Varying().TryGet(out _, out var flat))
            return flat;
        if (members.Length < 2)
            return new EmError.InvalidData(
                "There is only one group, so the variance between groups cannot be estimated."
            );
        if (members.All(rows => rows.Sum(y.Weight) <= 1))
            return new EmError.InvalidData(
                "Every group has one row, so the variance between groups cannot be told from the residual variance."
            );
        if (
            !LeastSquares
                .Solve(LeastSquares.MomentsOf(y.WithColumns([.. z.Columns, .. y.Columns])), z.Names)
                .TryGet(out _, out var badRandom)
        )
            return badRandom;
        var moments = LeastSquares.MomentsOf(layout.XY);
        if (!LeastSquares.Solve(moments, x.Names).Map(solved => solved.Row(0)).TryGet(out var first, out var badFixed))
            return badFixed;

        var (groups, spreads, (zMeans, zVariances)) = (layout.Groups(), layout.XY.Summary().Variances, z.Summary());
        var updates = new MixedUpdates(
            x.Names,
            [1, .. zVariances.Select((variance, a) => variance + zMeans[a] * zMeans[a])],
            groups.Shift(-1),
            spreads[^1]
        );
        if (z.Names.Where((_, a) => zMeans[a] * zMeans[a] > 1e8 * zVariances[a]).FirstOrDefault() is { } far)
            return new EmError.InvalidData(
                $"The random predictor {far} lies over 10,000 standard deviations from zero, where the intercept's variance cannot be told from the slope's. Centre it."
            )
            {
                Columns = [far],
            };
        var (q, left) = (
            groups.Q,
            Math.Max(LeastSquares.Squares(moments, first[0], [.. first.Skip(1)]) / moments.Weight, 1e-6 * spreads[^1])
        );
        // Independent effects of the centred predictors, so that the start does not depend on their origin.
        var root = RealMatrix.Generate(q, q, (a, c) => (
                c == 0
                    ? (a == 0 ? 1 : 0)
                    : (
                        a == c ? 1
                        : a == 0 ? -zMeans[c - 1]
                        : 0
                    ) / Math.Sqrt(zVariances[c - 1])
            ) * Math.Sqrt(left / (2 * q)));

        Expectation<MixedStatistics> Estep(MixedParameters p) =>
            Chunks.Fold(
                groups.All.Length,
                40.0 * q * (q * q + x.ColumnCount * x.ColumnCount + 10),
                (from, to) => groups.Estep(new(groups.All, from, to - from), p),
                Expectation.Merge,
                threads
            );

        return Model
            .Create<MixedParameters, MixedStatistics>(Estep, (s, p) =>
                updates.Coefficients(s, p).Bind(next => updates.Variances(s, next))
            )
            .WithName("mixed")
            .WithCoordinates(
                EmFunctional.Coordinates.Create<MixedParameters>(
                    p =>
                        [
                            LeastSquares.Block(p.Coefficients, x, spreads, left),
                            Block.Of("random", p.Random).WithLabels(LeastSquares.Labels(z)),
                            Block.Of("residualVariance", p.ResidualVariance, Constraint.Positive),
                        ],
                    (_, blocks) => new(blocks[0].As<RealVector>(), blocks[1].As<Covariance>(), blocks[2].As<double>())
                )
            )
            .WithQ(updates.QFunction)
            .WithSteps(steps =>
                [
                    steps.Update("M1", updates.Coefficients, ["beta"]),
                    steps.Update("M2", updates.Variances, ["random", "residualVariance"]),
                    steps.Update("PX", updates.Expanded, [], StepKind.Expanded),
                    steps.OnLikelihood("L", updates.Generalized, ["beta"]),
                ]
            )
            .WithSchedule(steps => steps.E >> steps.Expanded >> steps.Likelihood)
            .WithStarts(
                (index, seed) =>
                    Covariance
                        .FromMatrix(
                            (index == 0 ? 1 : Math.Exp(6 * seed.CreateRandom().NextDouble() - 4))
                                * (root * root.Transpose())
                        )
                        .Map(g => new MixedParameters(first, g, left / 2))
            )
            .WithWarnings(p => Singular(p, root, left, moments.Weight / members.Length))
            .WithCompletions(p =>
                groups.All.Select(group => new Weighted<ValueList<Weighted<MixedStatistics>>>(
                    [
                        .. SigmaPoints
                            .Normal(q)
                            .Select(point =>
                                Weighted.Of(
                                    groups.Estep(new[] { group }, p, () => point.Value).Statistics,
                                    point.Weight
                                )
                            ),
                    ],
                    1
                ))
            )
            .WithExpectedInformation(groups.Information)
            .WithBatches(
                (p, batch, batches) =>
                    groups.Estep(groups.All.Where((_, g) => g % batches == batch).ToArray(), p).Statistics
            )
            .WithSampler((p, seed) => Completed(groups, p, seed.CreateRandom()))
            .WithResampling(seed =>
                RowWeights
                    .Resample([.. members.Select(_ => 1.0)], seed)
                    .Bind(counts =>
                        Define(
                            layout.Take([.. members.SelectMany((rows, g) => Enumerable.Repeat(rows, (int)counts[g]))]),
                            threads
                        )
                    )
            )
            .WithSimulation((p, seed) => Define(layout.Redraw(p, seed), threads));
    }

    private static MixedStatistics Completed(Groups groups, MixedParameters p, Random random) =>
        groups
            .Estep(groups.All, p, () =>
                RealVector.Generate(groups.Q, _ => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1))
            )
            .Statistics;

    /// <summary>Whether some combination of the effects explains next to nothing of a group's mean.</summary>
    private static IEnumerable<Warning> Singular(MixedParameters p, RealMatrix root, double left, double groupSize)
    {
        var standardised = root.ToMathNet().Solve(p.Random.Cholesky.ToMathNet());
        var smallest = Math.Pow(standardised.Svd(false).S.Minimum(), 2) * left / (2 * root.RowCount);
        return
            smallest * groupSize > 1e-6 * p.ResidualVariance
            && smallest > 1e-9 * Math.Pow(standardised.L2Norm(), 2) * left
            && MixedUpdates.Independence(p.Random) > 1e-11
            ? []
            :
            [
                new(
                    WarningKind.Boundary,
                    "The random effects are on the boundary: a variance is zero or a correlation is ±1. Their covariance has no standard errors; consider fewer of them."
                )
                {
                    Parameters = ["random"],
                },
            ];
    }
}
