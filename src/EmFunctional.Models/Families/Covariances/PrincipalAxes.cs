using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>A covariance Σ = λ D A Dᵀ in d columns, as the d(d + 1)/2 numbers that are free in it.</summary>
/// <param name="Volume">λ = |Σ|^(1/d).</param>
/// <param name="Shape">The first d − 1 entries of the diagonal A. The last makes their product one.</param>
/// <param name="Orientation">D.</param>
internal sealed record PrincipalAxes(double Volume, RealVector Shape, Orientation Orientation)
{
    /// <summary>
    /// The numbers from which each covariance was made. A matrix gives them back only up to rounding and the order of
    /// its axes, and at the cost of an eigendecomposition, so they are kept for as long as it lives.
    /// </summary>
    private static readonly ConditionalWeakTable<Covariance, PrincipalAxes> Sources = [];

    /// <summary>The variance along each axis, which is the diagonal of λ A.</summary>
    public double[] Variances()
    {
        var lastShape = Math.Exp(-Shape.Sum(Math.Log));
        return [.. Shape.Append(lastShape).Select(entry => Volume * entry)];
    }

    /// <summary>The numbers that a covariance was made from, or null if it came from elsewhere.</summary>
    public static PrincipalAxes? SourceOf(Covariance covariance) =>
        Sources.TryGetValue(covariance, out var source) ? source : null;

    /// <summary>Σⱼ vⱼ aⱼ aⱼᵀ, for variances v along axes a that are the rows of a matrix.</summary>
    public static RealMatrix Compose(double[] variances, ReadOnlySpan<double> axes)
    {
        var d = variances.Length;
        var scaled = axes.ToArray();
        for (var entry = 0; entry < scaled.Length; entry++)
            scaled[entry] *= variances[entry / d];

        return RealMatrix.Of(d, d, SmallMatrix.TransposeTimes(axes, scaled, d));
    }

    public RealMatrix ToMatrix() =>
        Orientation.Angles.Count == 0
            ? RealMatrix.FromDiagonal(Variances())
            : Compose(Variances(), Orientation.Axes.AsSpan());

    /// <summary>Σ, unless it is singular.</summary>
    public Either<EmError, Covariance> ToCovariance() => Covariance.FromMatrix(ToMatrix()).Map(Remember);

    /// <summary>Σ as an estimate, unless it has collapsed beside this mean.</summary>
    public Either<EmError, Covariance> ToCovariance(RealVector mean, ValueList<string> columns) =>
        Formulas.CheckedCovariance(ToMatrix(), mean, columns).Map(Remember);

    private Covariance Remember(Covariance covariance)
    {
        Sources.Add(covariance, this);
        return covariance;
    }
}
