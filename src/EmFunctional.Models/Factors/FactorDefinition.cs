namespace EmFunctional.Models;

/// <summary>
/// Puts <see cref="FactorModel"/> together. The E-step fills in missing values alone, and its statistics are the
/// expected moments of the complete rows. The factors are filled in inside the steps, from those moments. Q is
/// therefore as smooth at a uniqueness of zero as the likelihood is, and for complete rows it is the likelihood.
/// </summary>
internal sealed class FactorDefinition
{
    /// <summary>Columns count as collinear when the others leave less than this share of one's variance.</summary>
    private const double CollinearShare = 1e-11;

    /// <summary>A uniqueness counts as zero below this share of its column's variance given all the others.</summary>
    private const double NegligibleShare = 1e-8;

    /// <summary>A column is named in a collinearity when its precision is at least this share of the largest.</summary>
    private const double NotablePart = 1e-6;

    /// <summary>Maxima differ mostly in which uniquenesses are zero, and few columns or few rows allow many.</summary>
    private const int ManyStarts = 12;

    /// <summary>With more columns than this, each factor rests on many and a start is dear.</summary>
    private const int FewColumns = 40;

    private const int FewStarts = 3;

    private readonly Dataset data;
    private readonly FactorForm form;
    private readonly int threads;
    private readonly PatternTable table;
    private readonly FactorCoordinates coordinates;

    /// <summary>The moments of the rows if all are complete, and otherwise null.</summary>
    private readonly Moments? complete;

    /// <param name="data">The rows, each with a weight and at least one value.</param>
    /// <param name="table">The same rows, sorted by which values they miss.</param>
    /// <param name="form">What is asked of the model.</param>
    /// <param name="threads">The most threads to use.</param>
    public FactorDefinition(Dataset data, PatternTable table, FactorForm form, int threads)
    {
        this.data = data;
        this.table = table;
        this.form = form;
        this.threads = threads;
        coordinates = new(data.Names, form);

        if (!data.HasMissing)
            complete = Formulas.MomentsFromCrossProducts(table.Centre, (i, j) => table.Known[i * table.Size + j]);
    }

    private int StartCount =>
        (form.Isotropic, data.ColumnCount) switch
        {
            (true, _) => data.HasMissing ? FewStarts : 1,
            (false, <= FewColumns) => ManyStarts,
            _ => FewStarts,
        };

    public Model<FactorParameters, Moments> ToModel()
    {
        var updates = new FactorUpdates(form.Isotropic);
        var starts = FactorStarts.Of(data, table, form);
        var model = Model
            .Create<FactorParameters, Moments>(Estep, updates.Mstep)
            .WithName("factor")
            .WithGeneralizedMstep()
            .WithCoordinates(coordinates.ToCoordinates())
            .WithQ(FactorLikelihood.Q)
            .WithGradientOfQ((s, p) => coordinates.Pack(FactorLikelihood.Gradient(s, p), p))
            .WithSteps(steps => OwnSteps(steps, updates))
            .WithSchedule(Cycle)
            .WithStarts(
                (index, seed) => starts.Start(index, seed) with { Columns = ParameterColumns.NamesOf(data) },
                StartCount
            )
            .WithLabelOrder(p => p with { Loadings = FactorRotation.ToAnchors(p.Loadings, p.Anchors) })
            .WithData(data)
            .WithWarnings(p => form.Isotropic ? [] : ZeroUniquenesses(p, data.Names))
            .WithExpectedInformation(p => FactorInformation.Expected(data, p, coordinates, form.Isotropic))
            .WithParallelStarts(threads);
        if (complete is not null)
            model = model.WithObservedInformation(
                (s, p) => FactorInformation.Observed(s, p, coordinates, form.Isotropic)
            );
        if (form.IsOfCorrelations && !form.Isotropic)
            model = model.WithStandardForm(Standardised);
        if (!form.HasRows)
            return model;

        return model
            .WithCompletions(p => Rows(p).Completions())
            .WithBatches((p, batch, batches) => Rows(p).Batch(batch, batches))
            .WithSampler((p, seed) => Rows(p).Draw(seed))
            .WithResampling(seed => data.Resample(seed).Bind(OnOtherRows))
            .WithSimulation((p, seed) => OnOtherRows(data.Redraw(seed, (_, random) => FactorModel.DrawRow(p, random))));
    }

    /// <summary>The same factors for columns of unit variance.</summary>
    private static FactorParameters Standardised(FactorParameters p)
    {
        var variances = p.Variances();
        return p with
        {
            Loadings = RealMatrix.FromDiagonal([.. variances.Select(variance => 1 / Math.Sqrt(variance))]) * p.Loadings,
            Uniquenesses = RealVector.Generate(variances.Count, j => p.Uniquenesses[j] / variances[j]),
        };
    }

