namespace EmFunctional.Models;

/// <summary>
/// The E-step of the mixed model. <see cref="GroupPosterior"/> gives the mean and the covariance C of each group's
/// effects b. The pass sums E b bᵀ, and the expected cross-products of v and of every product zₐ b_c. The vectors z and
/// v are those of <see cref="GroupProducts"/>, and all matrices are stored row after row.
/// </summary>
internal sealed class MixedPass
{
    /// <summary>An allowance for the rounding of the terms that cancel, in units of ε times their size.</summary>
    private const double RoundingAllowance = 8;

    private readonly GroupTable table;
    private readonly int p;
    private readonly int q;
    private readonly double variance;

    /// <summary>Σ v vᵀ, which is p × p.</summary>
    private readonly double[] vv;

    /// <summary>Σ E b bᵀ, which is q × q.</summary>
    private readonly double[] bb;

    /// <summary>Σ E b_c zₐ vⱼ, indexed by (c, a, j).</summary>
    private readonly double[] bzv;

    /// <summary>Σ E b_c b_d zₐ zₑ, indexed by (c, d, a, e).</summary>
    private readonly double[] bbzz;

    private readonly int groupCount;

    // Room for one group's E b bᵀ, and for its C ZᵀV.
    private readonly double[] groupBb;
    private readonly double[] groupCzv;

    // Under REML, room for one group's H and C H/σ², and for the covariance of its effects.
    private readonly double[] groupH;
    private readonly double[] groupCh;
    private readonly double[] groupCovariance;

    /// <summary>Under REML, Σ E (xᵀδ)² over the rows, which adds to the squares of y.</summary>
    private double errorSquares;

    private MixedPass(GroupTable table, double variance, ArraySegment<GroupProducts> groups)
    {
        this.table = table;
        this.variance = variance;
        p = table.P;
        q = table.Q;

        vv = table.TotalOf(groups);
        bb = new double[q * q];
        bzv = new double[q * q * p];
        bbzz = new double[q * q * q * q];
        groupCount = groups.Count;
        groupBb = new double[q * q];
        groupCzv = new double[q * p];
        groupH = new double[q * q];
        groupCh = new double[q * q];
        groupCovariance = new double[q * q];
    }

    /// <summary>−Σ (ZᵀV)ᵀ C (ZᵀV)/σ², which is p × p. Here V is the matrix of a group's rows v.</summary>
    private OuterSums MarginalCorrection => field ??= new(p, p, groupCount * q);

    /// <summary>The statistics and the log-likelihood of some groups.</summary>
    /// <param name="table">The data.</param>
    /// <param name="groups">Those of its groups that are to be summed.</param>
    /// <param name="theta">The parameters.</param>
    /// <param name="standardNormal">
    /// For complete statistics in place of expected ones: gives the standard normal vector of each group's effects.
    /// </param>
    /// <param name="restriction">For the expected statistics of REML. The log-likelihood does not change.</param>
    /// <param name="withMarginal">False to leave the marginal moments empty, where the caller has them.</param>
    public static Expectation<MixedStatistics> Run(
        GroupTable table,
        ArraySegment<GroupProducts> groups,
        MixedParameters theta,
        Func<RealVector>? standardNormal = null,
        Restriction? restriction = null,
        bool withMarginal = true
    )
    {
        var posterior = new GroupPosterior(table, theta);
        var pass = new MixedPass(table, theta.ResidualVariance, groups);
        var zxs = restriction is null ? [] : pass.TimesErrorCovariance(groups, restriction.ErrorCovariance);
        var magnitude = posterior.Squares(pass.vv);
        var logLikelihood = -0.5 * magnitude;
        var lost = 0.0;
        var groupCount = 0.0;

        for (var g = 0; g < groups.Count; g++)
        {
            var group = groups[g];
            var score = posterior.MoveTo(group);
            (logLikelihood, lost) = Formulas.Kahan(logLikelihood, lost, group.Weight * score.LogLikelihood);
            magnitude += group.Weight * score.Magnitude;
            groupCount += group.Weight;

            if (withMarginal)
                pass.AddMarginal(group, posterior.Covariance);
            if (restriction is not null)
                pass.AddRestrictedEffects(group, posterior, zxs.AsSpan(g * table.Q * (table.P - 1)));
            else if (standardNormal is null)
                pass.AddEffects(group, posterior.Mean, posterior.Covariance);
            else
                pass.AddEffects(group, posterior.EffectsAt(standardNormal()), covariance: null);
        }

        if (restriction is not null)
            pass.AddErrorSquares(restriction.ErrorCovariance);
        var statistics = pass.ToStatistics(groupCount, withMarginal);
        var marginal =
            restriction is not null && !withMarginal
                ? restriction.Marginal.Weight * groups.Count / table.Groups.Length
                : statistics.Marginal.Weight;
        return Expectation.Of(statistics, logLikelihood, RoundingOf(table, theta, magnitude, marginal, groupCount));
    }

