namespace EmFunctional.Models;

/// <summary>
/// The steps and other pieces of <see cref="NormalRegression"/>, for n units with f features z and k responses y. The
/// statistics are the expected moments of (z, y).
/// </summary>
internal sealed class RegressionDefinition
{
    /// <summary>A residual variance under this share of the response's variance is taken for an exact fit.</summary>
    private const double ExactFitShare = 1e-12;

    /// <summary>A starting variance is at least this share of the response's, so that it is not singular.</summary>
    private const double LeastStartingShare = 1e-6;

    /// <summary>The coefficients' scales need only be rough, so they are found from at most this many units.</summary>
    private const int UnitsForScales = 1000;

    private readonly Dataset y;
    private readonly Dataset joint;
    private readonly Design design;
    private readonly int threads;
    private readonly PatternTable table;
    private readonly Collinearity collinearity;
    private readonly RealVector responseVariances;
    private readonly RealVector startingCoefficients;
    private readonly RealVector startingVariances;
    private readonly RealVector coefficientScales;

    /// <param name="y">The responses of the units that have any.</param>
    /// <param name="joint">The features and then the responses of the same units.</param>
    /// <param name="design">How the coefficients give the mean.</param>
    /// <param name="filled">The moments of (z, y), with each missing response at its column's mean.</param>
    /// <param name="beta">Least squares on those moments.</param>
    /// <param name="threads">The most threads to use.</param>
    private RegressionDefinition(Dataset y, Dataset joint, Design design, Moments filled, RealVector beta, int threads)
    {
        this.y = y;
        this.joint = joint;
        this.design = design;
        this.threads = threads;
        table = new PatternTable(joint);
        collinearity = new Collinearity(design.NamedColumns(joint, y));
        responseVariances = y.Summary().Variances;
        startingCoefficients = beta;
        startingVariances = StartingVariances(filled);
        coefficientScales = CoefficientScales();
    }

    private int ResponseCount => y.ColumnCount;

    private int FeatureCount => joint.ColumnCount - y.ColumnCount;

    /// <summary>The model, unless a response is constant or the predictors are collinear.</summary>
    public static Either<EmError, Model<RegressionParameters, Moments>> Define(
        Dataset responses,
        Dataset features,
        Design design,
        int threads
    )
    {
        if (!responses.Varying().TryGet(out _, out var constant))
            return constant;

        var y = responses.Informative();
        var joint = responses.WithColumns([.. features.Columns, .. responses.Columns]).Where(responses.IsInformative);

        var filled = LeastSquares.MomentsOf(joint);
        var independent = Covariance.FromDiagonal(y.Summary().Variances);
        if (!design.Solve(filled, independent).TryGet(out var beta, out var collinear))
            return collinear;

        return new RegressionDefinition(y, joint, design, filled, beta, threads).ToModel();
    }

    private Model<RegressionParameters, Moments> ToModel() =>
        Model
            .Create<RegressionParameters, Moments>(p => Estep(table, design, p, threads), Mstep)
            .WithName("regression")
            .WithGeneralizedMstep()
            .WithCoordinates(Coordinates.Create<RegressionParameters>(ToBlocks, (_, blocks) => FromBlocks(blocks)))
            .WithQ(Q)
            .WithGradientOfQ(GradientOfQ)
            .WithSteps(steps =>
                [steps.Update("M1", UpdateCoefficients, ["beta"]), steps.Update("M2", UpdateCovariance, ["cov"])]
            )
            .WithSchedule(steps => steps.E >> steps.Coefficients >> steps.Covariance)
            .WithStarts(Start)
            .WithData(y)
            .WithSmallSample(new NormalSmallSample(y, ResponsesOf, CoefficientsOf).Of)
            .WithWarnings(_ => IncompleteRows.NeverTogether(y))
            .WithCompletions(p => design.Rows(joint, p).Completions())
            .WithExpectedInformation(p => design.Rows(joint, p).ExpectedInformation(i => design.Matrix(joint.Row(i))))
            .WithBatches((p, batch, batches) => design.Rows(joint, p).Batch(batch, batches))
            .WithSampler((p, seed) => design.Rows(joint, p).Draw(seed))
            .WithResampling(Resample)
            .WithSimulation(Simulate);

