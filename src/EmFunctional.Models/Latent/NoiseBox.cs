using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The box on which noise is uniform. As in mclust, it is the smaller of two that just hold the rows: that along the
/// columns, and that along the principal components.
/// </summary>
internal static class NoiseBox
{
    /// <summary>The box around a family's rows, as a noise component with no share yet.</summary>
    public static Either<EmError, MixtureNoise> Around<T>(Family<T> family)
    {
        static double[] Ends(Outcome own) =>
            [.. own.Lower.Concat(own.Upper).Select(end => double.IsFinite(end) ? end : double.NaN)];
        var data = family.FillsSpace
            ? family.Data
            : new([.. family.Outcomes.Select(Ends)], [.. family.Outcomes.Select(own => own.Name)]);
        if (!data.Varying().TryGet(out _, out var fault))
            return fault with { Message = $"Noise needs a box with a volume. {fault.Message}" };

        var alongColumns = Along(RealMatrix.Identity(data.ColumnCount), data.Columns);
        var alongComponents = family.FillsSpace ? AlongPrincipalComponents(data) : null;
        return alongComponents?.LogVolume < alongColumns.LogVolume ? alongComponents : alongColumns;
    }

    /// <summary>Null if values are missing, which could not be turned, or if the rows lie in a plane.</summary>
    private static MixtureNoise? AlongPrincipalComponents(Dataset data)
    {
        if (data.HasMissing)
            return null;

        var scatter = LeastSquares.MomentsOf(data).Scatter;
        if (Covariance.FromMatrix(scatter).IsLeft)
            return null;

        var d = data.ColumnCount;
        var eigenvectors = RealMatrix.Identity(d).AsSpan().ToArray();
        Jacobi.Diagonalize(scatter.AsSpan().ToArray(), eigenvectors, d);

        var axes = RealMatrix.Of(d, d, eigenvectors);
        return Along(axes, Enumerable.Range(0, d).Select(axis => Scores(data, axes.Row(axis))));
    }

    /// <summary>Each row's position along an axis.</summary>
    private static double[] Scores(Dataset data, RealVector axis)
    {
        var scores = new double[data.RowCount];
        for (var j = 0; j < data.ColumnCount; j++)
            VectorLoops.AddMultiple(scores, axis[j], data.Columns[j]);
        return scores;
    }

    /// <param name="axes">Orthonormal rows.</param>
    /// <param name="scores">For each axis, the positions of the rows along it.</param>
    private static MixtureNoise Along(RealMatrix axes, IEnumerable<double[]> scores)
    {
        [MethodImpl(Lanes.Hot)]
        static (double Least, double Most) Ends(double[] positions)
        {
            var (least, most) = (double.PositiveInfinity, double.NegativeInfinity);
            foreach (var position in positions)
                (least, most) = (double.MinNumber(least, position), double.MaxNumber(most, position));
            return (least, most);
        }

        var ends = scores.Select(Ends).ToArray();
        RealVector least = [.. ends.Select(end => end.Least)];
        RealVector lengths = [.. ends.Select(end => end.Most - end.Least)];
        return new(Share: 0, axes.Transpose() * least, RealMatrix.FromDiagonal(lengths) * axes);
    }
}
