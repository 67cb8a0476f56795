namespace EmFunctional.Models;

/// <summary>
/// The steps and other pieces of <see cref="MultivariateStudent"/>, for n rows of d columns. Row xᵢ is N(μ, Σ/uᵢ), and
/// the missing data are the weights uᵢ and any values that the rows lack.
/// </summary>
/// <param name="data">The rows, each with a positive weight and at least one value.</param>
/// <param name="fixedNu">ν, or null where it is estimated.</param>
/// <param name="threads">The most threads to use.</param>
internal sealed class StudentDefinition(Dataset data, double? fixedNu, int threads)
{
    /// <summary>On large data, the starts are compared on a sample of this many rows.</summary>
    private const int PilotRows = 2000;

    private readonly StudentRows sorted = new(data);
    private readonly Collinearity collinearity = new(data);
    private readonly StudentStarts starts = new(data, fixedNu);
    private readonly StudentTies ties = new(data);

    private bool EstimatesNu => fixedNu is null;

    /// <summary>The model, if no column is constant or empty.</summary>
    public static Either<EmError, Model<StudentParameters, StudentStatistics>> Define(
        Dataset rows,
        double? fixedNu,
        int threads
    ) =>
        from valid in rows.Valid()
        from varying in valid.Varying()
        select new StudentDefinition(varying.Informative(), fixedNu, threads).ToModel();

    private Model<StudentParameters, StudentStatistics> ToModel()
    {
        var model = Model
            .Create<StudentParameters, StudentStatistics>(Estep, Mstep)
            .WithName("t")
            .WithCoordinates(CoordinatesOf(data.Names, EstimatesNu))
            .WithQ(Q)
            .WithGradientOfQ(GradientOfQ)
            .WithSteps(steps =>
                [
                    steps.Update("M1", UpdateLocation, ["location"]),
                    steps.Update("M2", UpdateScale, ["scale2"]),
                    steps.Update("PX", UpdateExpanded, ["location", "scale2"], StepKind.Expanded),
                ]
            )
            .WithStarts(starts.Start, starts.Count, data.RowCount > 2 * PilotRows ? Pilot : null)
            .WithData(data)
            .WithNames(FittedColumns.Of(data))
            .WithWarnings(_ => WarnOfColumnsNeverTogether())
            .WithCompletions(Completions)
            .WithExpectedInformation(p => StudentInformation.Expected(data, p, EstimatesNu))
            .WithObservedInformation((_, p) => StudentInformation.Observed(data, p, EstimatesNu))
            .WithParallelStarts(threads)
            .WithBatches(BatchStatistics)
            .WithSampler((p, seed) => new StudentWeights(data, p).DrawStatistics(seed.CreateRandom()))
            .WithResampling(seed => data.Resample(seed).Bind(OnOtherRows))
            .WithSimulation(Simulate);

        if (!EstimatesNu)
            return model;

        return model
            .WithSteps(steps => [steps.Update("M3", UpdateNu, ["df"])])
            .WithSteps(steps => [steps.OnLikelihood("L", StudentTails.MaximizeLikelihood, ["df"])])
            .WithSchedule(steps => steps.E >> steps.Expanded >> steps.Likelihood)
            .WithWarnings(p => StudentTails.Warnings(p.DegreesOfFreedom, "df"))
            .WithWarnings(_ => ties.Warnings);
    }

    /// <summary>
    /// With δᵢ = (xᵢ − μ)ᵀ Σ⁻¹ (xᵢ − μ): E uᵢ = (ν + d)/(ν + δᵢ), and E log uᵢ = ψ((ν + d)/2) − log((ν + δᵢ)/2).
    /// In an incomplete row, δᵢ and d are those of the observed values.
    /// </summary>
    public Expectation<StudentStatistics> Estep(StudentParameters p) => EstepOn(sorted, p);

    /// <summary>M1, M2 and, where ν is estimated, M3. Together they maximise Q.</summary>
    private Either<EmError, StudentParameters> Mstep(StudentStatistics s, StudentParameters p) =>
        from next in WithScaleAbout(s.Weighted.Mean, divisor: s.Count, s, p)
        select EstimatesNu ? UpdateNu(s, next) : next;

    /// <summary>M1: μ = Σᵢ uᵢ xᵢ / Σᵢ uᵢ.</summary>
    private static StudentParameters UpdateLocation(StudentStatistics s, StudentParameters p) =>
        p with
        {
            Location = s.Weighted.Mean,
        };

    /// <summary>M2: Σ = Σᵢ uᵢ (xᵢ − μ)(xᵢ − μ)ᵀ / n, at the current μ.</summary>
    private Either<EmError, StudentParameters> UpdateScale(StudentStatistics s, StudentParameters p) =>
        WithScaleAbout(p.Location, divisor: s.Count, s, p);

    /// <summary>M3: the ν at which log(ν/2) − ψ(ν/2) + Σᵢ (log uᵢ − uᵢ + 1)/n = 0.</summary>
    private static StudentParameters UpdateNu(StudentStatistics s, StudentParameters p) =>
        p with
        {
            DegreesOfFreedom = StudentTails.MaximizeQ(s, p.DegreesOfFreedom),
        };

    /// <summary>PX: μ as in M1, and Σ = Σᵢ uᵢ (xᵢ − μ)(xᵢ − μ)ᵀ / Σᵢ uᵢ.</summary>
    private Either<EmError, StudentParameters> UpdateExpanded(StudentStatistics s, StudentParameters p) =>
        WithScaleAbout(s.Weighted.Mean, divisor: s.Weighted.Weight, s, p);

