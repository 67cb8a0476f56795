namespace EmFunctional.Models;

/// <summary>
/// The steps and other pieces of <see cref="CensoredRegression"/>. The statistics are the expected moments of (x, y)
/// over n rows, which under truncation include the unseen ones.
/// </summary>
internal sealed class CensoredDefinition
{
    /// <summary>A variance under this share of the responses' variance is taken for an exact fit.</summary>
    private const double ExactFitShare = 1e-12;

    /// <summary>Roughly the operations that a row takes, most of them in error functions and logarithms.</summary>
    private const double WorkPerRow = 400;

    /// <summary>Random starts multiply the variance by a factor whose logarithm is uniform within this of 0.</summary>
    private const double LargestLogFactor = 2;

    /// <summary>A row less likely than this to be seen draws a warning, whose message quotes the number.</summary>
    private const double LeastPlausibleChance = 1e-6;

    private readonly CensoredTable table;
    private readonly CensoredRows rows;
    private readonly ValueList<string> names;
    private readonly Dataset predictors;
    private readonly RealVector predictorVariances;
    private readonly RealVector startingCoefficients;
    private readonly int threads;

    /// <summary>The variance of the guesses at the responses.</summary>
    private readonly double responseVariance;

    private CensoredDefinition(
        CensoredTable table,
        ValueList<string> names,
        RealVector startingCoefficients,
        double responseVariance,
        int threads
    )
    {
        this.table = table;
        this.names = names;
        this.startingCoefficients = startingCoefficients;
        this.responseVariance = responseVariance;
        this.threads = threads;
        rows = new CensoredRows(table);
        predictors = table.Predictors(names);
        predictorVariances = predictors.Summary().Variances;
    }

    /// <summary>What runs to infinity. That depends on the data alone, so it is worked out once.</summary>
    private ValueList<Warning> Divergences => field ??= [.. new CensoredDivergence(table, predictors).Warnings()];

    /// <summary>The model, unless its likelihood has no maximum or the predictors are collinear.</summary>
    public static Either<EmError, Model<CensoredParameters, Moments>> Define(
        CensoredTable table,
        ValueList<string> names,
        int threads
    )
    {
        if (table.RowCount == 0)
            return new EmError.InvalidData("No row has a bound, so there is nothing to fit.");
        if (HasNoMaximum(table, names.Count))
            return new EmError.InvalidData(
                "One value lies within every row's bounds, as when all are equal or censored on the same side, "
                    + "so the likelihood has no maximum."
            );

        var moments = MomentsOfGuesses(table, names);
        if (!LeastSquares.Solve(moments, names).TryGet(out var solution, out var collinear))
            return collinear;

        var responseVariance = moments.Scatter[names.Count, names.Count] / moments.Weight;
        return new CensoredDefinition(table, names, solution.Row(0), responseVariance, threads).ToModel();
    }

    private Model<CensoredParameters, Moments> ToModel()
    {
        var coordinates = Coordinates.Create<CensoredParameters>(ToBlocks, (_, blocks) => FromBlocks(blocks));
        var model = Model
            .Create<CensoredParameters, Moments>(Estep, Mstep)
            .WithName("censored")
            .WithCoordinates(coordinates)
            .WithQ(Q)
            .WithGradientOfQ(GradientOfQ)
            .WithObservedInformation((_, p) => rows.Information(p))
            .WithSteps(steps =>
                [
                    steps.Update("M1", UpdateCoefficients, ["beta"]),
                    steps.Update("M2", UpdateVariance, ["variance"]),
                    steps.OnLikelihood("L", (p, estep) => NewtonStep(p, estep, coordinates), []),
                ]
            )
            .WithStarts(Start)
            .WithWeightKind(predictors.WeightsAre)
            .WithObservations(() => table.Observations)
            .WithWarnings(_ => Divergences)
            .WithCompletions(Completions)
            .WithBatches(BatchStatistics)
            .WithSampler((p, seed) => rows.Draw(p, seed.CreateRandom()))
            .WithResampling(seed => table.Resample(seed).Bind(drawn => Define(drawn, names, threads)));

        if (!table.IsTruncated)
            return model;
        return model.WithSchedule(steps => steps.E >> steps.M >> steps.Likelihood).WithWarnings(WarnOfFarTail);
    }

    /// <summary>
    /// Given its bounds, a response is y = xᵀβ + σz, where z is standard normal between the standardised bounds. So
    /// E y = xᵀβ + σ E z and Var y = σ² Var z.
    /// </summary>
    private Expectation<Moments> Estep(CensoredParameters p) => Estep(table, rows, p, threads);

    public static Expectation<Moments> Estep(CensoredTable table, CensoredRows rows, CensoredParameters p, int threads)
    {
        Formulas.RequireCount(p.Coefficients.Count, table.PredictorCount + 1, "coefficients");
        Expectation<Moments> OfChunk(int from, int to) => rows.Estep(from, to, p);

        return Chunks.Fold(table.RowCount, WorkPerRow, OfChunk, Expectation.Merge, threads);
    }

    /// <summary>M1 and then M2, which together maximise Q.</summary>
    private Either<EmError, CensoredParameters> Mstep(Moments s, CensoredParameters p) =>
        UpdateCoefficients(s, p).Bind(next => UpdateVariance(s, next));

    /// <summary>M1: β = (XᵀX)⁻¹ Xᵀ E y.</summary>
    private Either<EmError, CensoredParameters> UpdateCoefficients(Moments s, CensoredParameters p) =>
        LeastSquares.Solve(s, names).Map(beta => p with { Coefficients = beta.Row(0) });

