using System.Numerics.Tensors;
using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>The expected statistics of <see cref="Tomography"/>.</summary>
/// <param name="Emitted">For each pixel, the expected number of detected counts that came from it.</param>
/// <param name="Sensitivity">For each pixel, the counts that a unit of activity in it gives.</param>
public sealed record TomographyStatistics(RealVector Emitted, RealVector Sensitivity);

/// <summary>Counts y ~ Poisson(gain · Aλ + background), and the E-step on them.</summary>
internal sealed class Scan(LinearOperator system, RealVector counts, RealVector gain, RealVector background)
{
    private readonly double constant = -counts.Sum(y => y == 0 ? 0 : SpecialFunctions.GammaLn(y + 1));
    private readonly System.Collections.Concurrent.ConcurrentDictionary<(int, int), RealVector> sensitivities = [];

    public LinearOperator System => system;

    public RealVector Counts => counts;

    public Scan With(RealVector other) => new(system, other, gain, background);

    public RealVector Sensitivity(int subset = 0, int subsets = 1) =>
        sensitivities.GetOrAdd((subset, subsets), _ =>
            system.Backward(
                RealVector.Generate(counts.Count, bin => system.SubsetOf(bin, subsets) == subset ? gain[bin] : 0),
                subset,
                subsets
            )
        );

    public double[] Means(RealVector image)
    {
        var means = new double[counts.Count];
        Means(image, 0, 1, means);
        return means;
    }

    /// <summary>Emitted = λ · Aᵀ(gain · y / mean), over the bins of a subset.</summary>
    public unsafe Expectation<TomographyStatistics> Estep(RealVector image, int subset = 0, int subsets = 1)
    {
        using var scratch = new Scratch(2 * counts.Count + image.Count);
        Span<double> means = new(scratch.Start, counts.Count),
            ratios = new(scratch.Start + counts.Count, counts.Count),
            emitted = new(scratch.Start + 2 * counts.Count, image.Count);
        Means(image, subset, subsets, means);
        var total = FixedOrderSum.Sum(means);
        for (var bin = 0; bin < ratios.Length; bin++)
        {
            if (counts[bin] == 0 || (subsets > 1 && system.SubsetOf(bin, subsets) != subset))
                means[bin] = 1;
            else if (means[bin] > 0)
                ratios[bin] = gain[bin] * counts[bin] / means[bin];
        }
        TensorPrimitives.Log(means, means);
        var logs = FixedOrderSum.Dot(counts.AsSpan(), means);
        TensorPrimitives.Multiply(
            image.AsSpan(),
            system.Backward(RealVector.Of(ratios), subset, subsets).AsSpan(),
            emitted
        );
        return Expectation.Of(
            new TomographyStatistics(RealVector.Of(emitted), Sensitivity(subset, subsets)),
            logs - total + constant,
            16 * Formulas.Epsilon * (Math.Abs(logs) + total)
        );
    }

    /// <summary>For each bin with counts: the mean that each pixel contributes, and last the background's. It takes a back-projection for each.</summary>
    public IEnumerable<Weighted<RealVector>> Sources(RealVector image) =>
        Enumerable
            .Range(0, counts.Count)
            .Where(bin => counts[bin] > 0)
            .Select(bin => new Weighted<RealVector>(
                [.. Row(bin).Select((share, pixel) => share * image[pixel]), background[bin]],
                counts[bin]
            ));

    /// <summary>Σ aᵢaᵢᵀ / meanᵢ over the bins.</summary>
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

    private void Means(RealVector image, int subset, int subsets, Span<double> means)
    {
        Formulas.Expect(image.Count, system.Pixels, "pixels");
        TensorPrimitives.MultiplyAdd(
            system.Forward(image, subset, subsets).AsSpan(),
            gain.AsSpan(),
            background.AsSpan(),
            means
        );
    }

    private RealVector Row(int bin) =>
        system.BackProject(RealVector.Generate(counts.Count, other => other == bin ? gain[bin] : 0));
}
