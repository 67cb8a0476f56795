namespace EmFunctional.Models;

/// <summary>Small pieces of arithmetic that several models share.</summary>
internal static class Formulas
{
    public const double Epsilon = 2.220446049250313e-16;

    public static readonly double LogTwoPi = Math.Log(2 * Math.PI);

    /// <summary>c log x, where 0 log 0 is 0.</summary>
    public static double XLogY(double c, double x) => c == 0 ? 0 : c * Math.Log(x);

    /// <summary>One step of Kahan's sum, which keeps the error at an ulp however many terms there are.</summary>
    public static (double Sum, double Lost) Kahan(double sum, double lost, double term) =>
        (sum + (term - lost), sum + (term - lost) - sum - (term - lost));

    /// <summary>The log-likelihood, less its constant, of <paramref name="count"/> normal rows with this scatter about their mean.</summary>
    public static double NormalQ(double count, Moments moments, RealVector mean, Covariance covariance)
    {
        var d = mean.Count;
        var precision = covariance.Precision.AsSpan();
        var scatter = moments.Scatter.AsSpan();
        var trace = 0.0;
        for (var i = 0; i < d; i++)
        for (var j = 0; j < d; j++)
            trace +=
                precision[i * d + j]
                * (scatter[i * d + j] + moments.Weight * (moments.Mean[i] - mean[i]) * (moments.Mean[j] - mean[j]));
        return -0.5 * (count * covariance.LogDeterminant + trace);
    }

    /// <summary>Moments from the raw cross-products of (1, x − centre).</summary>
    public static Moments FromRaw(RealVector centre, Func<int, int, double> raw)
    {
        var n = raw(0, 0);
        var shift = RealVector.Generate(centre.Count, j => n == 0 ? 0 : raw(0, j + 1) / n);
        return new(
            n,
            centre + shift,
            RealMatrix.Generate(centre.Count, centre.Count, (i, j) =>
                raw(Math.Max(i, j) + 1, Math.Min(i, j) + 1) - n * (shift[i] * shift[j])
            )
        );
    }

    /// <summary>A covariance estimate, unless a variance has shrunk to the rounding error of its mean or the columns are collinear.</summary>
    public static Either<EmError, Covariance> Spread(RealMatrix estimate, RealVector mean, ValueList<string> names)
    {
        for (var j = 0; j < mean.Count; j++)
            if (estimate[j, j] <= Math.Pow(8 * Epsilon * mean[j], 2))
                return new EmError.Degenerate($"The variance of column {names[j]} is zero.") { Columns = [names[j]] };
        return Covariance
            .FromMatrix(estimate, names)
            .MapLeft(error =>
                error is EmError.Degenerate { Columns.Count: > 1 } singular
                    ? singular with
                    {
                        Message =
                            $"Columns {string.Join(", ", singular.Columns)} are collinear, so the covariance is singular.",
                    }
                    : error
            );
    }

    public static double Positive(double value, string name) =>
        value > 0 && double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "It must be positive and finite.");

    public static RealVector Finite(RealVector values, string name) =>
        AllFinite(values) ? values : throw new ArgumentException($"{values} are not all finite.", name);

    /// <summary>The vector, if it is finite and has as many entries as the covariance has columns.</summary>
    public static RealVector Centre(RealVector values, Covariance covariance, string name) =>
        values.Count == covariance.Dimension
            ? Finite(values, name)
            : throw new ArgumentException(
                $"{values} does not match a covariance of {covariance.Dimension} columns.",
                name
            );

    public static Covariance Matching(Covariance covariance, int dimension, string name) =>
        covariance.Dimension == dimension
            ? covariance
            : throw new ArgumentException($"The covariance has {covariance.Dimension} columns, not {dimension}.", name);

    /// <summary>Ends the step that is running, unless the parameters have the shape that the data calls for.</summary>
    public static void Expect(int actual, int expected, string what)
    {
        if (actual != expected)
            throw new EmException(
                new EmError.InvalidParameters($"The parameters have {actual} {what}, but the model has {expected}.")
            );
    }

    private static bool AllFinite(RealVector values) =>
        values.Count == 0 || System.Numerics.Tensors.TensorPrimitives.IsFiniteAll(values.AsSpan());
}
