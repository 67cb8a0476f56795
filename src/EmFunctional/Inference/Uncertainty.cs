using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>The uncertainty of some numbers: a root R of their covariance R Rᵀ, with a zero row for one that has no standard error.</summary>
/// <param name="Root">A row for each number.</param>
/// <param name="Replicates">For percentile intervals, each number's replicates.</param>
internal sealed record CovarianceRoot(Vector<double>[] Root, double[][]? Replicates = null)
{
    public RealMatrix Covariance() => RealMatrix.Generate(Root.Length, Root.Length, (i, j) => Root[i] * Root[j]);

    public ValueList<Estimate> Estimates(
        IReadOnlyList<string> names,
        RealVector values,
        Func<int, Constraint> constraint,
        double level
    ) =>
        [
            .. values.Select(
                (value, i) =>
                    Math.Sqrt(Root[i] * Root[i]) is not (> 0 and < double.PositiveInfinity and var error)
                        ? new Estimate(names[i], value)
                    : Replicates is null ? Estimate.Wald(names[i], value, error, constraint(i), level)
                    : new(
                        names[i],
                        value,
                        error,
                        Replicates[i].Quantile((1 - level) / 2),
                        Replicates[i].Quantile((1 + level) / 2)
                    )
            ),
        ];
}

/// <summary>Carries the uncertainty of the parameters over to any function of them.</summary>
internal abstract class Uncertainty<TParams>
{
    public double Asymmetry { get; protected init; }

    public int Failed { get; protected init; }

    public abstract CovarianceRoot OfValues();

    public abstract CovarianceRoot Of(Func<TParams, RealVector> function, int count);
}

/// <summary>When no parameter is free to move.</summary>
internal sealed class NoUncertainty<TParams>(int values) : Uncertainty<TParams>
{
    public override CovarianceRoot OfValues() => Of(_ => [], values);

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count) =>
        new([.. Enumerable.Repeat(Vector<double>.Build.Dense(1), count)]);
}

/// <summary>From an information matrix. Only its directions of clearly positive curvature count, and what depends on the others has no error.</summary>
internal sealed class InformationUncertainty<TParams> : Uncertainty<TParams>
{
    /// <summary>An eigenvalue below this share of the frame's bend cannot be told from the error of the differences.</summary>
    private const double Zero = 1e-5;

    private readonly DifferenceBasis<TParams> frame;
    private readonly Matrix<double> directions;
    private readonly Vector<double> curvatures;

    public InformationUncertainty(DifferenceBasis<TParams> frame, Matrix<double> information)
    {
        if (!information.ForAll(double.IsFinite))
            throw new EmException(
                new EmError.NonFinite(
                    "The information matrix is not finite: the model cannot be evaluated all around the estimate."
                )
            );
        var eigen = ((information + information.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        (this.frame, directions, curvatures) = (frame, eigen.EigenVectors, eigen.D.Diagonal() / frame.Drop);
        Asymmetry =
            (information - information.Transpose()).FrobeniusNorm()
            / Math.Max(2 * information.FrobeniusNorm(), Zero * frame.Drop);
    }

    /// <summary>How many directions have so little curvature that the differences give it few digits.</summary>
    public int Faint => curvatures.Count(curvature => Math.Abs(curvature) < 30 * Zero);

    /// <summary>How many of those have none that can be seen.</summary>
    public int Flat => curvatures.Count(curvature => Math.Abs(curvature) <= Zero);

    public override CovarianceRoot OfValues() => Of(frame.Tangents);

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count) =>
        Of(Differences.Jacobian(z => function(frame.At(z).OrThrow()).ToMathNet(), frame.Unit));

    public IEnumerable<Warning> Warnings(ValueList<string> names, Vector<double> slope)
    {
        var loadings = frame.Tangents * directions;
        ValueList<string> Involved(Func<double, bool> kind) => [.. names.Where((_, i) => Leans(loadings.Row(i), kind))];
        if (Involved(curvature => curvature < -Zero) is { Count: > 0 } uphill)
            yield return new(
                WarningKind.Saddle,
                $"The estimate is a saddle point, not a maximum: the objective rises along a direction in {Text.Words(uphill)}. Try other starts."
            )
            {
                Parameters = uphill,
            };
        if (Involved(curvature => Math.Abs(curvature) <= Zero) is { Count: > 0 } flat)
            yield return new(
                WarningKind.Unidentified,
                $"The data do not determine {Text.Words(flat)}: the objective is flat along a direction in them, so they have no standard error. Hold some to settle it."
            )
            {
                Parameters = flat,
            };
        var distance = Math.Sqrt(
            directions
                .TransposeThisAndMultiply(slope)
                .Select((along, a) => curvatures[a] > Zero ? along * along / (curvatures[a] * frame.Drop) : 0)
                .Sum()
        );
        if (distance > 0.1)
            yield return new(
                WarningKind.Other,
                Invariant(
                    $"The estimate is about {distance:G2} standard errors from the maximum, where the standard errors are meant to be taken."
                )
            );
        if (Asymmetry > 1e-3)
            yield return new(
                WarningKind.Other,
                Invariant(
                    $"The information matrix is asymmetric by {Asymmetry:G2}, which points to a loose fit or a mistake in the E-step, the M-step or Q."
                )
            );
    }

    private CovarianceRoot Of(Matrix<double> jacobian) =>
        new([
            .. (jacobian * directions)
                .EnumerateRows()
                .Select(row =>
                    Leans(row, curvature => curvature <= Zero)
                        ? Vector<double>.Build.Dense(row.Count)
                        : row.MapIndexed(
                            (a, loading) => curvatures[a] > Zero ? loading / Math.Sqrt(curvatures[a] * frame.Drop) : 0
                        )
                ),
        ]);

    private bool Leans(Vector<double> loadings, Func<double, bool> kind) =>
        loadings.Where((_, a) => kind(curvatures[a])).Sum(loading => loading * loading) > 1e-5 * (loadings * loadings);
}

/// <summary>From bootstrap replicates.</summary>
internal sealed class ReplicateUncertainty<TParams> : Uncertainty<TParams>
{
    private readonly (Coordinates<TParams> Coordinates, TParams[] Replicates, bool[] Excluded) of;

    public ReplicateUncertainty(Coordinates<TParams> coordinates, TParams[] replicates, bool[] excluded, int failed) =>
        (of, Failed) = ((coordinates, replicates, excluded), failed);

    public override CovarianceRoot OfValues()
    {
        var spread = Of(of.Coordinates.Values, of.Excluded.Length);
        return spread with { Root = [.. spread.Root.Select((row, i) => of.Excluded[i] ? 0 * row : row)] };
    }

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count)
    {
        var values = Array.ConvertAll(of.Replicates, replicate => function(replicate));
        var columns = Enumerable
            .Range(0, count)
            .Select(i => Array.ConvertAll(values, replicate => replicate[i]))
            .ToArray();
        return new(
            [
                .. columns.Select(column =>
                    (Vector<double>.Build.DenseOfArray(column) - column.Mean()) / Math.Sqrt(column.Length - 1)
                ),
            ],
            columns
        );
    }
}
