using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Models;

/// <summary>
/// Q and the M-steps of the mixed model, for n rows in m groups. The statistics' features are the f fixed predictors x,
/// the q² products zₐ b_c, and y. Their effects b are those at the origin of <see cref="GroupTable"/>.
/// </summary>
/// <param name="predictors">The names of the fixed predictors.</param>
/// <param name="meanSquares">The mean square of each random predictor, the intercept first.</param>
/// <param name="fromOrigin">Takes the statistics' effects to those of the parameters.</param>
/// <param name="responseVariance">The variance of y.</param>
internal sealed class MixedUpdates(
    ValueList<string> predictors,
    RealVector meanSquares,
    RealMatrix fromOrigin,
    double responseVariance
)
{
    /// <summary>A residual variance under this share of the response's variance is taken for an exact fit.</summary>
    private const double ExactFitShare = 1e-12;

    /// <summary>Twice the independence at which a <see cref="Covariance"/> is refused as singular.</summary>
    private const double LeastIndependence = 2e-12;

    /// <summary>The independence at which G stops on its way to a correlation of ±1, safely above the least.</summary>
    private const double RestingIndependence = 1e-10;

    /// <summary>
    /// A variance on its way to zero stops where it explains this share of σ², which is too little to show in the
    /// likelihood but keeps it positive.
    /// </summary>
    private const double LeastVarianceShare = 1e-30;

    private readonly int f = predictors.Count;
    private readonly int q = meanSquares.Count;

    /// <summary>For each product, 1 if it is zₐ bₐ and otherwise 0. Those add up to a row's random part zᵀb.</summary>
    private readonly RealVector randomPart = RealVector.Of(RealMatrix.Identity(meanSquares.Count).AsSpan());

    private int PlaceOfY => f + q * q;

    /// <summary>
    /// The smallest share of an effect's variance that the effects before it leave unexplained. It is 1 for
    /// independent effects, and 0 at a correlation of ±1.
    /// </summary>
    public static double Independence(Covariance g) =>
        Enumerable.Range(0, g.Dimension).Min(a => Math.Pow(g.Cholesky[a, a], 2) / g[a, a]);

    /// <summary>Q = −½ (n log σ² + E Σ (y − xᵀβ − zᵀb)²/σ² + m log |G| + tr G⁻¹ E Σ b bᵀ).</summary>
    public double Q(MixedStatistics s, MixedParameters p)
    {
        var whitener = Whitener(p);
        var rowConstants = s.Rows.Weight * Math.Log(p.ResidualVariance);
        var rowDistances = ResidualSquares(s, p.Coefficients) / p.ResidualVariance;
        var effectConstants = s.Groups * p.Random.LogDeterminant;
        var effectDistances = (whitener * s.Effects).Dot(whitener);
        return -0.5 * (rowConstants + rowDistances + effectConstants + effectDistances);
    }

    /// <summary>M1 and then M2, which together maximise Q.</summary>
    public Either<EmError, MixedParameters> Mstep(MixedStatistics s, MixedParameters p) =>
        Coefficients(s, p).Bind(next => Variances(s, next));

    /// <summary>M1: β = (XᵀX)⁻¹ Xᵀ (y − Z E b), which is least squares of y − Z b on x.</summary>
    public Either<EmError, MixedParameters> Coefficients(MixedStatistics s, MixedParameters p)
    {
        // The map from the features to (x, y − zᵀb).
        double WithoutEffects(int i, int j)
        {
            if (i < f)
                return i == j ? 1 : 0;
            if (IsProduct(j))
                return -randomPart[j - f];
            return j == PlaceOfY ? 1 : 0;
        }

        var moments = Transform(s.Rows, f + 1, WithoutEffects);
        return LeastSquares.Solve(moments, predictors).Map(beta => p with { Coefficients = beta.Row(0) });
    }

    /// <summary>M2: G = E Σ b bᵀ / m and σ² = E Σ (y − xᵀβ − zᵀb)² / n, at the current β.</summary>
    public Either<EmError, MixedParameters> Variances(MixedStatistics s, MixedParameters p)
    {
        var g = s.Effects / s.Groups;
        var variance = ResidualSquares(s, p.Coefficients) / s.Rows.Weight;
        return ToParameters(p, p.Coefficients, g, variance);
    }

    /// <summary>
    /// PX, by parameter expansion (Liu, Rubin and Wu 1998): y is regressed on x and on every zₐ u_c, where u = W b is b
    /// whitened. The fitted q × q matrix, times W, is a matrix A that rescales the effects: G = A (E Σ b bᵀ) Aᵀ / m. A
    /// variance then reaches zero geometrically, where plain EM only creeps. If the products are collinear, it is the
    /// plain M-step.
    /// </summary>
    public Either<EmError, MixedParameters> Expanded(MixedStatistics s, MixedParameters p)
    {
        var w = Whitener(p);
        var rows = WithWhitenedEffects(s.Rows, w);
        ValueList<string> names = [.. predictors, .. Enumerable.Range(1, q * q).Select(e => $"effect {e}")];
        if (!LeastSquares.Solve(rows, names).TryGet(out var solution, out _))
            return Mstep(s, p);

        var fitted = solution.Row(0);
        var beta = fitted[..(f + 1)];
        var a = RealMatrix.Of(q, q, fitted.AsSpan()[(f + 1)..]) * w;
        var g = a * s.Effects * a.Transpose() / s.Groups;
        var variance = LeastSquares.ResidualSumOfSquares(rows, fitted[0], fitted[1..]) / rows.Weight;
        return ToParameters(p, beta, g, variance);
    }

    /// <summary>L, the ECME step: β = (Σ XᵀV⁻¹X)⁻¹ Σ XᵀV⁻¹y over the groups, where V = Z G Zᵀ + σ² I.</summary>
    public MixedParameters GeneralizedLeastSquares(
        MixedParameters p,
        Func<MixedParameters, Either<EmError, Expectation<MixedStatistics>>> estep
    )
    {
        var marginal = estep(p).OrThrow().Statistics.Marginal;
        var beta = LeastSquares.Solve(marginal, predictors).OrThrow().Row(0);
        return p with { Coefficients = beta };
    }

    private bool IsProduct(int feature) => feature >= f && feature < PlaceOfY;

    /// <summary>W, which takes the statistics' effects to independent ones of variance 1.</summary>
    private RealMatrix Whitener(MixedParameters p) => p.Random.Whitener * fromOrigin;

    /// <summary>E Σ (y − xᵀβ − zᵀb)² over the rows.</summary>
    private double ResidualSquares(MixedStatistics s, RealVector beta) =>
        LeastSquares.ResidualSumOfSquares(s.Rows, beta[0], [.. beta.Skip(1), .. randomPart]);

    /// <summary>The moments with each product zₐ b_c replaced by zₐ u_c, where u = W b.</summary>
    private Moments WithWhitenedEffects(Moments rows, RealMatrix w)
    {
        double Entry(int i, int j)
        {
            if (!IsProduct(i) || !IsProduct(j))
                return i == j ? 1 : 0;

            var (newPredictor, newEffect) = Math.DivRem(i - f, q);
            var (oldPredictor, oldEffect) = Math.DivRem(j - f, q);
            return newPredictor == oldPredictor ? w[newEffect, oldEffect] : 0;
        }

        return Transform(rows, PlaceOfY + 1, Entry);
    }

    /// <summary>The moments of a linear map of the features, given by its number of rows and its entries.</summary>
    private static Moments Transform(Moments moments, int rows, Func<int, int, double> entry)
    {
        var map = Matrix<double>.Build.Dense(rows, moments.Mean.Count, entry);
        var mean = map * moments.Mean.ToMathNet();
        var scatter = (map * moments.Scatter.ToMathNet()).TransposeAndMultiply(map);
        return new(moments.Weight, mean, scatter);
    }

    private Either<EmError, MixedParameters> ToParameters(
        MixedParameters old,
        RealVector beta,
        RealMatrix gAtOrigin,
        double variance
    )
    {
        if (!(variance > ExactFitShare * responseVariance))
            return new EmError.Degenerate(
                "The residual variance is zero: the predictors and the groups' effects fit the response exactly."
            );

        var g = fromOrigin * gAtOrigin * fromOrigin.Transpose();
        return InsideBoundary(g, old.Random, variance).Map(random => new MixedParameters(beta, random, variance));
    }

    /// <summary>
    /// G is kept just inside its boundary, and never moved further from it than it already was, which could lower the
    /// likelihood.
    /// </summary>
    private Either<EmError, Covariance> InsideBoundary(RealMatrix g, Covariance old, double variance)
    {
        // G made symmetric, with its diagonal raised by a share.
        Either<EmError, Covariance> Raised(double share)
        {
            double Entry(int a, int b)
            {
                if (a != b)
                    return (g[a, b] + g[b, a]) / 2;

                var least = Math.Min(LeastVarianceShare * variance / meanSquares[a], old[a, a]);
                return Math.Max(g[a, a] * (1 + share), least);
            }

            return Covariance.FromMatrix(RealMatrix.Generate(q, q, Entry));
        }

        var floor = IndependenceFloor(old);
        if (Raised(0).TryGet(out var plain, out _) && Independence(plain) >= floor)
            return plain;
        return Raised(floor);
    }

    /// <summary>
    /// A predictor far from zero ties the intercept closely to its slope even away from the boundary, so G may then go
    /// as near to singular as a covariance can.
    /// </summary>
    private double IndependenceFloor(Covariance old)
    {
        var originIsZero = fromOrigin.Row(0).Skip(1).All(origin => origin == 0);
        var resting = originIsZero ? RestingIndependence : 0;
        return Math.Max(LeastIndependence, Math.Min(resting, Independence(old)));
    }
}
