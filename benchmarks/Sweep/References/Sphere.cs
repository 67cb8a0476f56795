namespace EmFunctional.Benchmarks;

/// <summary>
/// Probabilities as the squared coordinates of a place on the unit sphere, which is given by its stereographic
/// projection. Any k − 1 numbers give k probabilities, and a probability of zero is an ordinary point.
/// </summary>
internal static class Sphere
{
    public static double[] Probabilities(double[] point)
    {
        var square = point.Sum(y => y * y);
        double[] place = [.. point.Select(y => 2 * y), 1 - square];
        return Array.ConvertAll(place, x => Math.Pow(x / (1 + square), 2));
    }

    public static double[] Point(double[] probabilities) =>
        [.. probabilities[..^1].Select(p => Math.Sqrt(p) / (1 + Math.Sqrt(probabilities[^1])))];

    public static double[] Uniform(int count) => Point([.. Enumerable.Repeat(1.0 / count, count)]);
}
