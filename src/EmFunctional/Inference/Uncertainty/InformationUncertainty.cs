using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Uncertainty as the inverse of an information matrix. Only its directions of clearly positive curvature count, and
/// whatever depends on the others has no standard error.
/// </summary>
internal sealed class InformationUncertainty<TParams> : Uncertainty<TParams>
{
    /// <summary>A smaller curvature cannot be told from the error of the differences.</summary>
    private const double ZeroCurvature = 1e-5;

    /// <summary>A smaller curvature is known to one or two digits only.</summary>
    private const double FaintCurvature = 30 * ZeroCurvature;

    /// <summary>
    /// A number depends on some directions when they hold this share of its squared gradient. Along a flat direction,
    /// that adds at least a hundredth to its variance.
    /// </summary>
    private const double NotableShare = ZeroCurvature / 100;

    /// <summary>An estimate more standard errors than this from the maximum draws a warning.</summary>
    private const double NotableDistance = 0.1;

    /// <summary>The differences leave far less asymmetry than this.</summary>
    private const double NotableAsymmetry = 1e-3;

    /// <summary>An error in the matrix does most harm where the curvature is least, so these get a test each.</summary>
    private const int DirectionsTestedAlone = 3;

    /// <summary>The conjugate directions, a column each.</summary>
    private readonly Matrix<double> directions;

    /// <summary>Their curvatures, as shares of the bend for which the basis was built.</summary>
    private readonly Vector<double> curvatures;

    public InformationUncertainty(DifferenceBasis<TParams> basis, Matrix<double> information)
    {
        if (!information.ForAll(double.IsFinite))
        {
            var message =
                "The information matrix is not finite: the model cannot be evaluated all around the estimate.";
            throw new EmException(new EmError.NonFinite(message));
        }

        RealMatrix matrix = information;
        var skew = (matrix - matrix.Transpose()) / 2;
        var axes = ConjugateAxes.Of((matrix - skew).ToMathNet(), flat: FaintCurvature * basis.Drop);
        Basis = basis;
        directions = axes.Directions;
        curvatures = axes.Curvatures / basis.Drop;

        var size = Math.Max(2 * Math.Sqrt(matrix.Dot(matrix)), ZeroCurvature * basis.Drop);
        Asymmetry = 2 * Math.Sqrt(skew.Dot(skew)) / size;
    }

    public DifferenceBasis<TParams> Basis { get; }

    /// <summary>How many directions have so little curvature that the differences give it few digits.</summary>
    public int FaintDirections => curvatures.Count(curvature => Math.Abs(curvature) < FaintCurvature);

    /// <summary>How far each value moves along each direction.</summary>
    private Matrix<double> Loadings => field ??= Basis.Tangents.Times(directions);

