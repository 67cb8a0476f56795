using System.Collections.Concurrent;
using System.Numerics.Tensors;
using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>The expected statistics of <see cref="Tomography"/>.</summary>
/// <param name="Emitted">For each pixel, the expected number of detected counts that came from it.</param>
/// <param name="Sensitivity">For each pixel, the counts that a unit of activity in it gives.</param>
public sealed record TomographyStatistics(RealVector Emitted, RealVector Sensitivity);

/// <summary>
/// Counts y ~ Poisson(gain · Aλ + background), and the E-step on them. The image λ has an entry for each pixel, and the
/// other vectors one for each bin. Products of vectors are entry by entry.
/// </summary>
internal sealed class Scan(LinearOperator system, RealVector counts, RealVector gain, RealVector background)
{
    /// <summary>An allowance for the rounding of the log-likelihood's terms, in units of ε times their size.</summary>
    private const double RoundingAllowance = 16;

    /// <summary>−Σ log y!, the part of the log-likelihood that does not depend on the image.</summary>
    private readonly double constant = -counts.Sum(y => y == 0 ? 0 : SpecialFunctions.GammaLn(y + 1));

    private readonly ConcurrentDictionary<(int Subset, int Subsets), RealVector> sensitivities = [];

    public LinearOperator System => system;

    public RealVector Counts => counts;

    public Scan WithCounts(RealVector other) => new(system, other, gain, background);

    /// <summary>Aᵀ gain, over the bins of a subset. It is computed once for each subset.</summary>
    public RealVector Sensitivity(int subset = 0, int subsets = 1)
    {
        double GainInSubset(int bin) => system.SubsetOf(bin, subsets) == subset ? gain[bin] : 0;
        RealVector Compute() => system.Backward(RealVector.Generate(counts.Count, GainInSubset), subset, subsets);

        return sensitivities.GetOrAdd((subset, subsets), _ => Compute());
    }

    /// <summary>Each bin's mean, gain · Aλ + background.</summary>
    public double[] Means(RealVector image)
    {
        var means = new double[counts.Count];
        WriteMeans(image, subset: 0, subsets: 1, means);
        return means;
    }

    /// <summary>
    /// Emitted = λ · Aᵀ(gain · y / mean), over the bins of a subset. The log-likelihood is
    /// Σ (y log mean − mean − log y!), which is right only when the subset is the whole.
    /// </summary>
    public unsafe Expectation<TomographyStatistics> Estep(RealVector image, int subset = 0, int subsets = 1)
    {
        var bins = counts.Count;
        using var scratch = new Scratch(2 * bins + image.Count);
        var means = new Span<double>(scratch.Start, bins);
        var ratios = new Span<double>(scratch.Start + bins, bins);
        var emitted = new Span<double>(scratch.Start + 2 * bins, image.Count);

        WriteMeans(image, subset, subsets, means);
        var sumOfMeans = FixedOrderSum.Sum(means);

        // A bin with no count, or outside the subset, keeps a ratio of 0. Its mean is set to 1, whose logarithm is 0.
        for (var bin = 0; bin < ratios.Length; bin++)
        {
            if (counts[bin] == 0 || (subsets > 1 && system.SubsetOf(bin, subsets) != subset))
                means[bin] = 1;
            else if (means[bin] > 0)
                ratios[bin] = gain[bin] * counts[bin] / means[bin];
        }

        var logMeans = means;
        TensorPrimitives.Log(means, logMeans);
        var sumOfLogs = FixedOrderSum.Dot(counts.AsSpan(), logMeans);
        var logLikelihood = sumOfLogs - sumOfMeans + constant;
        var rounding = RoundingAllowance * Formulas.Epsilon * (Math.Abs(sumOfLogs) + sumOfMeans);

        var backProjected = system.Backward(RealVector.Of(ratios), subset, subsets);
        TensorPrimitives.Multiply(image.AsSpan(), backProjected.AsSpan(), emitted);

        var statistics = new TomographyStatistics(RealVector.Of(emitted), Sensitivity(subset, subsets));
        return Expectation.Of(statistics, logLikelihood, rounding);
    }

    /// <summary>
    /// For each bin with counts: the mean that each pixel contributes and last the background's, and the bin's count.
    /// It takes a back-projection for each.
    /// </summary>
    public IEnumerable<(RealVector Means, double Count)> Sources(RealVector image)
    {
        RealVector MeansIn(int bin) => [.. Row(bin).Select((share, pixel) => share * image[pixel]), background[bin]];

        return Enumerable
            .Range(0, counts.Count)
            .Where(bin => counts[bin] > 0)
            .Select(bin => (MeansIn(bin), counts[bin]));
    }

    /// <summary>The expected information Σ aᵢaᵢᵀ / meanᵢ over the bins, where aᵢ is a row of gain · A.</summary>
    public RealMatrix Information(RealVector image)
    {
        var means = Means(image);
        var rows = Enumerable
            .Range(0, counts.Count)
            .Where(bin => means[bin] > 0)
            .Select(bin => Row(bin) / Math.Sqrt(means[bin]))
            .ToArray();

        var roots = RealMatrix.Generate(rows.Length, image.Count, (bin, pixel) => rows[bin][pixel]);
        return roots.Transpose() * roots;
    }

    private void WriteMeans(RealVector image, int subset, int subsets, Span<double> means)
    {
        Formulas.RequireCount(image.Count, system.Pixels, "pixels");

        var projected = system.Forward(image, subset, subsets);
        TensorPrimitives.MultiplyAdd(projected.AsSpan(), gain.AsSpan(), background.AsSpan(), means);
    }

    /// <summary>A row of gain · A, found by back-projecting that bin alone.</summary>
    private RealVector Row(int bin) =>
        system.BackProject(RealVector.Generate(counts.Count, other => other == bin ? gain[bin] : 0));
}
