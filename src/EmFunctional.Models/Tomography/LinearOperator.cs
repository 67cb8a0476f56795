namespace EmFunctional.Models;

/// <summary>
/// A matrix with no negative entry, from pixels to detector bins, known by its products. Images and sinograms are flat,
/// row after row.
/// </summary>
public abstract class LinearOperator
{
    /// <summary>With the most angles, this keeps every length in a parallel beam's buffers within an int.</summary>
    private const int LargestBeamSize = 8192;

    /// <summary>Two angles for each bin of the largest beam.</summary>
    private const int MostBeamAngles = 16_384;

    private protected LinearOperator(int bins, int pixels)
    {
        Bins = bins;
        Pixels = pixels;
    }

    /// <summary>The number of rows.</summary>
    public int Bins { get; }

    /// <summary>The number of columns.</summary>
    public int Pixels { get; }

    /// <summary>A matrix with a row for each bin. Fails for a negative or non-finite entry.</summary>
    public static Either<EmError, LinearOperator> Dense(RealMatrix matrix)
    {
        var entries =
            from bin in Enumerable.Range(0, matrix.RowCount)
            from pixel in Enumerable.Range(0, matrix.ColumnCount)
            select (bin, pixel, matrix[bin, pixel]);
        return Sparse(matrix.RowCount, matrix.ColumnCount, entries);
    }

    /// <summary>
    /// A matrix from its entries, numbered from 0; repeated ones add up. Fails for one that is negative, not finite or
    /// out of range.
    /// </summary>
    public static Either<EmError, LinearOperator> Sparse(
        int bins,
        int pixels,
        IEnumerable<(int Bin, int Pixel, double Value)> entries
    )
    {
        var nonZero = entries.Where(entry => entry.Value != 0).ToArray();
        if (bins < 1 || pixels < 1)
            return new EmError.InvalidData("A system needs at least one bin and one pixel.");

        foreach (var (bin, pixel, value) in nonZero)
        {
            var isInside = bin >= 0 && bin < bins && pixel >= 0 && pixel < pixels;
            if (isInside && value > 0 && double.IsFinite(value))
                continue;

            var message =
                Invariant($"The entry {value} for bin {bin + 1} and pixel {pixel + 1} ")
                + Invariant($"must be finite, not negative, and inside {bins} × {pixels}.");
            return new EmError.InvalidData(message) { Row = bin + 1 };
        }

        return new SparseOperator(bins, pixels, nonZero);
    }

    /// <summary>
    /// Line integrals through the circle inscribed in a square image, by Joseph's (1982) method and with no stored
    /// matrix. The sinogram has a row for each of <paramref name="size"/> bins and a column for each angle, evenly over
    /// [0°, 180°), as scikit-image's <c>radon</c> lays it out.
    /// </summary>
    /// <param name="size">The image's side, at most 8,192.</param>
    /// <param name="angles">The number of angles, at most 16,384.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static LinearOperator ParallelBeam(int size, int angles, int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, LargestBeamSize);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(angles);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(angles, MostBeamAngles);

        return new ParallelBeam(size, angles, threads);
    }

    /// <summary>
    /// Single-photon emission tomography: line integrals in which each pixel is dimmed by the matter between it and the
    /// detector. Bins are as for <see cref="ParallelBeam"/>, but the angles lie evenly over [0°, 360°), since opposite
    /// views differ. The detector is above the image at 0°, and to its left at 90°.
    /// </summary>
    /// <param name="attenuation">Each pixel's attenuation per pixel width, as a square like the image.</param>
    /// <param name="angles">The number of angles, at most 16,384.</param>
    /// <returns>A failure unless the square has a side of 1 to 8,192, and is finite and not negative.</returns>
    public static Either<EmError, LinearOperator> Spect(RealMatrix attenuation, int angles)
    {
        ArgumentNullException.ThrowIfNull(attenuation);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(angles);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(angles, MostBeamAngles);

        var size = attenuation.RowCount;
        if (size != attenuation.ColumnCount || size is < 1 or > LargestBeamSize)
            return new EmError.InvalidData($"The attenuation must be a square with a side of 1 to {LargestBeamSize}.");

        foreach (var (pixel, value) in attenuation.AsSpan().ToArray().Index())
        {
            if (value >= 0 && double.IsFinite(value))
                continue;

            var message = Invariant($"The attenuation {value} of pixel {pixel + 1} must be finite and not negative.");
            return new EmError.InvalidData(message);
        }
        return new AttenuatedBeam(attenuation, angles);
    }

    /// <summary>Blurring by a point-spread function. ML-EM on it is Richardson-Lucy.</summary>
    /// <param name="height">The image's rows.</param>
    /// <param name="width">The image's columns.</param>
    /// <param name="spread">
    /// The image of one bright pixel. Its centre is the entry (rows/2, columns/2), counted from 0 and rounded down.
    /// Along a side of even length, that is the later of the two middle entries.
    /// </param>
    /// <param name="edges">What lies past the border.</param>
    public static Either<EmError, LinearOperator> Convolution(
        int height,
        int width,
        RealMatrix spread,
        ImageEdges edges = ImageEdges.Dark
    )
    {
        if (!Enum.IsDefined(edges))
            throw new ArgumentOutOfRangeException(nameof(edges));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);

        // A point-spread function must pass the same checks as any matrix.
        if (!Dense(spread).TryGet(out _, out var error))
            return error;

        return new ConvolutionOperator(height, width, spread, edges);
    }

    /// <summary>An operator of your own, from its product and that of its transpose.</summary>
    public static LinearOperator Create(
        int bins,
        int pixels,
        Func<RealVector, RealVector> project,
        Func<RealVector, RealVector> backProject
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(bins);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pixels);

        return new Custom(bins, pixels, project, backProject);
    }

    /// <summary>A x.</summary>
    public RealVector Project(RealVector image)
    {
        RequireCount(image, Pixels);
        var counts = Forward(image, subset: 0, subsets: 1);
        RequireCount(counts, Bins);
        return counts;
    }

    /// <summary>Aᵀ y.</summary>
    public RealVector BackProject(RealVector counts)
    {
        RequireCount(counts, Bins);
        var image = Backward(counts, subset: 0, subsets: 1);
        RequireCount(image, Pixels);
        return image;
    }

    /// <summary>Which of several ordered subsets a bin belongs to.</summary>
    internal virtual int SubsetOf(int bin, int subsets) => bin % subsets;

    /// <summary>Whether a pixel is left out by design, as the corners are around a circle.</summary>
    internal virtual bool IsOutside(int pixel) => false;

    /// <summary>A x, of which only the bins of the subset need be right.</summary>
    internal abstract RealVector Forward(RealVector image, int subset, int subsets);

    /// <summary>Aᵀ y, where y is zero outside the subset.</summary>
    internal abstract RealVector Backward(RealVector counts, int subset, int subsets);

    private static void RequireCount(RealVector values, int count)
    {
        if (values.Count != count)
            throw new ArgumentException($"The operator needs {count} values here, not {values.Count}.", nameof(values));
    }

    private sealed class Custom(
        int bins,
        int pixels,
        Func<RealVector, RealVector> project,
        Func<RealVector, RealVector> backProject
    ) : LinearOperator(bins, pixels)
    {
        internal override RealVector Forward(RealVector image, int subset, int subsets) => project(image);

        internal override RealVector Backward(RealVector counts, int subset, int subsets) => backProject(counts);
    }
}
