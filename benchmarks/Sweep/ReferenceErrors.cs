using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Benchmarks;

/// <summary>What the numerical Hessian says of one value.</summary>
internal enum Standing
{
    /// <summary>It has a standard error.</summary>
    Regular,

    /// <summary>It is on a boundary, and has none.</summary>
    OnBoundary,

    /// <summary>It moves along a flat direction, so its error is only a lower bound.</summary>
    Undetermined,
}

internal sealed record ReferenceError(double Error, Standing Standing);

/// <summary>
/// Standard errors by the delta method. A value on a boundary is the square of an entry that is zero, so it gets no
/// error, and the others get theirs with it fixed.
/// </summary>
internal static class ReferenceErrors
{
    /// <summary>
    /// A value u² is on its boundary when its slope 2uσ is under this share of its bend 2σ², for the error σ of u.
    /// Moving it to zero then costs under 1e-6 of log-likelihood.
    /// </summary>
    private const double BoundaryShare = 1e-3;

    /// <summary>A value is undetermined when over this share of its variance comes from flat directions.</summary>
    private const double FlatShare = 1e-2;

    /// <summary>An error for each value, and then for each slack.</summary>
    public static ReferenceError[] Of(Reference reference, Vector<double> point, Curvature curvature)
    {
        Vector<double> At(Vector<double> place) =>
            Vector<double>.Build.Dense([.. reference.Values(place.AsArray()), .. reference.Slacks(place.AsArray())]);

        var centre = At(point);
        var variances = 0 * centre;
        var flatVariances = 0 * centre;
        var bends = 0 * centre;
        foreach (var (index, axis) in curvature.Axes.EnumerateColumnsIndexed())
        {
            var move = Curvature.Step * axis;
            var eigenvalue = curvature.Eigenvalues[index];
            var movesInAnError = 1 / (move.L2Norm() * Math.Sqrt(Math.Max(eigenvalue, DirectMaximum.Flat)));
            var ahead = At(point + move) - centre;
            var behind = At(point - move) - centre;

            var variance = (movesInAnError * (ahead - behind) / 2).PointwisePower(2);
            variances += variance;
            if (eigenvalue <= DirectMaximum.Flat)
                flatVariances += variance;
            else
                bends += movesInAnError * movesInAnError * (ahead + behind).PointwiseAbs();
        }

        Standing StandingOf(int i)
        {
            if (Math.Sqrt(variances[i]) <= BoundaryShare * bends[i])
                return Standing.OnBoundary;
            return flatVariances[i] > FlatShare * variances[i] ? Standing.Undetermined : Standing.Regular;
        }

        return [.. variances.Select((variance, i) => new ReferenceError(Math.Sqrt(variance), StandingOf(i)))];
    }

    /// <summary>The curvature with some entries of the point held, by making them all but certain.</summary>
    public static Curvature Holding(Curvature curvature, IEnumerable<int> entries)
    {
        const double Stiffness = 1e6;

        var information = curvature.Information.Clone();
        foreach (var entry in entries)
            information[entry, entry] += Stiffness * (1 + Math.Abs(information[entry, entry]));
        return new(curvature.Gradient, information);
    }
}