    /// <summary>Q = −½ (n log |Σ| + Σᵢ uᵢ δᵢ), and the terms in ν where that is estimated.</summary>
    private double Q(StudentStatistics s, StudentParameters p)
    {
        var ofRows = Formulas.NormalQ(s.Count, s.Weighted, p.Location, p.Scale);
        var ofWeights = EstimatesNu ? StudentTails.Q(s, p.DegreesOfFreedom) : 0;
        return ofRows + ofWeights;
    }

    /// <summary>It is that of normal rows with the weights u, but for the number of rows, which is n.</summary>
    private RealVector GradientOfQ(StudentStatistics s, StudentParameters p)
    {
        NormalParameters normal = new(p.Location, p.Scale);
        var inScale = NormalScore.InCovariance(s.Weighted, normal) + (s.Weighted.Weight - s.Count) * p.Scale.Precision;
        double[] inNu = EstimatesNu
            ? [(s.Count * GammaSeries.LogLessDigamma(p.DegreesOfFreedom / 2) + s.Tail) / 2]
            : [];
        return [.. NormalScore.InMean(s.Weighted, normal), .. NormalScore.Packed(inScale), .. inNu];
    }

    private Expectation<StudentStatistics> EstepOn(StudentRows rows, StudentParameters p)
    {
        if (fixedNu is { } nu && p.DegreesOfFreedom != nu)
        {
            var message = Invariant(
                $"The model has {nu} degrees of freedom, but the parameters have {p.DegreesOfFreedom}."
            );
            throw new EmException(new EmError.InvalidParameters(message));
        }

        return rows.Estep(p, threads);
    }

    private StudentStatistics BatchStatistics(StudentParameters p, int batch, int batches) =>
        EstepOn(new StudentRows(data.Batch(batch, batches)), p).Statistics;

    /// <summary>The parameters at a location, with the weighted scatter about it over a divisor as the scale.</summary>
    private Either<EmError, StudentParameters> WithScaleAbout(
        RealVector location,
        double divisor,
        StudentStatistics s,
        StudentParameters p
    )
    {
        var estimate = s.Weighted.ScatterAbout(location) / divisor;
        if (ties.Collapse(location, estimate, p) is { } collapse)
            return collapse;
        if (!Formulas.CheckedCovariance(estimate, location, data.Names).TryGet(out var scale, out var singular))
            return singular;
        if (collinearity.Behind(scale) is { } collinear)
            return collinear.WithRemedies(new Remedy("leave one of them out"));

        return new StudentParameters(location, scale, p.DegreesOfFreedom);
    }

    public static Coordinates<StudentParameters> CoordinatesOf(ValueList<string> columns, bool estimatesNu) =>
        Coordinates.Create<StudentParameters>(p => ToBlocks(p, columns, estimatesNu), FromBlocks);

    /// <summary>In one dimension the location and the scale are plain numbers, with no column in their names.</summary>
    private static Block[] ToBlocks(StudentParameters p, ValueList<string> columns, bool estimatesNu)
    {
        var isScalar = p.Location.Count == 1;
        var location = isScalar
            ? Block.Of("location", p.Location[0])
            : Block.Of("location", p.Location).WithLabels(columns);
        var scale = isScalar
            ? Block.Of("scale2", p.Scale[0, 0], Constraint.Positive)
            : Block.Of("scale2", p.Scale).WithLabels(columns);

        Block[] blocks = [location.WithScale(p.Scale.StandardDeviations), scale];
        return estimatesNu ? [.. blocks, Block.Of("df", p.DegreesOfFreedom, Constraint.Positive)] : blocks;
    }

    private static StudentParameters FromBlocks(StudentParameters like, IReadOnlyList<Block> blocks)
    {
        var isScalar = like.Location.Count == 1;
        var scale = isScalar ? Covariance.FromDiagonal([blocks[1].As<double>()]) : blocks[1].As<Covariance>();
        var nu = blocks.Count > 2 ? Math.Min(blocks[2].As<double>(), StudentTails.LargestNu) : like.DegreesOfFreedom;
        return new(blocks[0].Values, scale, nu);
    }

    private Either<EmError, Model<StudentParameters, StudentStatistics>> Pilot(Seed seed) =>
        OnOtherRows(data.Subsample(PilotRows, seed));

    private IEnumerable<Weighted<ValueList<Weighted<StudentStatistics>>>> Completions(StudentParameters p)
    {
        var weights = new StudentWeights(data, p);
        return Enumerable.Range(0, data.RowCount).Select(i => Weighted.Of(weights.Completions(i), data.Weight(i)));
    }

    private Either<EmError, Model<StudentParameters, StudentStatistics>> Simulate(StudentParameters p, Seed seed) =>
        OnOtherRows(data.Redraw(seed, (_, random) => StudentWeights.DrawRow(p, random)));

    private Either<EmError, Model<StudentParameters, StudentStatistics>> OnOtherRows(Dataset rows) =>
        Define(rows, fixedNu, threads);

    private IEnumerable<Warning> WarnOfColumnsNeverTogether()
    {
        if (!data.HasMissing)
            return [];

        return from pair in Patterns.Of(data).NeverTogether(data.ColumnCount)
            let earlier = data.Names[pair.Earlier]
            let later = data.Names[pair.Later]
            let message = $"Columns {earlier} and {later} are never observed together, "
                + "so the data do not determine their entry of the scale."
            select new Warning(WarningKind.Unidentified, message) { Parameters = [$"scale2[{later},{earlier}]"] };
    }
}