    private EmSchedule<FactorParameters, Moments> Cycle(Steps<FactorParameters, Moments> steps) =>
        form.Isotropic ? steps.E >> steps.Expanded : steps.E >> steps.Expanded >> steps.Uniquenesses;

    private IEnumerable<EmSchedule<FactorParameters, Moments>> OwnSteps(
        Steps<FactorParameters, Moments> steps,
        FactorUpdates updates
    )
    {
        // The expansion is of the factors, which this Q does not hold, so it raises Q as any other step does.
        yield return steps.Update("PX", updates.Expanded, [], StepKind.Raise);
        if (!form.Isotropic)
            yield return steps.Update("U", FactorUpdates.Uniquenesses, ["uniqueness"], StepKind.Raise);
    }

    /// <summary>Complete rows need no pass. Others get that of the normal model, with Σ = ΛΛᵀ + Ψ.</summary>
    public Expectation<Moments> Estep(FactorParameters p)
    {
        var d = data.ColumnCount;
        Formulas.RequireCount(p.Mean.Count, d, "columns");
        Formulas.RequireCount(p.Loadings.ColumnCount, form.Dimensions, "factors");
        if (form.Isotropic)
            Formulas.RequireCount(p.Uniquenesses.Distinct().Count(), 1, "different uniquenesses");

        var sigma = new FactorCovariance(p);
        if (sigma.SmallestShare < CollinearShare)
            throw new EmException(Collinear(p));
        if (complete is null)
            return PatternPass.Run(table, ResidualMap(p.Mean), CovarianceOf(p), threads);

        var n = complete.Weight;
        var logLikelihood = FactorLikelihood.Q(complete, p) - n * d * Formulas.LogTwoPi / 2;
        var rounding = Formulas.Epsilon * n * (d + 1 / sigma.SmallestShare + Math.Abs(sigma.LogDeterminant));
        return Expectation.Of(complete, logLikelihood, rounding);
    }

    /// <summary>A = [c − μ | I], for which x − μ = A (1, x − c), where c is the table's centre.</summary>
    private RealMatrix ResidualMap(RealVector mean)
    {
        double Entry(int i, int j)
        {
            if (j == 0)
                return table.Centre[i] - mean[i];
            return j - 1 == i ? 1 : 0;
        }

        return RealMatrix.Generate(mean.Count, mean.Count + 1, Entry);
    }

    private Covariance CovarianceOf(FactorParameters p) =>
        Covariance.FromMatrix(p.ImpliedCovariance(), data.Names).OrThrow();

    private IncompleteRows Rows(FactorParameters p) => new(data, CovarianceOf(p), _ => p.Mean);

    /// <summary>The columns at fault are those that the others predict all but exactly.</summary>
    private EmError Collinear(FactorParameters p)
    {
        var variances = p.Variances();
        var regular = p with { Uniquenesses = p.Uniquenesses + CollinearShare * variances };
        var precisions = new FactorCovariance(regular).Solve(RealMatrix.FromDiagonal(variances)).Diagonal();

        ValueList<string> involved = [.. data.Names.Where((_, j) => precisions[j] > NotablePart * precisions.Max())];
        var message = $"The factors fit {string.Join(", ", involved)} exactly, so the likelihood has no maximum.";
        var collinear = new EmError.Degenerate(message) { Columns = involved };
        return collinear.WithRemedies(new("leave out a column that the others determine"), new("use fewer factors"));
    }

    /// <summary>The index is that of a component, as "2,", for the names of the parameters.</summary>
    public static IEnumerable<Warning> ZeroUniquenesses(FactorParameters p, ValueList<string> names, string index = "")
    {
        var shares = new FactorCovariance(p).Solve(RealMatrix.FromDiagonal(p.Uniquenesses)).Diagonal();
        string[] columns = [.. names.Where((_, j) => shares[j] < NegligibleShare)];
        if (columns.Length == 0)
            return [];

        var message =
            $"The uniqueness of {string.Join(", ", columns)} is zero (a Heywood case), so it has no standard error. "
            + "There may be too many factors or too few rows.";
        return
        [
            new(WarningKind.Boundary, message)
            {
                Parameters = [.. columns.Select(name => $"uniqueness[{index}{name}]")],
            },
        ];
    }

    private Either<EmError, Model<FactorParameters, Moments>> OnOtherRows(Dataset rows) =>
        from varying in rows.Varying()
        let informative = varying.Informative()
        select new FactorDefinition(informative, new(informative), form, threads).ToModel();
}
