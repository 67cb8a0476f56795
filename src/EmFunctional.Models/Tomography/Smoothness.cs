namespace EmFunctional.Models;

/// <summary>The log-prior −(β/2) Σ (λᵢ − λⱼ)² over pixels that share a side.</summary>
internal sealed class Smoothness(LinearOperator system, int width, double strength)
{
    public double LogDensity(RealVector image)
    {
        var sum = 0.0;
        for (var i = 0; i < image.Count; i++)
            sum +=
                (Joined(i, i + 1) ? Math.Pow(image[i] - image[i + 1], 2) : 0)
                + (Joined(i, i + width) && width > 1 ? Math.Pow(image[i] - image[i + width], 2) : 0);
        return -strength / 2 * sum;
    }

    /// <summary>
    /// De Pierro's (1995) step. Bounding each (λᵢ − λⱼ)² by ½(2λᵢ − m)² + ½(2λⱼ − m)², with m their current sum, separates the pixels, and each
    /// then solves a quadratic. Unlike the one-step-late rule, it always ascends.
    /// </summary>
    public RealVector Mstep(TomographyStatistics s, RealVector image) => RealVector.Generate(image.Count, i =>
        {
            var (a, b) = (0.0, s.Sensitivity[i]);
            foreach (var j in width > 1 ? [i - width, i - 1, i + 1, i + width] : (ReadOnlySpan<int>)[i - 1, i + 1])
                if (Joined(Math.Min(i, j), Math.Max(i, j)))
                    (a, b) = (a + 2 * strength, b - strength * (image[i] + image[j]));
            var root = Math.Sqrt(b * b + 4 * a * s.Emitted[i]);
            return b > 0 ? 2 * s.Emitted[i] / (b + root)
                : a > 0 ? (root - b) / (2 * a)
                : image[i];
        });

    private bool Joined(int i, int j) =>
        i >= 0
        && j < system.Pixels
        && (j - i == width || j % width != 0)
        && !system.IsOutside(i)
        && !system.IsOutside(j);
}
