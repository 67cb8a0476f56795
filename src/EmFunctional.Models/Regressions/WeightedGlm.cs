using System.Runtime.CompilerServices;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// One component's part of Q, which is the log-likelihood of a regression whose rows have the weights vᵢ = wᵢ rᵢₖ:
/// <code>
/// Qₖ = Σ vᵢ κ(yᵢ, ηᵢ) / φ − ½ nₖ log φ        where ηᵢ = offsetᵢ + xᵢ · β and nₖ = Σ vᵢ
/// </code>
/// </summary>
internal sealed class WeightedGlm(ResponseDistribution distribution, RowShares shares, int k, int threads)
{
    private readonly double count = shares.Counts[k];
    private readonly Pack[] y = shares.Rows.Leading[0];
    private readonly Pack[] trials = shares.Rows.Leading[1];
    private readonly Pack[] offset = shares.Rows.Leading[2];

    private StandardDesign Design { get; } = shares.Rows.Design;

    private double WorkPerPage => Scratch.BlockRows * Design.WorkPerRow;

    public double Q(GlmComponent component)
    {
        if (count == 0)
            return 0;

        var standard = Design.ToStandard(component.Coefficients);
        var phi = component.Dispersion;
        var kernels = Chunks.Fold(shares.PageCount, WorkPerPage, SumChunk, (a, b) => a + b, threads);
        return kernels / phi - 0.5 * count * Math.Log(phi);

        double SumChunk(int from, int to) => SumKernels(standard, from, to);
    }

    /// <summary>
    /// The β that maximises Qₖ, which does not depend on φ. With it comes the normal's σ² = Σ v (y − η)² / nₖ, which
    /// may be zero and means nothing in another family.
    /// </summary>
    public (RealVector Coefficients, double Variance) Maximize(GlmComponent start)
    {
        var phi = start.Dispersion;
        var newton = new ConcaveNewton(standard => Expand(standard, phi), count, Math.Sqrt(phi));
        var (best, value) = newton.Maximize(Design.ToStandard(start.Coefficients));
        return (Design.FromStandard(best), -2 * phi * value / count);
    }

    /// <summary>∂Qₖ/∂β = Σ v (y − E y) x / φ, and ∂Qₖ/∂φ = −Σ v κ / φ² − nₖ / 2φ.</summary>
    public (RealVector OfCoefficients, double OfVariance) Score(GlmComponent component)
    {
        var phi = component.Dispersion;
        var here = Expand(component);
        return (Design.GradientFromStandard(here.Gradient), -(here.Value + count / 2) / phi);
    }

    /// <summary>Σ v κ / φ near a component's coefficients, as a function of their standard form.</summary>
    public Quadratic Expand(GlmComponent component) =>
        Expand(Design.ToStandard(component.Coefficients), component.Dispersion);

    private Quadratic Expand(double[] standard, double phi)
    {
        Quadratic Chunk(int from, int to) => ExpandChunk(standard, phi, from, to);
        return Chunks.Fold(shares.PageCount, WorkPerPage, Chunk, Quadratic.Add, threads);
    }

    [MethodImpl(Lanes.Hot)]
    private double SumKernels(double[] standard, int from, int to)
    {
        var sum = 0.0;
        var lost = 0.0;
        for (var page = from; page < to; page++)
        {
            var i = page * RowShares.PacksPerPage;
            foreach (var weight in shares.Page(page, k))
            {
                var kernel = distribution.Expand(y[i], trials[i], offset[i] + Design.Times(standard, i)).Kernel;
                (sum, lost) = Formulas.Kahan(sum, lost, Vector.Dot(weight, kernel));
                i++;
            }
        }
        return sum;
    }

    [MethodImpl(Lanes.Hot)]
    private Quadratic ExpandChunk(double[] standard, double phi, int from, int to)
    {
        var value = 0.0;
        var lost = 0.0;
        var gradient = new Pack[Design.Width];
        var information = new Pack[Quadratic.TriangleSize(Design.Width)];

        for (var page = from; page < to; page++)
        {
            var i = page * RowShares.PacksPerPage;
            foreach (var weight in shares.Page(page, k))
            {
                var (kernel, slope, curvature) = distribution.Expand(
                    y[i],
                    trials[i],
                    offset[i] + Design.Times(standard, i)
                );
                (value, lost) = Formulas.Kahan(value, lost, Vector.Dot(weight, kernel));
                Design.AddRows(weight * slope, i, gradient);
                Design.AddCrossProducts(weight * curvature, i, information);
                i++;
            }
        }

        double Total(Pack sums) => Vector.Sum(sums) / phi;
        return new(value / phi, Array.ConvertAll(gradient, Total), Array.ConvertAll(information, Total));
    }
}
