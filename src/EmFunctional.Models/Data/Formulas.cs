using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>Small pieces of arithmetic that several models share.</summary>
internal static partial class Formulas
{
    /// <summary>2⁻⁵², the distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    public static readonly double LogTwoPi = Math.Log(2 * Math.PI);

    /// <summary>A standard deviation of at most this share of the mean, a few ulps, is only rounding error.</summary>
    private const double SmallestRelativeDeviation = 8 * Epsilon;

    /// <summary>c log x, where 0 log 0 is 0.</summary>
    public static double XLogY(double c, double x) => c == 0 ? 0 : c * Math.Log(x);

    /// <summary>The slope of that in x.</summary>
    public static double SlopeOfXLogY(double c, double x) => c == 0 ? 0 : c / x;

    /// <summary>exp of the mean logarithm, which cannot overflow as a product could.</summary>
    public static double GeometricMean(double[] values) => Math.Exp(values.Sum(Math.Log) / values.Length);

    /// <summary>One step of Kahan's sum, which keeps the error at an ulp however many terms there are.</summary>
    /// <param name="sum">The sum so far.</param>
    /// <param name="lost">Its rounding error, from the step before.</param>
    /// <param name="term">What to add.</param>
    [MethodImpl(Lanes.Inline)]
    public static (double Sum, double Lost) Kahan(double sum, double lost, double term)
    {
        var corrected = term - lost;
        var next = sum + corrected;
        return (next, next - sum - corrected);
    }

    /// <summary>
    /// The log-likelihood, less its constant, of <paramref name="count"/> normal rows that have these moments. It is
    /// −½ (count · log |Σ| + tr(Σ⁻¹ S)), where S is their scatter about the mean μ.
    /// </summary>
    public static double NormalQ(double count, Moments moments, RealVector mean, Covariance covariance)
    {
        var d = mean.Count;
        var precision = covariance.Precision.AsSpan();
        var scatter = moments.Scatter.AsSpan();

        var trace = 0.0;
        for (var i = 0; i < d; i++)
        {
            for (var j = 0; j < d; j++)
            {
                var fromShift = moments.Weight * (moments.Mean[i] - mean[i]) * (moments.Mean[j] - mean[j]);
                trace += precision[i * d + j] * (scatter[i * d + j] + fromShift);
            }
        }
        return -0.5 * (count * covariance.LogDeterminant + trace);
    }

    /// <summary>Moments from the raw cross-products Σ w u uᵀ of u = (1, x − centre).</summary>
    public static Moments MomentsFromCrossProducts(RealVector centre, Func<int, int, double> raw)
    {
        var d = centre.Count;
        var n = raw(0, 0);
        var shift = RealVector.Generate(d, j => n == 0 ? 0 : raw(0, j + 1) / n);

        var scatter = new double[d * d];
        var by = shift.AsSpan();
        for (var i = 0; i < d; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                scatter[i * d + j] = raw(i + 1, j + 1) - n * (by[i] * by[j]);
                scatter[j * d + i] = scatter[i * d + j];
            }
        }
        return new(n, centre + shift, RealMatrix.Of(d, d, scatter));
    }

    /// <summary>
    /// An estimate as a covariance, unless a variance has shrunk to the rounding error of its mean or the columns are
    /// collinear.
    /// </summary>
    public static Either<EmError, Covariance> CheckedCovariance(
        RealMatrix estimate,
        RealVector mean,
        ValueList<string> names
    )
    {
        for (var j = 0; j < mean.Count; j++)
        {
            var smallest = SmallestRelativeDeviation * mean[j];
            if (estimate[j, j] <= smallest * smallest)
                return new EmError.Degenerate($"The variance of column {names[j]} is zero.") { Columns = [names[j]] };
        }
        var factored = Covariance.FromMatrix(estimate, names);
        return factored.IsRight ? factored : factored.MapLeft(BlameCollinearColumns);
    }

    /// <summary>Restates a singular covariance as a fault in the data's columns.</summary>
    private static EmError BlameCollinearColumns(EmError error)
    {
        if (error is not EmError.Degenerate { Columns.Count: > 1 } singular)
            return error;

        var names = string.Join(", ", singular.Columns);
        return singular with { Message = $"Columns {names} are collinear, so the covariance is singular." };
    }

    /// <summary>A symmetric matrix with one more row and column.</summary>
    public static RealMatrix Bordered(RealMatrix matrix, RealVector lastRow) =>
        RealMatrix.Generate(lastRow.Count, lastRow.Count, (i, j) =>
            Math.Max(i, j) < matrix.RowCount ? matrix[i, j] : lastRow[Math.Min(i, j)]
        );
}
