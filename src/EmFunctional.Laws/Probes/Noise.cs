namespace EmFunctional;

/// <summary>
/// Measures the rounding error in a function's values, which beside a boundary may be far more than a model reports.
/// Over a short step a fourth difference holds nothing else, and has √70 times that error (Moré and Wild 2011).
/// </summary>
internal static class Noise
{
    private const int Points = 9;

    /// <summary>
    /// Steps that leave the value unchanged show nothing, and are lengthened by this factor, once or twice.
    /// </summary>
    private static readonly int[] Strides = [1, 5, 25];

    /// <param name="valueAt">A whole number near zero → the function's value so many short steps away.</param>
    public static double Of(Func<int, double> valueAt)
    {
        double[] ValuesBy(int stride) =>
            [.. Enumerable.Range(-Points / 2, Points).Select(step => valueAt(stride * step))];

        var f = Strides.Select(ValuesBy).FirstOrDefault(values => values.Distinct().Count() > Points / 2)
            ?? ValuesBy(Strides[^1]);

        double FourthDifference(int k) => f[k] - 4 * f[k + 1] + 6 * f[k + 2] - 4 * f[k + 3] + f[k + 4];
        return Enumerable.Range(0, Points - 4).Max(k => Math.Abs(FourthDifference(k))) / Math.Sqrt(70);
    }
}
