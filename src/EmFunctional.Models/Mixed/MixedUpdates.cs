using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Models;

/// <summary>The M-steps of the mixed model.</summary>
/// <param name="Predictors">The names of the fixed predictors.</param>
/// <param name="Sizes">The mean square of each random predictor.</param>
/// <param name="Back">Takes the statistics' effects to those of the parameters; see <see cref="Groups.Shift"/>.</param>
/// <param name="Variance">The response's variance.</param>
internal sealed record MixedUpdates(ValueList<string> Predictors, RealVector Sizes, RealMatrix Back, double Variance)
{
    private int F => Predictors.Count;

    private int Q => Sizes.Count;

    /// <summary>1 at the products z_a b_a, whose sum is the random part of a row.</summary>
    private RealVector Diagonal => RealVector.Generate(Q * Q, e => e / Q == e % Q ? 1 : 0);

    public double QFunction(MixedStatistics s, MixedParameters p) =>
        -0.5
        * (
            s.Rows.Weight * Math.Log(p.ResidualVariance)
            + Squares(s, p.Coefficients) / p.ResidualVariance
            + s.Groups * p.Random.LogDeterminant
            + (Whitener(p) * s.Effects).Dot(Whitener(p))
        );

    /// <summary>Least squares of y − Z b on x.</summary>
    public Either<EmError, MixedParameters> Coefficients(MixedStatistics s, MixedParameters p) =>
        LeastSquares
            .Solve(Mapped(s.Rows, F + 1, (i, j) => i < F ? (i == j ? 1 : 0)
                    : j < F ? 0
                    : j == F + Q * Q ? 1
                    : -Diagonal[j - F]), Predictors)
            .Map(beta => p with { Coefficients = beta.Row(0) });

    public Either<EmError, MixedParameters> Variances(MixedStatistics s, MixedParameters p) =>
        With(p, p.Coefficients, s.Effects / s.Groups, Squares(s, p.Coefficients) / s.Rows.Weight);

    /// <summary>
    /// Parameter expansion (Liu, Rubin and Wu 1998): y is regressed on x and on every z_a u_c, where u is b whitened, and the fitted matrix A
    /// rescales the effects. A variance then reaches zero geometrically, where plain EM only creeps.
    /// </summary>
    public Either<EmError, MixedParameters> Expanded(MixedStatistics s, MixedParameters p)
    {
        var (size, w) = (F + Q * Q + 1, Whitener(p));
        bool IsProduct(int i) => i >= F && i < size - 1;
        var rows = Mapped(s.Rows, size, (i, j) => IsProduct(i) && IsProduct(j)
                ? ((i - F) / Q == (j - F) / Q ? w[(i - F) % Q, (j - F) % Q] : 0)
            : i == j ? 1
            : 0);
        return LeastSquares
            .Solve(rows, [.. Predictors, .. Enumerable.Range(0, Q * Q).Select(e => $"effect {e + 1}")])
            .Map(solved => solved.Row(0))
            .Match(
                all =>
                {
                    var a = RealMatrix.Of(Q, Q, all.AsSpan()[(F + 1)..]) * w;
                    return With(
                        p,
                        [.. all.Take(F + 1)],
                        a * s.Effects * a.Transpose() / s.Groups,
                        LeastSquares.Squares(rows, all[0], [.. all.Skip(1)]) / rows.Weight
                    );
                },
                _ => Coefficients(s, p).Bind(next => Variances(s, next))
            );
    }

    /// <summary>The ECME step: generalised least squares.</summary>
    public MixedParameters Generalized(
        MixedParameters p,
        Func<MixedParameters, Either<EmError, Expectation<MixedStatistics>>> estep
    ) =>
        p with
        {
            Coefficients = estep(p)
                .Bind(expectation => LeastSquares.Solve(expectation.Statistics.Marginal, Predictors))
                .OrThrow()
                .Row(0),
        };

    private static Moments Mapped(Moments moments, int rows, Func<int, int, double> entry)
    {
        var map = Matrix<double>.Build.Dense(rows, moments.Mean.Count, entry);
        return new(
            moments.Weight,
            map * moments.Mean.ToMathNet(),
            (map * moments.Scatter.ToMathNet()).TransposeAndMultiply(map)
        );
    }

    public static double Independence(Covariance g) =>
        Enumerable.Range(0, g.Dimension).Min(a => Math.Pow(g.Cholesky[a, a], 2) / g[a, a]);

    private RealMatrix Whitener(MixedParameters p) => p.Random.Whitener * Back;

    private double Squares(MixedStatistics s, RealVector beta) =>
        LeastSquares.Squares(s.Rows, beta[0], [.. beta.Skip(1), .. Diagonal]);

    /// <summary>G is kept just inside its boundary, and never moved further from it than it already was, which could lower the likelihood.</summary>
    private Either<EmError, MixedParameters> With(
        MixedParameters old,
        RealVector beta,
        RealMatrix atOrigin,
        double variance
    )
    {
        var g = Back * atOrigin * Back.Transpose();
        if (!(variance > 1e-12 * Variance))
            return new EmError.Degenerate(
                "The residual variance is zero: the predictors and the groups' effects fit the response exactly."
            );
        var floor = Math.Max(
            2e-12,
            Math.Min(Back.Row(0).Skip(1).All(origin => origin == 0) ? 1e-10 : 0, Independence(old.Random))
        );
        RealMatrix Lifted(double share) =>
            RealMatrix.Generate(Q, Q, (a, b) =>
                a == b
                    ? Math.Max(g[a, a] * (1 + share), Math.Min(1e-30 * variance / Sizes[a], old.Random[a, a]))
                    : (g[a, b] + g[b, a]) / 2
            );
        return (
            Covariance.FromMatrix(Lifted(0)).TryGet(out var plain, out _) && Independence(plain) >= floor
                ? plain
                : Covariance.FromMatrix(Lifted(floor))
        ).Map(random => new MixedParameters(beta, random, variance));
    }
}
