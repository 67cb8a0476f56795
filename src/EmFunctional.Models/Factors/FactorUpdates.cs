namespace EmFunctional.Models;

/// <summary>
/// The steps of <see cref="FactorModel"/>. Each raises <see cref="FactorLikelihood.Q"/> from the rows' moments, and so
/// makes no pass over the data.
/// </summary>
/// <param name="isotropic">Whether the columns share one uniqueness.</param>
internal sealed class FactorUpdates(bool isotropic)
{
    /// <summary>The step in the uniquenesses is given up when a thousandth of it does not ascend.</summary>
    private const int MostHalvings = 10;

    /// <summary>A fall in Q of this share of its size is rounding.</summary>
    private const double RelativeRounding = 4 * Formulas.Epsilon;

    /// <summary>
    /// M: the step of Rubin and Thayer (1982), Λ = S_xz S_zz⁻¹, which regresses the rows on the factors.
    /// </summary>
    public FactorParameters Mstep(Moments s, FactorParameters p) =>
        Regress(s, p, (whitened, factors) => whitened * factors.Whitener);

    /// <summary>
    /// PX: the same with the factors' covariance free, and then taken into the loadings (Liu, Rubin and Wu 1998). It
    /// moves the loadings of a column with no uniqueness, which M leaves where they are.
    /// </summary>
    public FactorParameters Expanded(Moments s, FactorParameters p) =>
        Regress(s, p, (whitened, _) => whitened / Math.Sqrt(s.Weight));

    /// <summary>
    /// U: moves each uniqueness towards its own maximum ψⱼ + Gⱼⱼ / (n Pⱼⱼ²), where P = Σ⁻¹ (Zhao, Yu and Jiang 2008),
    /// and stops it at zero. All move at once, so the move is halved until it ascends. It reaches or leaves zero in
    /// one step, where M would take for ever.
    /// </summary>
    public static FactorParameters Uniquenesses(Moments s, FactorParameters p)
    {
        var d = p.Mean.Count;
        var precisions = new FactorCovariance(p).Solve(RealMatrix.Identity(d)).Diagonal();
        var slopes = FactorLikelihood.Gradient(s, p).Uniquenesses;
        var move = RealVector.Generate(d, j => 2 * slopes[j] / precisions[j] / precisions[j] / s.Weight);

        var before = FactorLikelihood.Q(s, p);
        var least = before - RelativeRounding * (Math.Abs(before) + s.Weight * d);
        for (var halvings = 0; halvings <= MostHalvings; halvings++)
        {
            double Moved(int j) => Math.Max(p.Uniquenesses[j] + Math.ScaleB(move[j], -halvings), 0);

            var next = p with { Uniquenesses = RealVector.Generate(d, Moved) };
            if (FactorLikelihood.Q(s, next) >= least)
                return next;
        }
        return p;
    }

    /// <summary>
    /// The mean is x̄. About it, with B = Σ⁻¹Λ, the factors z have the expected sums
    /// <code>
    /// S_xz = S B
    /// S_zz = Bᵀ S B + n V = L Lᵀ
    /// </code>
    /// With W = S_xz L⁻ᵀ, the residual variances are diag(S − W Wᵀ)/n.
    /// </summary>
    /// <param name="s">The moments of the rows.</param>
    /// <param name="p">The current parameters.</param>
    /// <param name="loadings">W and S_zz → the new loadings.</param>
    private FactorParameters Regress(Moments s, FactorParameters p, Func<RealMatrix, Covariance, RealMatrix> loadings)
    {
        var sigma = new FactorCovariance(p);
        var b = sigma.Solve(p.Loadings);
        var szx = b.Transpose() * s.Scatter;
        var szz = szx * b + s.Weight * sigma.OfFactors;

        var factors = Covariance.FromMatrix((szz + szz.Transpose()) / 2).OrThrow();
        var w = (factors.Whitener * szx).Transpose();

        // A column with no uniqueness has no residual, and must not be given one by rounding.
        double Residual(int j) => p.Uniquenesses[j] == 0 ? 0 : Math.Max(s.Scatter[j, j] - w.Row(j).Dot(w.Row(j)), 0);
        var residuals = RealVector.Generate(p.Mean.Count, Residual) / s.Weight;
        var shared = residuals.Average();

        return p with
        {
            Mean = s.Mean,
            Loadings = FactorRotation.ToAnchors(loadings(w, factors), p.Anchors),
            Uniquenesses = isotropic ? RealVector.Generate(residuals.Count, _ => shared) : residuals,
        };
    }
}
