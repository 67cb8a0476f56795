namespace EmFunctional.Models;

/// <summary>A covariance Σ = λ D A Dᵀ in d columns, as the d(d + 1)/2 numbers that are free in it.</summary>
/// <param name="Volume">λ = |Σ|^(1/d).</param>
/// <param name="Shape">The first d − 1 entries of the diagonal A. The last makes their product one.</param>
/// <param name="Orientation">D.</param>
internal sealed record PrincipalAxes(double Volume, RealVector Shape, Orientation Orientation)
{
    /// <summary>The variance along each axis, which is the diagonal of λ A.</summary>
    public double[] Variances()
    {
        var lastShape = Math.Exp(-Shape.Sum(Math.Log));
        return [.. Shape.Append(lastShape).Select(entry => Volume * entry)];
    }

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

    /// <summary>The normal with this covariance, unless that is singular.</summary>
    public Either<EmError, NormalParameters> About(RealVector mean) =>
        Covariance.FromMatrix(ToMatrix()).Map(covariance => new NormalParameters(mean, covariance) { Axes = this });

    /// <summary>The same as an estimate, unless it has collapsed beside this mean.</summary>
    public Either<EmError, NormalParameters> About(RealVector mean, ValueList<string> columns) =>
        from covariance in Formulas.CheckedCovariance(ToMatrix(), mean, columns)
        select new NormalParameters(mean, covariance) { Axes = this };
}
