using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>Uncertainty as the spread of bootstrap replicates.</summary>
internal sealed class ReplicateUncertainty<TParams> : Uncertainty<TParams>
{
    private readonly Coordinates<TParams> coordinates;
    private readonly TParams[] replicates;

    /// <summary>For each value, whether it is to have no standard error.</summary>
    private readonly bool[] excluded;

    public ReplicateUncertainty(Coordinates<TParams> coordinates, TParams[] replicates, bool[] excluded, int failed)
    {
        this.coordinates = coordinates;
        this.replicates = replicates;
        this.excluded = excluded;
        FailedReplicates = failed;
    }

    public override CovarianceRoot OfValues()
    {
        var root = Of(coordinates.Values, excluded.Length);
        return root with { Rows = [.. root.Rows.Select((row, index) => excluded[index] ? 0 * row : row)] };
    }

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count)
    {
        RealVector[] results = [.. replicates.Select(function)];
        double[][] samples =
        [
            .. Enumerable.Range(0, count).Select(index => Array.ConvertAll(results, result => result[index])),
        ];
        return new([.. samples.Select(ScaledDeviations)], samples);
    }

    private static Vector<double> ScaledDeviations(double[] sample) =>
        (Vector<double>.Build.DenseOfArray(sample) - sample.Mean()) / Math.Sqrt(sample.Length - 1);
}