    /// <summary>
    /// Each unit's missing responses are normal given its observed ones, and the pass sums their conditional means and
    /// covariances into the moments. It takes the mean as the k × (1 + f + k) matrix A = [r | −W | I], for which
    /// y − Xβ = A (1, (z, y) − c). Here c is the table's centre, and r the residual at c.
    /// </summary>
    public static Expectation<Moments> Estep(PatternTable table, Design design, RegressionParameters p, int threads)
    {
        design.ExpectShapeOf(p);
        var k = design.Responses;
        var f = table.Centre.Count - k;

        var (offset, loadings) = design.Mean(p.Coefficients);
        var residualAtCentre = table.Centre[f..] - offset - loadings * table.Centre[..f];

        double ResidualMap(int a, int j)
        {
            if (j == 0)
                return residualAtCentre[a];
            if (j <= f)
                return -loadings[a, j - 1];
            return j - 1 - f == a ? 1 : 0;
        }

        return PatternPass.Run(table, RealMatrix.Generate(k, 1 + f + k, ResidualMap), p.Covariance, threads);
    }

    /// <summary>M1 and then M2, which raises Q but need not maximise it.</summary>
    private Either<EmError, RegressionParameters> Mstep(Moments s, RegressionParameters p) =>
        UpdateCoefficients(s, p).Bind(next => UpdateCovariance(s, next));

    /// <summary>M1: β = (Σᵢ XᵢᵀV⁻¹Xᵢ)⁻¹ Σᵢ XᵢᵀV⁻¹ E yᵢ, at the current V.</summary>
    private Either<EmError, RegressionParameters> UpdateCoefficients(Moments s, RegressionParameters p) =>
        design.Solve(s, p.Covariance).Map(beta => p with { Coefficients = beta });

    /// <summary>M2: V = E Σᵢ (yᵢ − Xᵢβ)(yᵢ − Xᵢβ)ᵀ / n, at the current β.</summary>
    private Either<EmError, RegressionParameters> UpdateCovariance(Moments s, RegressionParameters p)
    {
        var estimate = ResidualScatter(s, p.Coefficients) / s.Weight;

        var exact = y.Names.Where((_, a) => estimate[a, a] < ExactFitShare * responseVariances[a]).FirstOrDefault();
        if (exact is not null)
        {
            var message = $"The predictors fit {exact} exactly, so its residual variance is zero.";
            return new EmError.Degenerate(message) { Columns = [exact] };
        }

        var checkedEstimate = Formulas.CheckedCovariance(estimate, new double[ResponseCount], y.Names);
        if (!checkedEstimate.TryGet(out var covariance, out var singular))
            return collinearity.AmongAll() ?? singular;
        if (collinearity.Behind(covariance) is { } collinear)
            return collinear.WithRemedies(new Remedy("leave one of them out"));

        return p with
        {
            Covariance = covariance,
        };
    }

    /// <summary>Q = −½ (n log |V| + tr V⁻¹ E Σᵢ (yᵢ − Xᵢβ)(yᵢ − Xᵢβ)ᵀ).</summary>
    private double Q(Moments s, RegressionParameters p) =>
        Formulas.NormalQ(s.Weight, Residuals(s, p.Coefficients), new double[ResponseCount], p.Covariance);

    /// <summary>The slopes of Q in the mean's offset and loadings are V⁻¹ Σ e and V⁻¹ Σ e zᵀ, for e = y − Xβ.</summary>
    private RealVector GradientOfQ(Moments s, RegressionParameters p)
    {
        var f = FeatureCount;
        var residuals = Residuals(s, p.Coefficients);
        var sums = s.Weight * residuals.Mean;
        var aboutMeans = s.Scatter[f.., ..f] - design.Mean(p.Coefficients).Loadings * s.Scatter[..f, ..f];
        var withFeatures = aboutMeans + RealMatrix.Outer(sums, s.Mean[..f]);

        var precision = p.Covariance.Precision;
        var inCoefficients = design.Slopes(precision * sums, precision * withFeatures);
        var inCovariance = NormalScore.InCovariance(residuals, new(0 * sums, p.Covariance));
        return [.. inCoefficients, .. NormalScore.Packed(inCovariance)];
    }

