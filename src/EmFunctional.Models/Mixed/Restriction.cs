namespace EmFunctional.Models;

/// <summary>
/// What REML adds to the mixed model. With f coefficients and A = Σ XᵀV⁻¹X over the groups, the objective is the
/// log-likelihood plus (f/2) log 2π − ½ log |A|. At the generalised least-squares β, that is the restricted
/// log-likelihood (Harville 1974). Its E-step is the usual one averaged over an error δ ~ N(0, A⁻¹) in the
/// coefficients, that is with y − Xδ in place of y. So Q and the M-steps stay as they are.
/// </summary>
/// <param name="Information">A, for the intercept and the centred predictors. Centring leaves |A| as it is.</param>
internal sealed record Restriction(Covariance Information)
{
    /// <summary>The fixed predictors span a column if they leave less than this share of its squares.</summary>
    private const double SpannedShare = 1e-9;

    /// <summary>A⁻¹, the covariance of δ.</summary>
    public RealMatrix ErrorCovariance => Information.Precision;

    /// <summary>(f/2) log 2π − ½ log |A|.</summary>
    public double LogTerm => 0.5 * (Information.Dimension * Formulas.LogTwoPi - Information.LogDeterminant);

    /// <param name="table">The data.</param>
    /// <param name="marginal">The moments of (x, y) weighted by V⁻¹, over all the groups.</param>
    /// <exception cref="EmException">A is singular to within rounding.</exception>
    public static Restriction Of(GroupTable table, Moments marginal)
    {
        var information = MixedInformation.OnCoefficients(marginal, about: table.Centre);
        if (Covariance.FromMatrix(information).TryGet(out var regular, out _))
            return new(regular);

        const string Message =
            "The residual variance is too small beside the groups' effects "
            + "for the restricted likelihood to be computed.";
        throw new EmException(new EmError.Degenerate(Message));
    }

    /// <summary>
    /// REML sees only what the fixed predictors leave. So it knows nothing of an effect whose column they span in every
    /// group, as they do when they include the groups themselves. Returns that fault, or null.
    /// </summary>
    public static EmError? FaultIn(GroupTable table, ValueList<string> effects)
    {
        var p = table.P;
        var xx = RealMatrix.Generate(p - 1, p - 1, (i, j) => table.Groups.Sum(group => group.VV[i * p + j]));
        if (!Covariance.FromMatrix(xx).TryGet(out var factored, out var singular))
            return singular;

        // For the column z of an effect in one group, zᵀX (XᵀX)⁻¹ Xᵀz is the part of zᵀz that X accounts for.
        bool IsSpanned(int a)
        {
            var spanned = table.Groups.Sum(group => factored.Mahalanobis(RealVector.Of(group.ZV.AsSpan(a * p, p - 1))));
            return spanned > (1 - SpannedShare) * table.Groups.Sum(group => group.ZZ[a * table.Q + a]);
        }

        if (effects.Where((_, a) => IsSpanned(a)).FirstOrDefault() is not { } effect)
            return null;

        var message =
            $"The fixed predictors give every group an effect of its own for {effect}, "
            + "so REML has nothing from which to estimate that effect's variance.";
        return new EmError.InvalidData(message).WithRemedies(new Remedy("use fewer fixed predictors"));
    }

    /// <summary>
    /// The size of what cancels in <see cref="LogTerm"/>. Each entry of A is what the effects leave of XᵀX/σ².
    /// </summary>
    public double Magnitude(GroupTable table, double residualVariance)
    {
        double Squares(int j) => table.Groups.Sum(group => group.VV[j * table.P + j]);

        return Enumerable.Range(0, Information.Dimension).Sum(j => ErrorCovariance[j, j] * Squares(j))
            / residualVariance;
    }
}
