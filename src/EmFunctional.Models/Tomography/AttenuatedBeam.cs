using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// The attenuated Radon transform of single-photon tomography. A photon from depth s along a ray reaches the detector
/// with probability exp(−∫₀ˢ μ), so unlike in PET the loss differs from pixel to pixel of one ray. The ray at angle θ
/// and offset t is x cos θ − y sin θ = t, with y counted downwards, and its photons travel along (−sin θ, −cos θ).
/// Both products take their weights from <see cref="Trace"/>, so each is the other's exact transpose.
/// </summary>
internal sealed class AttenuatedBeam(RealMatrix attenuation, int angles)
    : LinearOperator(attenuation.RowCount * angles, attenuation.RowCount * attenuation.RowCount)
{
    private readonly int size = attenuation.RowCount;
    private readonly int radius = attenuation.RowCount / 2;

    internal override int SubsetOf(int bin, int subsets) => bin % angles % subsets;

    internal override bool IsOutside(int pixel) => IsOutside(pixel / size - radius, pixel % size - radius);

    internal override RealVector Forward(RealVector image, int subset, int subsets)
    {
        var counts = new double[Bins];
        var entries = new List<(int Pixel, double Weight)>();
        foreach (var bin in BinsOf(subset, subsets))
        {
            Trace(bin, entries);
            foreach (var (pixel, weight) in entries)
                counts[bin] += weight * image[pixel];
        }
        return counts;
    }

    internal override RealVector Backward(RealVector counts, int subset, int subsets)
    {
        var image = new double[Pixels];
        var entries = new List<(int Pixel, double Weight)>();
        foreach (var bin in BinsOf(subset, subsets).Where(bin => counts[bin] != 0))
        {
            Trace(bin, entries);
            foreach (var (pixel, weight) in entries)
                image[pixel] += weight * counts[bin];
        }
        return image;
    }

    private IEnumerable<int> BinsOf(int subset, int subsets) =>
        Enumerable.Range(0, Bins).Where(bin => SubsetOf(bin, subsets) == subset);

    private bool IsOutside(int first, int second) => first * first + second * second > radius * radius;

    /// <summary>
    /// Lists one row of the matrix, by Joseph's method. From the detector inwards, the ray crosses each row of pixels,
    /// or each column if it is nearer to horizontal, between two pixels that share its length there.
    /// </summary>
    private void Trace(int bin, List<(int Pixel, double Weight)> entries)
    {
        var offset = bin / angles - radius;
        var (sin, cos) = double.SinCosPi(2.0 * (bin % angles) / angles);
        var crossesRows = Math.Abs(cos) >= Math.Abs(sin);
        var along = crossesRows ? cos : sin;
        var length = 1 / Math.Abs(along);
        var mu = attenuation.AsSpan();

        entries.Clear();
        var survival = 1.0;
        for (var step = 0; step < size; step++)
        {
            var line = along > 0 ? step : size - 1 - step;
            var level = line - radius;
            var crossing = radius + (crossesRows ? offset + level * sin : level * cos - offset) / along;
            var before = (int)Math.Floor(crossing);

            var firstOfLine = entries.Count;
            var thickness = 0.0;
            for (var place = Math.Max(before, 0); place <= Math.Min(before + 1, size - 1); place++)
            {
                var pixel = crossesRows ? line * size + place : place * size + line;
                var share = length * (1 - Math.Abs(crossing - place));
                thickness += share * mu[pixel];
                if (!IsOutside(level, place - radius))
                    entries.Add((pixel, share));
            }

            // Of the photons emitted evenly through a layer of optical thickness τ, (1 − exp(−τ)) / τ leave it.
            var absorbed = -SpecialFunctions.Expm1(-thickness);
            var detected = thickness > 0 ? survival * absorbed / thickness : survival;
            for (var i = firstOfLine; i < entries.Count; i++)
                entries[i] = (entries[i].Pixel, detected * entries[i].Weight);
            survival *= 1 - absorbed;
        }
    }
}
