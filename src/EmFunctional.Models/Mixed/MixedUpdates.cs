namespace EmFunctional.Models;

/// <summary>
/// Q and the M-steps of the mixed model, for n rows in m groups. The statistics' features are the f fixed predictors x,
/// the q² products zₐ b_c, and y. Their effects b are those at the origin of <see cref="GroupTable"/>.
/// </summary>
/// <param name="predictors">The names of the fixed predictors.</param>
/// <param name="table">The data.</param>
/// <param name="responseVariance">The variance of y.</param>
internal sealed class MixedUpdates(ValueList<string> predictors, GroupTable table, double responseVariance)
{
    /// <summary>A residual variance under this share of the response's variance is taken for an exact fit.</summary>
    private const double ExactFitShare = 1e-12;

    /// <summary>
    /// A variance on its way to zero stops where it explains this share of σ², which is too little to show in the
    /// likelihood but keeps it positive.
    /// </summary>
    private const double LeastVarianceShare = 1e-30;

    private readonly int f = predictors.Count;
    private readonly int q = table.Q;

    /// <summary>For each product, 1 if it is zₐ bₐ and otherwise 0. Those add up to a row's random part zᵀb.</summary>
    private readonly RealVector randomPart = RealVector.Of(RealMatrix.Identity(table.Q).AsSpan());

    private int PlaceOfY => f + q * q;

    /// <summary>Q = −½ (n log σ² + E Σ (y − xᵀβ − zᵀb)²/σ² + m log |G| + tr G⁻¹ E Σ b bᵀ).</summary>
    public double Q(MixedStatistics s, MixedParameters p)
    {
        var g = EffectsCovariance.Of(table, p.Random);
        var rowConstants = s.Rows.Weight * Math.Log(p.ResidualVariance);
        var rowDistances = ResidualSquares(s, p.Coefficients) / p.ResidualVariance;
        var effectConstants = s.Groups * g.LogDeterminant;
        var effectDistances = (g.Whitener * s.Effects).Dot(g.Whitener);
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
        return ToParameters(p.Coefficients, g, variance);
    }

    /// <summary>
    /// PX, by parameter expansion (Liu, Rubin and Wu 1998): y is regressed on x and on every zₐ u_c, where u = W b is b
    /// whitened. The fitted q × q matrix, times W, is a matrix A that rescales the effects: G = A (E Σ b bᵀ) Aᵀ / m. A
    /// variance then reaches zero geometrically, where plain EM only creeps. If the products are collinear, it is the
    /// plain M-step.
    /// </summary>
    public Either<EmError, MixedParameters> Expanded(MixedStatistics s, MixedParameters p)
    {
        var w = EffectsCovariance.Of(table, p.Random).Whitener;
        var rows = WithWhitenedEffects(s.Rows, w);
        ValueList<string> names = [.. predictors, .. Enumerable.Range(1, q * q).Select(e => $"effect {e}")];
        if (!LeastSquares.Solve(rows, names).TryGet(out var solution, out _))
            return Mstep(s, p);

        var fitted = solution.Row(0);
        var beta = fitted[..(f + 1)];
        var a = RealMatrix.Of(q, q, fitted.AsSpan()[(f + 1)..]) * w;
        var g = a * s.Effects * a.Transpose() / s.Groups;
        var variance = LeastSquares.ResidualSumOfSquares(rows, fitted[0], fitted[1..]) / rows.Weight;
        return ToParameters(beta, g, variance);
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
        var map = RealMatrix.Generate(rows, moments.Mean.Count, entry);
        return new(moments.Weight, map * moments.Mean, map * moments.Scatter * map.Transpose());
    }

    private Either<EmError, MixedParameters> ToParameters(RealVector beta, RealMatrix gAtOrigin, double variance)
    {
        if (!(variance > ExactFitShare * responseVariance))
            return new EmError.Degenerate(
                "The residual variance is zero: the predictors and the groups' effects fit the response exactly."
            );

        var least = table.PredictorSizes.Select(size => LeastVarianceShare * variance / (size * size));
        var g = EffectsCovariance.Factor(table, gAtOrigin + RealMatrix.FromDiagonal([.. least]));
        return g.ToStored(table).Map(random => new MixedParameters(beta, random, variance));
    }
}
