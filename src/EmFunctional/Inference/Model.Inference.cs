using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

// Standard errors from an information matrix. Under a prior they come from the curvature of the log-posterior; held parameters have none.
public partial class Model<TParams, TStats>
{
    /// <summary>Standard errors at a converged fit. A saddle, a boundary or an unidentified direction is a warning in the result.</summary>
    /// <param name="fit">A fit of this model.</param>
    /// <param name="method">How to find them. <see cref="ErrorMethod.Bootstrap"/> uses the defaults of <see cref="Bootstrap"/>.</param>
    /// <param name="cancellation">Checked before each pass.</param>
    /// <returns>The result, or the piece that the method lacks, or that the fit did not converge.</returns>
    public Either<EmError, Inference<TParams>> StandardErrors(Fit<TParams> fit, ErrorMethod method = ErrorMethod.Auto, CancellationToken cancellation = default) => method switch
    {
        ErrorMethod.Auto => StandardErrors(fit, Has(Piece.Q) ? ErrorMethod.Oakes : Has(Piece.Score) ? ErrorMethod.Score : ErrorMethod.Hessian, cancellation),
        ErrorMethod.Sem => Infer(fit, method, [Piece.Q], site => site.Supplement(site.Dm()), cancellation),
        ErrorMethod.Louis => Infer(fit, method, [Piece.Q, Piece.Completions], site => site.Louis(), cancellation),
        ErrorMethod.Oakes => Infer(fit, method, [Piece.Q], site => site.Oakes(), cancellation),
        ErrorMethod.Score => Infer(fit, method, Has(Piece.Score) && !Has(Piece.Q) ? [Piece.LogLikelihood] : [Piece.Q], site => site.Score(), cancellation),
        ErrorMethod.Hessian => Infer(fit, method, [Piece.LogLikelihood], site => site.Hessian(), cancellation),
        ErrorMethod.Empirical => Infer(fit, method, [Piece.Q, Piece.Rows], site => site.Empirical(), cancellation),
        ErrorMethod.Expected => Infer(fit, method, [Piece.ExpectedInformation, Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood], site => site.Expected(), cancellation),
        ErrorMethod.Bootstrap => Bootstrap(fit, parametric: !Has(Piece.Resampling) && Has(Piece.Simulation), cancellation: cancellation),
        _ => throw new ArgumentOutOfRangeException(nameof(method)),
    };

    /// <summary>
    /// Supplemented EM (Meng and Rubin 1991), corrected for an M-step that is not exact. The map is always the plain E-M, whatever
    /// schedule made the fit.
    /// </summary>
    /// <param name="fit">A converged fit of this model.</param>
    /// <param name="dm">The map's Jacobian, from <see cref="SemIterates"/>. By default it comes from central differences with Richardson extrapolation.</param>
    public Either<EmError, Inference<TParams>> Sem(Fit<TParams> fit, RealMatrix? dm = null) => dm is null
        ? StandardErrors(fit, ErrorMethod.Sem)
        : Infer(fit, ErrorMethod.Sem, [Piece.Q], site => dm.RowCount == site.Frame.Dimension && dm.ColumnCount == dm.RowCount
            ? site.Supplement(site.Frame.FromFree * dm.ToMathNet() * site.Frame.ToFree)
            : throw new ArgumentException($"DM must have a row and a column for each of the {site.Frame.Dimension} free parameters.", nameof(dm)), default);

