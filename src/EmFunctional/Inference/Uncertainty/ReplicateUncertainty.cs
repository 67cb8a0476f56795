using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>Uncertainty as the spread of bootstrap replicates.</summary>
internal sealed class ReplicateUncertainty<TParams> : Uncertainty<TParams>
{
    private readonly Coordinates<TParams> coordinates;
    private readonly TParams[] replicates;

    public ReplicateUncertainty(Coordinates<TParams> coordinates, TParams[] replicates, int failed)
    {
        this.coordinates = coordinates;
        this.replicates = replicates;

        FailedReplicates = failed;
    }

    public override CovarianceRoot OfValues() => Of(coordinates.Values, coordinates.Values(replicates[0]).Count);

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
