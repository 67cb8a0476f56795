namespace EmFunctional.Models;

/// <summary>
/// What REML adds to the mixed model. With f coefficients and A = Σ XᵀV⁻¹X over the groups, the objective is the
/// log-likelihood plus (f/2) log 2π − ½ log |A|. At the generalised least-squares β, that is the restricted
/// log-likelihood (Harville 1974). Its E-step is the usual one averaged over an error δ ~ N(0, A⁻¹) in the
/// coefficients, that is with y − Xδ in place of y. So Q and the M-steps stay as they are.
/// </summary>
/// <param name="Information">A, for the intercept and the centred predictors. Centring leaves |A| as it is.</param>
/// <param name="Centre">The means of x and y.</param>
/// <param name="Marginal">The moments of (x, y) weighted by V⁻¹, over all the groups.</param>
internal sealed record Restriction(Covariance Information, RealVector Centre, Moments Marginal)
{
    /// <summary>A⁻¹, the covariance of δ.</summary>
    public RealMatrix ErrorCovariance => Information.Precision;

    /// <summary>The same for the predictors as given, whose intercept is the centred one less slopes · centre.</summary>
    public RealMatrix CovarianceOfCoefficients()
    {
        var s = ErrorCovariance;
        RealVector toIntercept = [1, .. -Centre[..^1]];
        var withIntercept = s * toIntercept;
        return RealMatrix.Generate(s.RowCount, s.RowCount, (i, j) => (i, j) switch
            {
                (0, 0) => toIntercept.Dot(withIntercept),
                (0, _) or (_, 0) => withIntercept[i + j],
                _ => s[i, j],
            });
    }

    /// <summary>Generalised least squares: A⁻¹ XᵀV⁻¹y, for the predictors as given.</summary>
    public RealVector BestCoefficients()
    {
        var offset = Marginal.Mean - Centre;
        var withResponse = Marginal.Scatter.Row(offset.Count - 1) + Marginal.Weight * offset[^1] * offset;
        RealVector products = [Marginal.Weight * offset[^1], .. withResponse[..^1]];
        var centred = Information.Whitener.Transpose() * (Information.Whitener * products);
        return [Centre[^1] + centred[0] - centred[1..].Dot(Centre[..^1]), .. centred[1..]];
    }

    /// <summary>(f/2) log 2π − ½ log |A|.</summary>
    public double LogTerm => 0.5 * (Information.Dimension * Formulas.LogTwoPi - Information.LogDeterminant);

    /// <param name="centre">The means of x and y.</param>
    /// <param name="marginal">The moments of (x, y) weighted by V⁻¹, over all the groups.</param>
    /// <exception cref="EmException">A is singular to within rounding.</exception>
    public static Restriction Of(RealVector centre, Moments marginal)
    {
        var information = MixedInformation.OnCoefficients(marginal, about: centre);
        if (Covariance.FromMatrix(information).TryGet(out var regular, out _))
            return new(regular, centre, marginal);

        const string Message =
            "The residual variance is too small beside the groups' effects "
            + "for the restricted likelihood to be computed.";
        throw new EmException(new EmError.Degenerate(Message));
    }

    /// <summary>
    /// The size of what cancels in <see cref="LogTerm"/>. Each entry of A is what the effects leave of XᵀX/σ².
    /// </summary>
    public double Magnitude(GroupTable table, double residualVariance)
    {
        var vv = table.TotalOf(table.Groups);

        return Enumerable.Range(0, Information.Dimension).Sum(j => ErrorCovariance[j, j] * vv[j * table.P + j])
            / residualVariance;
    }
}
