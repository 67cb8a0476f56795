namespace EmFunctional.Models;

/// <summary>A matrix in compressed sparse rows, so that an ordered subset visits only its own.</summary>
internal sealed class SparseOperator : LinearOperator
{
    /// <summary>Where each bin's entries begin, and last the number of entries.</summary>
    private readonly int[] starts;

    /// <summary>Each entry's pixel.</summary>
    private readonly int[] columns;

    private readonly double[] values;

    public SparseOperator(int bins, int pixels, (int Bin, int Pixel, double Value)[] entries)
        : base(bins, pixels)
    {
        // A counting sort by bin, which keeps each bin's entries in their given order.
        starts = new int[bins + 1];
        foreach (var entry in entries)
            starts[entry.Bin + 1]++;
        for (var bin = 0; bin < bins; bin++)
            starts[bin + 1] += starts[bin];

        columns = new int[entries.Length];
        values = new double[entries.Length];
        var nextFree = starts[..^1];
        foreach (var (bin, pixel, value) in entries)
        {
            columns[nextFree[bin]] = pixel;
            values[nextFree[bin]] = value;
            nextFree[bin]++;
        }
    }

    internal override RealVector Forward(RealVector image, int subset, int subsets)
    {
        var result = new double[Bins];
        for (var bin = subset; bin < Bins; bin += subsets)
        {
            for (var entry = starts[bin]; entry < starts[bin + 1]; entry++)
                result[bin] += values[entry] * image[columns[entry]];
        }
        return result;
    }

    internal override RealVector Backward(RealVector counts, int subset, int subsets)
    {
        var result = new double[Pixels];
        for (var bin = subset; bin < Bins; bin += subsets)
        {
            for (var entry = starts[bin]; entry < starts[bin + 1]; entry++)
                result[columns[entry]] += values[entry] * counts[bin];
        }
        return result;
    }
}