    /// <summary>M2: σ² = E Σ (y − xᵀβ)² / n, at the current β.</summary>
    private Either<EmError, CensoredParameters> UpdateVariance(Moments s, CensoredParameters p)
    {
        var variance = ResidualSquares(s, p.Coefficients) / s.Weight;
        if (!(variance > ExactFitShare * responseVariance))
            return new EmError.Degenerate("The variance is zero: the predictors fit every row's bounds exactly.");

        return p with
        {
            Variance = variance,
        };
    }

    /// <summary>Q = −½ (n log σ² + E Σ (y − xᵀβ)²/σ²).</summary>
    private static double Q(Moments s, CensoredParameters p) =>
        -0.5 * (s.Weight * Math.Log(p.Variance) + ResidualSquares(s, p.Coefficients) / p.Variance);

    /// <summary>With e = y − xᵀβ, it is E Σ e x / σ² in β, and (E Σ e² / σ² − n) / 2σ² in σ².</summary>
    private static RealVector GradientOfQ(Moments s, CensoredParameters p)
    {
        var f = p.Coefficients.Count - 1;
        var slopes = p.Coefficients[1..];
        var sum = s.Weight * (s.Mean[f] - p.Coefficients[0] - slopes.Dot(s.Mean[..f]));
        var withPredictors = s.Scatter.Row(f)[..f] - s.Scatter[..f, ..f] * slopes + sum * s.Mean[..f];
        var inVariance = (ResidualSquares(s, p.Coefficients) / p.Variance - s.Weight) / (2 * p.Variance);
        return [sum / p.Variance, .. withPredictors / p.Variance, inVariance];
    }

    private static double ResidualSquares(Moments s, RealVector beta) =>
        LeastSquares.ResidualSumOfSquares(s, beta[0], [.. beta.Skip(1)]);

    /// <summary>
    /// L: one Newton step. It runs on a model with no Q, so that the gradient comes from the likelihood itself; Q is
    /// swamped where most rows go unseen.
    /// </summary>
    private static CensoredParameters NewtonStep(
        CensoredParameters p,
        Func<CensoredParameters, Either<EmError, Expectation<Moments>>> estep,
        Coordinates<CensoredParameters> coordinates
    )
    {
        var likelihoodOnly = Model
            .Create(estep: (CensoredParameters at) => estep(at).OrThrow(), mstep: (_, at) => at)
            .WithCoordinates(coordinates);
        return likelihoodOnly.Iterate(p, likelihoodOnly.Steps.Newton()).Until(Stop.After(1)).ToFit().Parameters;
    }

    private Block[] ToBlocks(CensoredParameters p) =>
        [
            LeastSquares.Block(p.Coefficients, predictors, predictorVariances, p.Variance),
            Block.Of("variance", p.Variance, Constraint.Positive),
        ];

    private static CensoredParameters FromBlocks(IReadOnlyList<Block> blocks) =>
        new(blocks[0].As<RealVector>(), blocks[1].As<double>());

    private Either<EmError, CensoredParameters> Start(int index, Seed seed)
    {
        var variance = responseVariance > 0 ? responseVariance : 1;
        if (index == 0)
            return new CensoredParameters(startingCoefficients, variance);

        var logFactor = 2 * LargestLogFactor * seed.CreateRandom().NextDouble() - LargestLogFactor;
        return new CensoredParameters(startingCoefficients, variance * Math.Exp(logFactor));
    }

    private IEnumerable<Weighted<ValueList<Weighted<Moments>>>> Completions(CensoredParameters p) =>
        Enumerable.Range(0, table.RowCount).Select(i => Weighted.Of(rows.Completions(i, p), table.Weight(i)));

    private Moments BatchStatistics(CensoredParameters p, int batch, int batches)
    {
        var part = table.Batch(batch, batches);
        return new CensoredRows(part).Estep(0, part.RowCount, p).Statistics;
    }

    private IEnumerable<Warning> WarnOfFarTail(CensoredParameters p)
    {
        if (rows.LeastChanceOfBeingSeen(p) > LeastPlausibleChance)
            return [];

        const string Message =
            "Some rows had under one chance in a million of being seen. "
            + "The data look like the far tail of a normal distribution, and the likelihood may have no maximum.";
        return [new Warning(WarningKind.Other, Message)];
    }

    /// <summary>
    /// Whether one value lies within every row's bounds. The exception is one threshold with predictors: that is a
    /// probit model, which has a maximum once the variance is held.
    /// </summary>
    private static bool HasNoMaximum(CensoredTable table, int predictorCount)
    {
        var common = table.CommonRange;
        var allBounds = Enumerable.Range(0, table.RowCount).Select(table.Bounds);
        var isProbit = predictorCount > 0 && common.IsPoint && allBounds.All(bounds => bounds.Lower < bounds.Upper);
        return common.Lower <= common.Upper && !isProbit;
    }

    /// <summary>The moments of (x, y), with each response guessed as the average of its finite bounds.</summary>
    private static Moments MomentsOfGuesses(CensoredTable table, ValueList<string> names)
    {
        double Guess(int row)
        {
            var (lower, upper) = table.Bounds(row);
            return new[] { lower, upper }.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
        }

        var x = table.Predictors(names);
        double[] guesses = [.. Enumerable.Range(0, table.RowCount).Select(Guess)];
        return LeastSquares.MomentsOf(x.WithColumns([.. x.Columns, guesses]));
    }
}