    /// <summary>The moments of (x, y) in some groups, weighted by V⁻¹, without the other statistics.</summary>
    public static Moments MarginalOf(GroupTable table, ArraySegment<GroupProducts> groups, MixedParameters theta)
    {
        var posterior = new GroupPosterior(table, theta);
        var pass = new MixedPass(table, theta.ResidualVariance, groups);
        foreach (var group in groups)
        {
            posterior.MoveTo(group);
            pass.AddMarginal(group, posterior.Covariance);
        }
        return pass.Marginal();
    }

    /// <summary>The log-likelihood of all the groups and its rounding, without their statistics.</summary>
    public static (double Value, double Rounding) LogLikelihood(
        GroupTable table,
        MixedParameters theta,
        double marginalWeight
    )
    {
        var posterior = new GroupPosterior(table, theta);
        var magnitude = posterior.Squares(table.TotalOf(table.Groups));
        var (logLikelihood, lost) = (-0.5 * magnitude, 0.0);
        foreach (var group in table.Groups)
        {
            var score = posterior.MoveTo(group);
            (logLikelihood, lost) = Formulas.Kahan(logLikelihood, lost, group.Weight * score.LogLikelihood);
            magnitude += group.Weight * score.Magnitude;
        }
        return (
            logLikelihood,
            RoundingOf(table, theta, magnitude, marginalWeight, table.Groups.Sum(group => group.Weight))
        );
    }

    /// <summary>
    /// The intercept's variance at the origin is a difference of large terms. The log-likelihood changes with that
    /// variance at a rate of about Σ 1ᵀV⁻¹1, the marginal weight. A singular G is taken by its root, which loses only
    /// half the digits.
    /// </summary>
    private static double RoundingOf(
        GroupTable table,
        MixedParameters theta,
        double magnitude,
        double marginalWeight,
        double groups
    )
    {
        var slopesAtOrigin = table.Origin.Select((origin, a) => origin * origin * theta.Random[a + 1, a + 1]).Sum();
        var lostToOrigin = (theta.Random[0, 0] + slopesAtOrigin) * Math.Abs(marginalWeight);
        var ofOrigin = theta.Random.Rank == table.Q ? lostToOrigin : Math.Sqrt(lostToOrigin * groups);
        return Formulas.Epsilon * (RoundingAllowance * magnitude + ofOrigin);
    }

    /// <summary>
    /// The inverse of a group's marginal covariance is (I − Z C Zᵀ/σ²)/σ². This sums its second term.
    /// </summary>
    private void AddMarginal(GroupProducts group, double[] covariance)
    {
        Array.Clear(groupCzv);
        SmallMatrix.AddProduct(covariance, group.ZV, q, 1, groupCzv);
        for (var a = 0; a < q; a++)
            MarginalCorrection.Add(-group.Weight / variance, group.ZV.AsSpan(a * p), groupCzv.AsSpan(a * p));
    }

    /// <summary>Adds a group whose effects have this mean and covariance. Known effects have no covariance.</summary>
    private void AddEffects(GroupProducts group, double[] mean, double[]? covariance)
    {
        for (var e = 0; e < groupBb.Length; e++)
        {
            groupBb[e] = mean[e / q] * mean[e % q] + (covariance is null ? 0 : covariance[e]);
            bb[e] += group.Weight * groupBb[e];
        }

        SmallMatrix.AddProduct(mean, group.ZV, 1, group.Weight, bzv);
        SmallMatrix.AddProduct(groupBb, group.ZZ, 1, group.Weight, bbzz);
    }

