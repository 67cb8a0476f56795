namespace EmFunctional.Models;

/// <summary>The log-prior −(β/2) Σ (λᵢ − λⱼ)² over pixels that share a side.</summary>
/// <param name="system">Says how many pixels there are, and which of them are left out.</param>
/// <param name="width">The pixels in a row of the image.</param>
/// <param name="strength">β.</param>
internal sealed class Smoothness(LinearOperator system, int width, double strength)
{
    public double LogDensity(RealVector image)
    {
        var sum = 0.0;
        for (var i = 0; i < image.Count; i++)
        {
            // In an image of one column, the next pixel is also the one below, and must not count twice.
            var toNext = AreNeighbours(i, i + 1) ? Math.Pow(image[i] - image[i + 1], 2) : 0;
            var toBelow = AreNeighbours(i, i + width) && width > 1 ? Math.Pow(image[i] - image[i + width], 2) : 0;
            sum += toNext + toBelow;
        }
        return -strength / 2 * sum;
    }

    /// <summary>
    /// De Pierro's (1995) step. Bounding each (λᵢ − λⱼ)² by ½(2λᵢ − m)² + ½(2λⱼ − m)², with m their current sum,
    /// separates the pixels, and each then solves a quadratic. Unlike the one-step-late rule, it always ascends.
    /// </summary>
    public RealVector Mstep(TomographyStatistics s, RealVector image)
    {
        // The root of a λ² + b λ = emitted, with a = 2β · (neighbours) and b = sensitivity − β Σ m.
        double Update(int i)
        {
            var a = 0.0;
            var b = s.Sensitivity[i];
            ReadOnlySpan<int> candidates = width > 1 ? [i - width, i - 1, i + 1, i + width] : [i - 1, i + 1];
            foreach (var j in candidates)
            {
                if (!AreNeighbours(Math.Min(i, j), Math.Max(i, j)))
                    continue;

                a += 2 * strength;
                b -= strength * (image[i] + image[j]);
            }

            // Of the root's two forms, each sign of b takes the one that does not cancel.
            var root = Math.Sqrt(b * b + 4 * a * s.Emitted[i]);
            if (b > 0)
                return 2 * s.Emitted[i] / (b + root);
            return a > 0 ? (root - b) / (2 * a) : image[i];
        }

        return RealVector.Generate(image.Count, Update);
    }

    /// <summary>Whether a pixel shares a side with one that is 1 or a row after it, and neither is left out.</summary>
    private bool AreNeighbours(int first, int second)
    {
        if (first < 0 || second >= system.Pixels)
            return false;

        var wrapsToNextRow = second - first != width && second % width == 0;
        return !wrapsToNextRow && !system.IsOutside(first) && !system.IsOutside(second);
    }
}
