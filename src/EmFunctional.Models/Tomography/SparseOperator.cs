namespace EmFunctional.Models;

/// <summary>Compressed rows, so that an ordered subset visits only its own.</summary>
internal sealed class SparseOperator : LinearOperator
{
    private readonly int[] starts,
        columns;
    private readonly double[] values;

    public SparseOperator(int bins, int pixels, (int Bin, int Pixel, double Value)[] entries)
        : base(bins, pixels)
    {
        (starts, columns, values) = (new int[bins + 1], new int[entries.Length], new double[entries.Length]);
        foreach (var entry in entries)
            starts[entry.Bin + 1]++;
        for (var bin = 0; bin < bins; bin++)
            starts[bin + 1] += starts[bin];
        var next = starts[..^1];
        foreach (var (bin, pixel, value) in entries)
            (columns[next[bin]], values[next[bin]++]) = (pixel, value);
    }

    internal override RealVector Forward(RealVector image, int subset, int subsets)
    {
        var result = new double[Bins];
        for (var bin = subset; bin < Bins; bin += subsets)
        for (var e = starts[bin]; e < starts[bin + 1]; e++)
            result[bin] += values[e] * image[columns[e]];
        return result;
    }

    internal override RealVector Backward(RealVector counts, int subset, int subsets)
    {
        var result = new double[Pixels];
        for (var bin = subset; bin < Bins; bin += subsets)
        for (var e = starts[bin]; e < starts[bin + 1]; e++)
            result[columns[e]] += values[e] * counts[bin];
        return result;
    }
}