    /// <summary>
    /// Adds a group whose response is y − Xδ, where δ has mean zero and the covariance S. The mean of its effects then
    /// moves by −C ZᵀX δ/σ². With H = ZᵀX S XᵀZ, their covariance gains C H C/σ⁴, and their product with Zᵀy gains
    /// C H/σ².
    /// </summary>
    private void AddRestrictedEffects(GroupProducts group, GroupPosterior posterior, ReadOnlySpan<double> zxs)
    {
        // The columns of X are those of V but the last.
        var f = p - 1;
        for (var e = 0; e < groupH.Length; e++)
            groupH[e] = FixedOrderSum.Dot(zxs.Slice(e / q * f, f), group.ZV.AsSpan(e % q * p, f));

        Array.Clear(groupCh);
        SmallMatrix.AddProduct(posterior.Covariance, groupH, q, 1 / variance, groupCh);
        for (var e = 0; e < groupH.Length; e++)
        {
            var gained = FixedOrderSum.Dot(groupCh.AsSpan(e / q * q, q), posterior.Covariance.AsSpan(e % q * q, q));
            groupCovariance[e] = posterior.Covariance[e] + gained / variance;
            bzv[e * p + f] += group.Weight * groupCh[e];
        }

        AddEffects(group, posterior.Mean, groupCovariance);
    }

    /// <summary>Each group's ZᵀX S, one below another.</summary>
    private double[] TimesErrorCovariance(ArraySegment<GroupProducts> groups, RealMatrix s)
    {
        var f = p - 1;
        var zx = new double[groups.Count * q * f];
        for (var row = 0; row < groups.Count * q; row++)
            groups[row / q].ZV.AsSpan(row % q * p, f).CopyTo(zx.AsSpan(row * f));

        var product = new double[zx.Length];
        MatrixProduct.Add(product, zx, s.AsSpan(), f);
        return product;
    }

    /// <summary>E Σ (xᵀδ)² = tr S XᵀX.</summary>
    private void AddErrorSquares(RealMatrix s)
    {
        var f = p - 1;
        for (var j = 0; j < f; j++)
            errorSquares += FixedOrderSum.Dot(s.AsSpan().Slice(j * f, f), vv.AsSpan(j * p, f));
    }

    private MixedStatistics ToStatistics(double groups, bool withMarginal)
    {
        // The products zₐ b_c are not centred.
        RealVector featureCentre = [.. table.Centre.SkipLast(1), .. new double[q * q], table.Centre[^1]];
        var rows = Formulas.MomentsFromCrossProducts(featureCentre, FeatureCrossProduct);
        return new MixedStatistics(
            groups,
            RealMatrix.Of(q, q, bb),
            rows,
            withMarginal ? Marginal() : Moments.Of([0]).Scale(0)
        );
    }

    private Moments Marginal()
    {
        var correction = MarginalCorrection.Total();
        return Formulas.MomentsFromCrossProducts(table.Centre, (i, j) => (vv[i * p + j] + correction[i, j]) / variance);
    }

    /// <summary>
    /// The sum over the rows of one feature times another. The features are v without y, then zₐ b_c at place
    /// a·q + c among the products, then y.
    /// </summary>
    private double FeatureCrossProduct(int i, int j) =>
        (IsProduct(i), IsProduct(j)) switch
        {
            (false, false) => VTimesV(PlaceInV(i), PlaceInV(j)),
            (true, false) => ProductTimesV(i, j),
            (false, true) => ProductTimesV(j, i),
            (true, true) => ProductTimesProduct(i, j),
        };

    private double VTimesV(int i, int j) => i == p - 1 && j == p - 1 ? vv[^1] + errorSquares : vv[i * p + j];

    private double ProductTimesV(int product, int other)
    {
        var (a, c) = FactorsOf(product);
        return bzv[(c * q + a) * p + PlaceInV(other)];
    }

    private double ProductTimesProduct(int first, int second)
    {
        var (a, c) = FactorsOf(first);
        var (e, d) = FactorsOf(second);
        return bbzz[(c * q + d) * q * q + a * q + e];
    }

    private bool IsProduct(int feature) => feature >= p - 1 && feature < p - 1 + q * q;

    /// <summary>The a and c of the feature zₐ b_c.</summary>
    private (int Predictor, int Effect) FactorsOf(int product) => Math.DivRem(product - (p - 1), q);

    /// <summary>A feature that is no product keeps its place in v, but for y, which is the last of both.</summary>
    private int PlaceInV(int feature) => Math.Min(feature, p - 1);
}