    private IEnumerable<int> ResponsesOf(int coefficient) =>
        Enumerable.Range(0, ResponseCount).Where(a => design.BearsOn(coefficient, a, joint));

    private int CoefficientsOf(int response, ValueList<bool> held) =>
        design.Rank(response, [.. Enumerable.Range(0, design.Labels.Count).Where(c => !held[c])], joint);

    /// <summary>The moments of y − Xβ.</summary>
    private Moments Residuals(Moments s, RealVector beta) => LeastSquares.Residuals(s, design.Mean(beta));

    /// <summary>Σᵢ (yᵢ − Xᵢβ)(yᵢ − Xᵢβ)ᵀ, which is k × k.</summary>
    private RealMatrix ResidualScatter(Moments s, RealVector beta) =>
        Residuals(s, beta).ScatterAbout(new double[ResponseCount]);

    private Block[] ToBlocks(RegressionParameters p)
    {
        // Parameters of the wrong shape are refused by the E-step, with a better message.
        var scales = p.Coefficients.Count == coefficientScales.Count ? coefficientScales : p.Coefficients;
        return
        [
            Block.Of("beta", p.Coefficients).WithLabels(design.Labels).WithScale(scales),
            Block.Of("cov", p.Covariance).WithLabels(y.Names),
        ];
    }

    private static RegressionParameters FromBlocks(IReadOnlyList<Block> blocks) =>
        new(blocks[0].As<RealVector>(), blocks[1].As<Covariance>());

    /// <summary>
    /// For each coefficient, the change that moves a typical unit's mean by one standard deviation of the responses.
    /// </summary>
    private RealVector CoefficientScales()
    {
        var sample = joint.Subsample(UnitsForScales, 0);

        var information = new double[startingCoefficients.Count];
        for (var i = 0; i < sample.RowCount; i++)
        {
            var x = design.Matrix(sample.Row(i));
            for (var a = 0; a < ResponseCount; a++)
            for (var j = 0; j < information.Length; j++)
                information[j] += x[a, j] * x[a, j] / responseVariances[a];
        }

        double Scale(int j) =>
            information[j] > 0 ? Math.Sqrt(sample.RowCount / information[j]) : Math.Abs(startingCoefficients[j]);

        return RealVector.Generate(startingCoefficients.Count, Scale);
    }

    /// <summary>The residual variances that the starting coefficients leave.</summary>
    private RealVector StartingVariances(Moments filled)
    {
        var scatter = ResidualScatter(filled, startingCoefficients);
        double Variance(int a) => Math.Max(scatter[a, a] / y.TotalWeight, LeastStartingShare * responseVariances[a]);

        return RealVector.Generate(ResponseCount, Variance);
    }

    private Either<EmError, RegressionParameters> Start(int index, Seed seed) =>
        from covariance in IncompleteRows.Start(y, startingVariances, index, seed)
        select new RegressionParameters(startingCoefficients, covariance);

    private Dataset Features() => joint.WithColumns(joint.Columns[..FeatureCount]);

    private Either<EmError, Model<RegressionParameters, Moments>> Resample(Seed seed) =>
        y.Resample(seed).Bind(drawn => Define(drawn, Features(), design, threads));

    /// <summary>A weighted unit is drawn once for each time that it counts, so its features are repeated.</summary>
    private Either<EmError, Model<RegressionParameters, Moments>> Simulate(RegressionParameters p, Seed seed)
    {
        var responses = y.Redraw(seed, (i, random) => design.DrawResponses(random, joint.Row(i), p));
        var features = Features().Take([.. y.Copies().Select(copy => copy.Value)]);
        return Define(responses, features, design, threads);
    }
}