    /// <summary>
    /// Meng and Rubin's estimates of DM, lazily, one for each EM iterate from a start. Entry (i, j) is ∂Mᵢ/∂θⱼ over the free parameters, in
    /// the order of <see cref="Diagnostics.Names"/>. Each entry stops changing once it has settled to the square root of the tolerance, or when
    /// rounding takes over. The sequence ends as converged when all have; <c>Until</c> can end it sooner.
    /// </summary>
    /// <param name="fit">A converged fit of this model.</param>
    /// <param name="start">Where the iterates begin.</param>
    /// <param name="tolerance">The tolerance of the EM run.</param>
    public Either<EmError, IEnumerable<State<RealMatrix>>> SemIterates(Fit<TParams> fit, TParams start, double tolerance = 1e-10)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(tolerance);
        return At(fit, "SEM", [Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood], site => Free(site).Map(_ => new SemSequence<TParams, TStats>(site, start, Math.Sqrt(tolerance)).States()));
    }

    /// <summary>Louis' formula with both expectations taken over draws of the missing data, for a model with no exact E-step.</summary>
    /// <param name="fit">A converged fit of this model.</param>
    /// <param name="draws">The number of draws.</param>
    /// <param name="seed">Their randomness.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public Either<EmError, Inference<TParams>> MonteCarloLouis(Fit<TParams> fit, int draws = 2000, Seed seed = default, int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(draws, 2);
        if (Lacks("Louis' formula by Monte Carlo", Piece.Coordinates, Piece.Q, Piece.Sampler, Piece.Merge) is { } missing) return missing;
        return fit.RequireConverged().Bind(_ => Results.Try<Inference<TParams>>(() =>
        {
            var sample = Chunks.Map(draws, i => Pieces.Sampler!(fit.Parameters, seed.Split(i)), threads);
            var site = new Site<TParams, TStats>(this, fit.Parameters, new(Monoid<TStats>.Derived!.Mean(sample), null), default);
            return Conclude(site, ErrorMethod.Louis, _ => site.Complete - site.Variance([.. sample.Select(draw => Weighted.Of(draw, 1.0 / draws))]));
        }));
    }

    /// <summary>How much information is missing, and how fast EM converges. Without Q, the complete information is inferred from DM and the observed.</summary>
    public Either<EmError, Diagnostics> Diagnose(Fit<TParams> fit) =>
        At(fit, "Diagnosis", [Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood], site => Free(site).Bind(_ => Diagnostics.Of(site)));

    private static Either<EmError, Unit> Free(Site<TParams, TStats> site) =>
        site.Chart.Dimension > 0 ? Unit.Default : new EmError.Degenerate("Every parameter is held or on a boundary, so nothing can be differentiated.");

    private Either<EmError, T> At<T>(Fit<TParams> fit, string method, Piece[] needs, Func<Site<TParams, TStats>, Either<EmError, T>> use, CancellationToken cancellation = default) =>
        Lacks(method, [Piece.Coordinates, .. needs]) is { } missing
            ? missing
            : fit.RequireConverged().Bind(_ => Estep(fit.Parameters)).Bind(expectation => Results.Try(() => use(new(this, fit.Parameters, expectation, cancellation))));

    private Either<EmError, Inference<TParams>> Infer(
        Fit<TParams> fit, ErrorMethod method, Piece[] needs, Func<Site<TParams, TStats>, Matrix<double>> information, CancellationToken cancellation) =>
        At<Inference<TParams>>(fit, $"The {method} method", needs, site => Conclude(site, method, information), cancellation);

    private Inference<TParams> Conclude(Site<TParams, TStats> site, ErrorMethod method, Func<Site<TParams, TStats>, Matrix<double>> information)
    {
        if (site.Chart.Dimension == 0) return new(Coordinates, site.Estimate, method, new NoUncertainty<TParams>(site.Chart.Values.Count), site.Warnings);
        var uncertainty = new InformationUncertainty<TParams>(site.Frame, information(site));
        var again = uncertainty.IsFaint && method is not (ErrorMethod.Empirical or ErrorMethod.Expected) ? site.SecondLook() : null;
        var (final, slope) = again ?? (uncertainty, site.Slope());
        return new(Coordinates, site.Estimate, again is null ? method : ErrorMethod.Hessian, final, [.. site.Warnings, .. final.Warnings(Coordinates.Names(site.Estimate), slope)]);
    }
}
