using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>A model at its estimate, with every way to get the observed information there. All matrices are in the frame's coordinates.</summary>
internal sealed class ObservedInformation<TParams, TStats>
{
    private readonly TStats statistics;
    private readonly double? rounding;

    /// <param name="model">The model.</param>
    /// <param name="estimate">Its estimate.</param>
    /// <param name="expectation">The E-step there, exact or by Monte Carlo.</param>
    /// <param name="cancellation">Checked before each pass.</param>
    public ObservedInformation(
        Model<TParams, TStats> model,
        TParams estimate,
        Expectation<TStats> expectation,
        CancellationToken cancellation
    )
    {
        (Model, Estimate, statistics, Cancellation) = (model, estimate, expectation.Statistics, cancellation);
        var known = model
            .Warnings(estimate)
            .Where(warning =>
                warning.Kind is WarningKind.Boundary or WarningKind.Unidentified && warning.Parameters.Count > 0
            )
            .ToArray();
        FreeCoordinates<TParams> ChartWithout(IEnumerable<string> names) =>
            new(model.Coordinates, estimate, Holding(model, names).Movable(estimate, []));
        string[] flagged = [.. known.SelectMany(warning => warning.Parameters)];

        var (blocks, movable) = (model.Coordinates.Blocks(estimate), Holding(model, flagged).Movable(estimate, []));
        var zeros = blocks
            .SelectMany(block =>
                block.Names.Select(
                    (name, i) => (name, edge: block.Constraint == Constraint.Positive && block.Values[i] == 0)
                )
            )
            .Where((at, i) => at.edge && movable[i]);
        ValueList<string> edges =
        [
            .. zeros.Select(at => at.name),
            .. expectation.LogLikelihood is null ? [] : Boundaries.Find(ChartWithout(flagged), Objective),
        ];
        var generic = known.FirstOrDefault(warning => warning == Warning.OnBoundary(warning.Parameters));
        Warnings =
            edges.Count == 0
                ? known
                :
                [
                    .. known.Where(warning => warning != generic),
                    Warning.OnBoundary([.. generic?.Parameters ?? [], .. edges]),
                ];
        Pinned = Holding(model, [.. flagged, .. edges]);
        FreeCoordinates = ChartWithout([.. flagged, .. edges]);
        rounding = expectation.LogLikelihood is null ? null : expectation.Rounding;
        Basis =
            FreeCoordinates.Dimension == 0
                ? null!
                : new(FreeCoordinates, model.Has(Piece.Q) ? Q : Objective, expectation.Rounding);
    }

    public Model<TParams, TStats> Model { get; }

    /// <summary>The model that also holds what lies on a boundary or is known not to be identified.</summary>
    public Model<TParams, TStats> Pinned { get; }

    public TParams Estimate { get; }

    public Warning[] Warnings { get; }

    public FreeCoordinates<TParams> FreeCoordinates { get; }

