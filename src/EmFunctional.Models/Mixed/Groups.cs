namespace EmFunctional.Models;

/// <summary>A group's cross-products of z = (1, random predictors) and v = (1, x − centre, y − centre), which are all that a pass needs.</summary>
internal sealed record Group(double[] ZZ, double[] ZV, double[] VV);

/// <summary>The E-step of the mixed model. It costs by the number of groups, not of rows.</summary>
/// <param name="All">The groups.</param>
/// <param name="Centre">The mean of (x, y).</param>
/// <param name="Origin">The point from which the random predictors are measured: their mean if it is far from zero, as a year's is.</param>
internal sealed unsafe record Groups(Group[] All, RealVector Centre, RealVector Origin)
{
    /// <summary>The number of random effects.</summary>
    public int Q => Origin.Count + 1;

    private int P => Centre.Count + 1;

    public static Groups Of(Dataset xy, Dataset z, IEnumerable<int[]> members)
    {
        var (centre, p, q) = (xy.Summary().Means, xy.ColumnCount + 1, z.ColumnCount + 1);
        var (v, u, (means, variances)) = (new double[p], new double[q], z.Summary());
        var origin = RealVector.Generate(z.ColumnCount, a => means[a] * means[a] > 100 * variances[a] ? means[a] : 0);
        return new(
            [
                .. members.Select(rows =>
                {
                    var group = new Group(new double[q * q], new double[q * p], new double[p * p]);
                    foreach (var i in rows)
                    {
                        for (var j = 0; j < p; j++)
                            v[j] = j == 0 ? 1 : xy[i, j - 1] - centre[j - 1];
                        for (var a = 0; a < q; a++)
                            u[a] = a == 0 ? 1 : z[i, a - 1] - origin[a - 1];
                        SmallMatrix.AddProduct(u, u, 1, xy.Weight(i), group.ZZ);
                        SmallMatrix.AddProduct(u, v, 1, xy.Weight(i), group.ZV);
                        SmallMatrix.AddProduct(v, v, 1, xy.Weight(i), group.VV);
                    }
                    return group;
                }),
            ],
            centre,
            origin
        );
    }

    /// <summary>The matrix that takes a group's effects to those at the origin, or with a sign of −1, back.</summary>
    public RealMatrix Shift(int sign) => RealMatrix.Generate(Q, Q, (a, c) => a == c ? 1
            : a == 0 ? sign * Origin[c - 1]
            : 0);

    /// <summary>The statistics of some groups. Given <paramref name="complete"/>, each group's effects are its mean plus the root of its covariance times that draw.</summary>
    public Expectation<MixedStatistics> Estep(
        ArraySegment<Group> groups,
        MixedParameters theta,
        Func<RealVector>? complete = null
    )
    {
        var (p, q, variance) = (P, Q, theta.ResidualVariance);
        var (given, size) = (new Posterior(this, theta), p + q * q);
        var (vv, marginal, effects, cross, inner) = (
            new double[p * p],
            new double[p * p],
            new double[q * q],
            new double[q * q * p],
            new double[q * q * q * q]
        );
        var (second, cz) = (new double[q * q], new double[q * p]);
        var (logLikelihood, lost, magnitude) = (0.0, 0.0, 0.0);
        foreach (var group in groups)
        {
            var (own, squares) = given.Update(group);
            ((logLikelihood, lost), magnitude) = (Formulas.Kahan(logLikelihood, lost, own), magnitude + squares);
            Array.Clear(cz);
            SmallMatrix.AddProduct(given.Covariance, group.ZV, q, 1, cz);
            SmallMatrix.AddProduct(group.ZV, cz, q, -1 / variance, marginal);

            var b = complete is null ? given.Mean : [.. (RealVector)given.Mean + given.Root() * complete()];
            for (var e = 0; e < second.Length; e++)
                effects[e] += second[e] = b[e / q] * b[e % q] + (complete is null ? given.Covariance[e] : 0);
            for (var e = 0; e < vv.Length; e++)
                vv[e] += group.VV[e];
            SmallMatrix.AddProduct(b, group.ZV, 1, 1, cross);
            SmallMatrix.AddProduct(second, group.ZZ, 1, 1, inner);
        }

        // The features are v without y, then z_a b_c at place a·q + c, then y.
        double Raw(int i, int j) =>
            (Place(i), Place(j)) switch
            {
                (>= 0 and var m, >= 0 and var n) => vv[m * p + n],
                (>= 0, _) => Raw(j, i),
                (var m, >= 0 and var n) => cross[(~m % q * q + ~m / q) * p + n],
                var (m, n) => inner[(~m % q * q + ~n % q) * q * q + ~m / q * q + ~n / q],
            };
        int Place(int i) =>
            i < p - 1 ? i
            : i == size - 1 ? p - 1
            : ~(i - (p - 1));
        var rows = Formulas.FromRaw([.. Centre.SkipLast(1), .. new double[q * q], Centre[^1]], Raw);
        var statistics = new MixedStatistics(
            groups.Count,
            RealMatrix.Of(q, q, effects),
            rows,
            Formulas.FromRaw(Centre, (i, j) => (vv[i * p + j] + marginal[i * p + j]) / variance)
        );
        // Factoring G loses the digits by which a far origin ties the intercept to the slopes.
        var tie =
            Origin.Select((origin, a) => origin * origin * theta.Random[a + 1, a + 1]).Sum()
            * groups.Count
            / (theta.ResidualVariance + given.InterceptVariance);
        return Expectation.Of(statistics, logLikelihood, Formulas.Epsilon * (8 * magnitude + tie));
    }