    public override CovarianceRoot OfValues() => DeltaMethod(Loadings);

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count) =>
        DeltaMethod(Basis.Jacobian(parameters => function(parameters).ToMathNet()).Times(directions));

    /// <summary>The uncertainty I⁻¹ B I⁻¹, for a variance B of the score that need not be the information I.</summary>
    public Uncertainty<TParams> Around(ScoreVariance scoreVariance)
    {
        // On axes where I is the identity, the covariance is B itself.
        var whitening = directions.MapIndexed((_, a, entry) => IsCurved(a) ? entry / Math.Sqrt(Eigenvalue(a)) : 0);
        var middle = whitening.Transpose().Times(scoreVariance.Matrix).Times(whitening);
        var root = Roots.Lower(middle, (left, whole) => left > Rounding.FewRoundings * whole ? left : 0).ToMathNet();
        var terms = Array.ConvertAll(scoreVariance.LargestTerms, term => term * whitening);
        return new SandwichUncertainty<TParams>(this, root, terms, scoreVariance.Rows);
    }

    /// <summary>What the curvature and the slope say against the estimate.</summary>
    public IEnumerable<Warning> Warnings(ValueList<string> names, bool[] withoutErrors, Vector<double> slope)
    {
        ValueList<string> DependingOn(Func<double, bool> kind) =>
            curvatures.Any(kind)
                ? [.. names.Where((_, index) => !withoutErrors[index] && DependsOn(Loadings.Row(index), kind))]
                : [];

        if (DependingOn(curvature => curvature < -ZeroCurvature) is { Count: > 0 } uphill)
            yield return SaddleWarning(uphill);
        if (DependingOn(IsFlat) is { Count: > 0 } flat)
            yield return Warning.Undetermined(flat);

        var distance = DistanceToMaximum(slope);
        if (distance > NotableDistance)
            yield return DistanceWarning(distance);
        if (Asymmetry > NotableAsymmetry)
            yield return AsymmetryWarning(Asymmetry);
    }

    /// <summary>
    /// A few directions in z, each with the curvature that the matrix gives it: the directions of least curvature,
    /// and two blends of all the rest. Faint directions are left out, because they claim no digits.
    /// </summary>
    public IEnumerable<(Vector<double> Direction, double Curvature)> TestDirections()
    {
        var clear = Enumerable
            .Range(0, curvatures.Count)
            .Where(a => Math.Abs(curvatures[a]) >= FaintCurvature)
            .ToArray();
        foreach (var a in clear.Take(DirectionsTestedAlone))
            yield return (directions.Column(a), Eigenvalue(a));

        // Each direction is scaled to a curvature of one, so that all count alike in a blend.
        var rest = clear.Skip(DirectionsTestedAlone).Where(IsCurved).ToArray();
        Vector<double> Blend(Func<int, int> sign) =>
            directions
            * Vector<double>.Build.DenseOfIndexed(
                curvatures.Count,
                rest.Select(a => (a, sign(a) / Math.Sqrt(Eigenvalue(a))))
            );

        if (rest.Length > 0)
            yield return (Blend(_ => 1), rest.Length);
        if (rest.Length > 1)
            yield return (Blend(a => a % 2 == 0 ? 1 : -1), rest.Length);
    }

    /// <summary>Whether a bend over a step can be told from none.</summary>
    public static bool IsVisible(double bend, double drop) => bend > ZeroCurvature * drop;

    private static bool IsFlat(double curvature) => Math.Abs(curvature) <= ZeroCurvature;

    /// <summary>R = J V Λ^(−½), given J V, for a function with Jacobian J and an information with VᵀIV = Λ.</summary>
    private CovarianceRoot DeltaMethod(RealMatrix loadings)
    {
        var d = curvatures.Count;
        var perCurvature = RealVector.Generate(d, a => IsCurved(a) ? 1 / Math.Sqrt(Eigenvalue(a)) : 0);
        var areAllCurved = IsCurved(0);
        RealVector RowOfRoot(RealVector row) =>
            areAllCurved || !DependsOn(row, curvature => curvature <= ZeroCurvature)
                ? RealVector.Generate(d, a => row[a] * perCurvature[a])
                : new double[d];

        return new([.. Enumerable.Range(0, loadings.RowCount).Select(loadings.Row).Select(RowOfRoot)]);
    }

    /// <summary>√(gᵀ I⁻¹ g): the length of a Newton step, in standard errors.</summary>
    private double DistanceToMaximum(Vector<double> slope)
    {
        var slopes = directions.TransposeThisAndMultiply(slope);
        return Math.Sqrt(slopes.Select((along, a) => IsCurved(a) ? along * along / Eigenvalue(a) : 0).Sum());
    }

    private bool IsCurved(int direction) => curvatures[direction] > ZeroCurvature;

    private double Eigenvalue(int direction) => curvatures[direction] * Basis.Drop;

    /// <summary>Whether a number with these loadings on the directions moves along those of some kind.</summary>
    private bool DependsOn(RealVector loadings, Func<double, bool> kind)
    {
        var onKind = loadings.Where((_, a) => kind(curvatures[a])).Sum(loading => loading * loading);
        return onKind > NotableShare * loadings.Dot(loadings);
    }

    private static Warning SaddleWarning(ValueList<string> names)
    {
        var message =
            "The estimate is a saddle point, not a maximum: the objective rises along a direction in "
            + $"{Text.Words(names)}. Try other starts.";
        return new(WarningKind.Saddle, message) { Parameters = names };
    }

    private static Warning DistanceWarning(double distance) =>
        new(
            WarningKind.Other,
            Invariant($"The estimate is about {distance:G2} standard errors from the maximum, ")
                + "where the standard errors are meant to be taken."
        );

    private static Warning AsymmetryWarning(double asymmetry) =>
        new(
            WarningKind.Other,
            Invariant($"The information matrix is asymmetric by {asymmetry:G2}, which points to a loose fit ")
                + "or a mistake in the E-step, the M-step or Q."
        );
}
