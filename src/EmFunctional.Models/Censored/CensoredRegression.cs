namespace EmFunctional.Models;

/// <summary>
/// Normal regression where each response is only known to lie between two bounds: exact, censored on either side, or binned. The
/// parameters are "beta" and "variance"; M1 and M2 update one each. Under truncation EM slows with the share that goes unseen, so the
/// cycle is then <c>E-M-L</c>, where L is a Newton step on the likelihood.
/// </summary>
public sealed class CensoredRegression : Model<CensoredParameters, Moments>
{
    private CensoredRegression(Model<CensoredParameters, Moments> definition)
        : base(definition) { }

    /// <summary>The model of a table of bounds.</summary>
    /// <param name="bounds">Two columns, lower and upper. Equal bounds are an exact value, and NaN or an infinity is an open end. For binned data, the weights are the counts.</param>
    /// <param name="predictors">A complete row for each, or null for none. An intercept is added.</param>
    /// <param name="truncation">Two columns of limits outside which a row would not have been seen at all: one row for all, or one for each.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, CensoredRegression> Create(
        Dataset bounds,
        Dataset? predictors = null,
        Dataset? truncation = null,
        int threads = 0
    ) =>
        from table in Table(bounds, predictors, truncation)
        from model in Define(
            table.Where(i => table.Weight(i) > 0 && (table[i, 0] != table[i, 2] || table[i, 1] != table[i, 3])),
            predictors?.Names ?? [],
            threads
        )
        select new CensoredRegression(model);

    /// <summary>The expected response of each row given its bounds and predictors.</summary>
    public static Either<EmError, RealVector> Predict(
        CensoredParameters parameters,
        Dataset bounds,
        Dataset? predictors = null
    ) =>
        Table(bounds, predictors, null)
            .Bind(table =>
                EmResult.Try<RealVector>(() =>
                {
                    var rows = new CensoredRows(new(table.Columns));
                    Formulas.Expect(parameters.Coefficients.Count, rows.Predictors + 1, "coefficients");
                    return RealVector.Generate(table.RowCount, i =>
                        table[i, 0] == table[i, 1] ? table[i, 0] : rows.Estep(i, i + 1, parameters).Statistics.Mean[^1]
                    );
                })
            );

    /// <summary>Draws a table of bounds.</summary>
    /// <param name="parameters">The truth.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="censor">A response → the bounds that would be recorded.</param>
    /// <param name="predictors">A complete row for each, or null for none.</param>
    /// <param name="seed">The randomness.</param>
    /// <exception cref="EmException">The predictors are incomplete or not as many, or the parameters are of other predictors.</exception>
    public static Dataset Sample(
        CensoredParameters parameters,
        int count,
        Func<double, (double Lower, double Upper)> censor,
        Dataset? predictors = null,
        Seed seed = default
    )
    {
        var x = LeastSquares.Predictors(predictors, new double[count]).OrThrow();
        Formulas.Expect(parameters.Coefficients.Count, x.ColumnCount + 1, "coefficients");
        return Dataset
            .Draw(count, seed, (i, random) =>
            {
                var (lower, upper) = censor(
                    MathNet.Numerics.Distributions.Normal.Sample(
                        random,
                        parameters.Coefficients.Dot([1, .. x.Row(i)]),
                        Math.Sqrt(parameters.Variance)
                    )
                );
                return [lower, upper];
            })
            .WithNames("lower", "upper");
    }

    private static Either<EmError, Dataset> Ends(Dataset pairs, string what) =>
        pairs.ColumnCount != 2 && pairs.RowCount > 0
            ? new EmError.InvalidData($"The {what} need two columns, lower and upper, not {pairs.ColumnCount}.")
            : pairs
                .Map((value, j) => value == Open(j) ? double.NaN : value)
                .Valid()
                .Map(valid => valid.Map((value, j) => double.IsNaN(value) ? Open(j) : value));

    private static double Open(int side) => side == 0 ? double.NegativeInfinity : double.PositiveInfinity;

    /// <summary>Bounds narrowed to the limits, the limits, and the predictors.</summary>
    private static Either<EmError, Dataset> Table(Dataset bounds, Dataset? predictors, Dataset? truncation) =>
        from y in Ends(bounds, "bounds")
        from x in LeastSquares.Predictors(predictors, y)
        from limits in Ends(
            truncation
                ?? new double[,]
                {
                    { double.NaN, double.NaN },
                },
            "truncation limits"
        )
        from table in EmResult.Try<Dataset>(() =>
        {
            if (limits.RowCount != 1 && limits.RowCount != y.RowCount)
                return new EmError.InvalidData(
                    $"There are {y.RowCount} rows but {limits.RowCount} pairs of truncation limits."
                );
            double Limit(int i, int side) => limits[limits.RowCount == 1 ? 0 : i, side];
            var ends = Dataset.Generate(y.RowCount, 4, (i, j) => j switch
                {
                    0 => Math.Max(y[i, 0], Limit(i, 0)),
                    1 => Math.Min(y[i, 1], Limit(i, 1)),
                    _ => Limit(i, j - 2),
                });
            for (var i = 0; i < y.RowCount; i++)
            {
                if (y[i, 0] > y[i, 1])
                    return y.Fault(i, 0, "is above the upper bound");
                if (Limit(i, 0) >= Limit(i, 1))
                    return new EmError.InvalidData($"The lower truncation limit of row {i + 1} is not below the upper.")
                    {
                        Row = i + 1,
                    };
                if (y.Weight(i) > 0 && (ends[i, 0] > ends[i, 1] || (ends[i, 0] == ends[i, 1] && y[i, 0] < y[i, 1])))
                    return y.Fault(i, 0, "lies outside the truncation limits");
            }
            return y.WithColumns([.. ends.Columns, .. x.Columns]);
        })
        select table;

    private static Either<EmError, Model<CensoredParameters, Moments>> Define(
        Dataset table,
        ValueList<string> names,
        int threads
    )
    {
        if (table.RowCount == 0)
            return new EmError.InvalidData("No row has a bound, so there is nothing to fit.");
        // With predictors and one threshold it is a probit model, which has a maximum once the variance is held.
        var (highestLower, lowestUpper) = (table.Columns[0].Max(), table.Columns[1].Min());
        var probit =
            names.Count > 0
            && highestLower == lowestUpper
            && Enumerable.Range(0, table.RowCount).All(i => table[i, 0] < table[i, 1]);
        if (highestLower <= lowestUpper && !probit)
            return new EmError.InvalidData(
                "One value lies within every row's bounds, as when all are equal or censored on the same side, so the likelihood has no maximum."
            );
        var (rows, x) = (new CensoredRows(table), table.WithColumns(table.Columns[4..], names));
        var guesses = Dataset.Generate(table.RowCount, 1, (i, _) =>
            new[] { table[i, 0], table[i, 1] }.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average()
        );
        var moments = LeastSquares.MomentsOf(table.WithColumns([.. x.Columns, .. guesses.Columns]));
        if (!LeastSquares.Solve(moments, names).TryGet(out var first, out var collinear))
            return collinear;
        var (spreads, total) = (x.Summary().Variances, moments.Scatter[names.Count, names.Count] / moments.Weight);

        static double Squares(Moments s, RealVector beta) => LeastSquares.Squares(s, beta[0], [.. beta.Skip(1)]);
        Either<EmError, CensoredParameters> Coefficients(Moments s, CensoredParameters p) =>
            LeastSquares.Solve(s, names).Map(beta => p with { Coefficients = beta.Row(0) });
        Either<EmError, CensoredParameters> Variance(Moments s, CensoredParameters p) =>
            Squares(s, p.Coefficients) / s.Weight is var variance && variance > 1e-12 * total
                ? p with
                {
                    Variance = variance,
                }
                : new EmError.Degenerate("The variance is zero: the predictors fit every row's bounds exactly.");
        Expectation<Moments> Estep(CensoredParameters p)
        {
            Formulas.Expect(p.Coefficients.Count, names.Count + 1, "coefficients");
            return Chunks.Fold(table.RowCount, 400, (from, to) => rows.Estep(from, to, p), Expectation.Merge, threads);
        }

        var coordinates = EmFunctional.Coordinates.Create<CensoredParameters>(
            p =>
                [
                    LeastSquares.Block(p.Coefficients, x, spreads, p.Variance),
                    Block.Of("variance", p.Variance, Constraint.Positive),
                ],
            (_, blocks) => new(blocks[0].As<RealVector>(), blocks[1].As<double>())
        );
        var model = Model
            .Create<CensoredParameters, Moments>(Estep, (s, p) => Coefficients(s, p).Bind(next => Variance(s, next)))
            .WithName("censored")
            .WithCoordinates(coordinates)
            .WithQ((s, p) => -0.5 * (s.Weight * Math.Log(p.Variance) + Squares(s, p.Coefficients) / p.Variance))
            .WithSteps(steps =>
                [
                    steps.Update("M1", Coefficients, ["beta"]),
                    steps.Update("M2", Variance, ["variance"]),
                    steps.OnLikelihood("L", (p, estep) => Newton(p, estep, coordinates), []),
                ]
            )
            .WithStarts(
                (index, seed) =>
                    new CensoredParameters(
                        first.Row(0),
                        (total > 0 ? total : 1) * (index == 0 ? 1 : Math.Exp(4 * seed.CreateRandom().NextDouble() - 2))
                    )
            )
            .WithCompletions(p =>
                Enumerable.Range(0, table.RowCount).Select(i => Weighted.Of(rows.Completions(i, p), table.Weight(i)))
            )
            .WithBatches(
                (p, batch, batches) =>
                {
                    var part = table.Batch(batch, batches);
                    return new CensoredRows(part).Estep(0, part.RowCount, p).Statistics;
                }
            )
            .WithSampler((p, seed) => rows.Draw(p, seed.CreateRandom()))
            .WithResampling(seed => table.Resample(seed).Bind(drawn => Define(drawn.Informative(), names, threads)));
        return !rows.IsTruncated
            ? model
            : model
                .WithSchedule(steps => steps.E >> steps.M >> steps.Likelihood)
                .WithWarnings(p =>
                    rows.LeastSeen(p) > 1e-6
                        ? []
                        :
                        [
                            new(
                                WarningKind.Other,
                                "Some rows had under one chance in a million of being seen. The data look like the far tail of a normal distribution, and the likelihood may have no maximum."
                            ),
                        ]
                );
    }

    /// <summary>On a model with no Q, so that the gradient comes from the likelihood itself; Q is swamped where most rows go unseen.</summary>
    private static CensoredParameters Newton(
        CensoredParameters p,
        Func<CensoredParameters, Either<EmError, Expectation<Moments>>> estep,
        Coordinates<CensoredParameters> coordinates
    )
    {
        var bare = Model
            .Create(estep: (CensoredParameters at) => estep(at).OrThrow(), mstep: (_, at) => at)
            .WithCoordinates(coordinates);
        return bare.Iterate(p, bare.Steps.Newton()).Until(Stop.After(1)).ToFit().Parameters;
    }
}