    /// <summary>Not to be used when the chart has no axes.</summary>
    public DifferenceBasis<TParams> Basis { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>−∇²Q.</summary>
    public Matrix<double> Complete => field ??= Basis.Curvature(Q);

    private Func<Func<TParams, double>, Vector<double>> Gradient => field ??= Basis.Gradients();

    /// <summary>The score at the estimate, which is zero at a maximum.</summary>
    public Vector<double> Slope() => Gradient(Model.Has(Piece.Q) ? Q : Objective);

    /// <summary>
    /// Steps that suit Q are too short to see a direction in which nearly all the information is missing. This takes the Hessian and the
    /// slope of the objective in a frame of its own; null where there is no objective, or it would take too many passes.
    /// </summary>
    public (InformationUncertainty<TParams> Uncertainty, Vector<double> Slope)? SecondLook()
    {
        if (rounding is null || !Model.Has(Piece.Q) || FreeCoordinates.Dimension > 40)
            return null;
        var frame = new DifferenceBasis<TParams>(FreeCoordinates, Objective, rounding.Value);
        return frame.Curvature(Objective) is var information && information.ForAll(double.IsFinite)
            ? (new(frame, information), frame.Gradients()(Objective))
            : null;
    }

    public Matrix<double> Hessian() => Basis.Curvature(Objective);

    /// <summary>−∂/∂θ of the score, which is ∇Q(θ | θ) (Meilijson 1989; Jamshidian and Jennrich 2000).</summary>
    public Matrix<double> Score() =>
        -Differences.Jacobian(
            z =>
            {
                var at = Basis.At(z).OrThrow();
                var local = Estep(at).OrThrow().Statistics;
                Func<TParams, double> rest = Model.Has(Piece.Score)
                    ? Model.LogPrior
                    : parameters => Model.Q(local, parameters);
                var numerical =
                    Model.Has(Piece.Score) && Model.Prior is null
                        ? Vector<double>.Build.Dense(z.Length)
                        : Differences.Gradient(
                            step => rest.ValueAt(Basis.At([.. z.Select((value, a) => value + step[a])])),
                            Basis.Unit
                        );
                return Model.Pieces.Score is { } score
                    ? numerical + Basis.Tangents.TransposeThisAndMultiply(score(local, at).ToMathNet())
                    : numerical;
            },
            Basis.Unit
        );

    /// <summary>−∂²Q/∂θ′² − ∂²Q/∂θ′∂θ (Oakes 1999).</summary>
    public Matrix<double> Oakes() =>
        Complete - Differences.Jacobian(z => RowScore(Estep(Basis.At(z).OrThrow()).OrThrow().Statistics), Basis.Unit);

    /// <summary>The complete information less the conditional variance of the complete-data score (Louis 1982).</summary>
    public Matrix<double> Louis() =>
        Model
            .Pieces.Completions!(Estimate)
            .Where(row => row.Value.Count > 1)
            .Aggregate(Complete, (rest, row) => rest - row.Weight * Variance(row.Value));

    /// <summary>The variance of the complete-data score over some weighted statistics.</summary>
    public Matrix<double> Variance(IReadOnlyList<Weighted<TStats>> completions)
    {
        Check();
        var scores = Matrix<double>.Build.DenseOfColumnVectors(
            completions.Select(completion => RowScore(completion.Value))
        );
        var mean = scores * Vector<double>.Build.DenseOfEnumerable(completions.Select(completion => completion.Weight));
        var centred = scores.MapIndexed((a, _, value) => value - mean[a]);
        return centred.MapIndexed((_, c, value) => value * completions[c].Weight).TransposeAndMultiply(centred);
    }

    /// <summary>Σ sᵢsᵢᵀ over the rows' scores. Any part of Q that does not scale with the statistics belongs to no row.</summary>
    public Matrix<double> Empirical()
    {
        var none = Monoid<TStats>.Derived is { } monoid
            ? RowScore(monoid.Scale(statistics, 0))
            : Vector<double>.Build.Dense(Basis.Dimension);
        var scores = Model.Pieces.Rows?.Invoke(Estimate).Select(row => Weighted.Of(RowScore(row.Value), row.Weight))
            ?? Model
                .Pieces.Completions!(Estimate)
                .Select(row =>
                    Weighted.Of(
                        row.Value.Select(own => own.Weight * RowScore(own.Value)).Aggregate((a, b) => a + b),
                        row.Weight
                    )
                );
        return scores.Aggregate(PriorCurvature(), (sum, row) =>
        {
            Check();
            return sum + row.Weight * (row.Value - none).OuterProduct(row.Value - none);
        });
    }

    public Matrix<double> Expected() =>
        Basis.Tangents.TransposeThisAndMultiply(Model.Pieces.ExpectedInformation!(Estimate).ToMathNet())
            * Basis.Tangents
        + PriorCurvature();

    /// <summary>One plain cycle E-M, never an accelerated one.</summary>
    public RealVector Map(TParams at) =>
        Model.Coordinates.Values(Estep(at).Bind(expectation => Pinned.Mstep(expectation.Statistics, at)).OrThrow());

    /// <summary>The Jacobian of <see cref="Map"/>.</summary>
    public Matrix<double> Dm() => Differences.Jacobian(z => Basis.Locate(Map(Basis.At(z).OrThrow())), Basis.Unit);

    /// <summary>A Jacobian of the map over the free parameters, in the frame's coordinates.</summary>
    public Matrix<double> InFrame(RealMatrix dm) =>
        dm.RowCount == Basis.Dimension && dm.ColumnCount == dm.RowCount
            ? Basis.FromFree * dm.ToMathNet() * Basis.ToFree
            : throw new ArgumentException(
                $"DM must have a row and a column for each of the {Basis.Dimension} free parameters.",
                nameof(dm)
            );

    /// <summary>
    /// I_c (I − DM_CM)⁻¹ (I − DM), where DM_CM is the Jacobian of the M-step on fixed statistics (van Dyk, Meng and Rubin 1995). That is
    /// zero for an exact M-step, which leaves the formula of Meng and Rubin (1991), and it costs no pass, so it is always applied.
    /// </summary>
    public Matrix<double> Supplement(Matrix<double> dm)
    {
        var identity = Matrix<double>.Build.DenseIdentity(Basis.Dimension);
        var conditional = Differences.Jacobian(
            z => Basis.Locate(Model.Coordinates.Values(Basis.At(z).Bind(at => Pinned.Mstep(statistics, at)).OrThrow())),
            Basis.Unit
        );
        var svd = (identity - conditional).Svd();
        var inverse = svd.VT.TransposeThisAndMultiply(
            svd.U.Transpose().MapIndexed((i, _, value) => svd.S[i] > 1e-7 ? value / svd.S[i] : 0)
        );
        return Complete * inverse * (identity - dm);
    }

    private static Model<TParams, TStats> Holding(Model<TParams, TStats> model, IEnumerable<string> names) =>
        names.Aggregate(model, (held, name) => held.Holding(name));

    private Matrix<double> PriorCurvature() =>
        Model.Prior is null
            ? Matrix<double>.Build.Dense(Basis.Dimension, Basis.Dimension)
            : Basis.Curvature(Model.LogPrior);

    private Vector<double> RowScore(TStats own) => Gradient(parameters => Model.Pieces.Q!(own, parameters));

    private double Q(TParams parameters) => Model.Q(statistics, parameters);

    private double Objective(TParams parameters) =>
        Estep(parameters).TryGet(out var expectation, out _)
            ? Model.Objective(parameters, expectation)
            : double.NegativeInfinity;

    private Either<EmError, Expectation<TStats>> Estep(TParams parameters)
    {
        Check();
        return Model.Estep(parameters);
    }

    private void Check()
    {
        if (Cancellation.IsCancellationRequested)
            throw new EmException(new EmError.Cancelled());
    }
}