    /// <summary>The expected information on β, G and σ², from V⁻¹Z = Z R/σ² with R = I − C ZᵀZ/σ².</summary>
    public RealMatrix Information(MixedParameters theta)
    {
        var (given, variance, marginal) = (
            new Posterior(this, theta),
            theta.ResidualVariance,
            Estep(All, theta).Statistics.Marginal
        );
        var raw = marginal.ScatterAbout(new double[Centre.Count]);
        var onBeta = RealMatrix.Generate(P - 1, P - 1, (i, j) =>
            i > 0 && j > 0 ? raw[i - 1, j - 1] : marginal.Weight * (i + j == 0 ? 1 : marginal.Mean[i + j - 1])
        );
        var onVariances = All.Select(group =>
            {
                given.Update(group);
                var zz = RealMatrix.Of(Q, Q, group.ZZ);
                var r = RealMatrix.Identity(Q) - RealMatrix.Of(Q, Q, given.Covariance) * zz / variance;
                RealMatrix AtZero(RealMatrix form) => Shift(1).Transpose() * form * Shift(1);
                var (onG, squared) = (
                    IncompleteRows.CovarianceInformation(AtZero(zz * r / variance)),
                    AtZero(r.Transpose() * zz * r / (variance * variance))
                );
                double[] edge =
                [
                    .. Enumerable
                        .Range(0, Q)
                        .SelectMany(i => Enumerable.Range(0, i + 1).Select(j => (i == j ? 0.5 : 1) * squared[i, j])),
                    (group.VV[0] - Q + r.Dot(r.Transpose())) / (2 * variance * variance),
                ];
                return RealMatrix.Generate(edge.Length, edge.Length, (i, j) =>
                    Math.Max(i, j) < onG.RowCount ? onG[i, j] : edge[Math.Min(i, j)]
                );
            })
            .Aggregate((a, b) => a + b);
        return onBeta.ToMathNet().DiagonalStack(onVariances.ToMathNet());
    }

    /// <summary>A group's effects at the origin, given its rows: with G = L Lᵀ and M = I + LᵀZᵀZ L/σ², their covariance is C = L M⁻¹Lᵀ and their mean C Zᵀr/σ².</summary>
    public sealed class Posterior
    {
        private readonly double[] residual,
            lower,
            upper,
            m,
            work,
            zr;
        private readonly double variance;
        private readonly int q;

        public Posterior(Groups groups, MixedParameters theta)
        {
            (q, variance) = (groups.Q, theta.ResidualVariance);
            Formulas.Expect(theta.Coefficients.Count, groups.P - 1, "coefficients");
            Formulas.Expect(theta.Random.Dimension, q, "random effects");
            residual = [.. theta.Coefficients.Select(beta => -beta), 1];
            residual[0] += groups.Centre.Select((centre, j) => centre * residual[j + 1]).Sum();
            var root = groups.Shift(1) * theta.Random.Cholesky;
            (lower, upper, InterceptVariance) = (
                root.AsSpan().ToArray(),
                root.Transpose().AsSpan().ToArray(),
                root.Row(0).Dot(root.Row(0))
            );
            (m, work, zr, Mean, Covariance) = (
                new double[q * q],
                new double[q * q],
                new double[q],
                new double[q],
                new double[q * q]
            );
        }

        public double InterceptVariance { get; }

        public double[] Mean { get; }

        public double[] Covariance { get; }

        /// <summary>Moves to a group. Returns its log-likelihood, and the size of the terms that cancel in it.</summary>
        public (double LogLikelihood, double Magnitude) Update(Group group)
        {
            var (p, squares) = (residual.Length, 0.0);
            for (var a = 0; a < q; a++)
                zr[a] = FixedOrderSum.Dot(group.ZV.AsSpan(a * p, p), residual);
            for (var j = 0; j < p; j++)
                squares += residual[j] * FixedOrderSum.Dot(group.VV.AsSpan(j * p, p), residual);
            Sandwich(lower, group.ZZ, 1 / variance, m);
            for (var a = 0; a < q; a++)
                m[a * q + a] += 1;
            double logDeterminant;
            fixed (double* matrix = m)
                logDeterminant = SmallMatrix.Invert(matrix, q);
            Sandwich(upper, m, 1, Covariance);
            for (var a = 0; a < q; a++)
                Mean[a] = FixedOrderSum.Dot(Covariance.AsSpan(a * q, q), zr) / variance;
            var constant = group.VV[0] * (Formulas.LogTwoPi + Math.Log(variance));
            return (
                -0.5 * (constant + logDeterminant + (squares - FixedOrderSum.Dot(zr, Mean)) / variance),
                Math.Abs(constant) + (squares + group.VV[^1]) / variance
            );
        }

        /// <summary>A root of the covariance.</summary>
        public RealMatrix Root() =>
            RealMatrix.Of(q, q, lower) * EmFunctional.Covariance.FromMatrix(RealMatrix.Of(q, q, m)).OrThrow().Cholesky;

        /// <summary>result = factor · aᵀ s a, for a symmetric s.</summary>
        private void Sandwich(double[] a, double[] s, double factor, double[] result)
        {
            Array.Clear(work);
            Array.Clear(result);
            SmallMatrix.AddProduct(s, a, q, 1, work);
            SmallMatrix.AddProduct(a, work, q, factor, result);
        }
    }
}
