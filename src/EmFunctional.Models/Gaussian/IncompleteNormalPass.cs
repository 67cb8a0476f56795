using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The pass for normal components on rows with missing values. Each component sees the rows with its own conditional
/// means x̂ in their gaps, and the kernels for complete rows do the rest. With C the conditional covariance,
/// <code>
/// log f(observed part) = log f(x̂) + ½ log |2πC|
/// expected scatter     = that of the rows x̂ + Σ w C
/// </code>
/// C depends only on which values are missing, so each such pattern is factored once for each component.
/// </summary>
internal sealed unsafe class IncompleteNormalPass(
    Dataset data,
    ValueList<NormalParameters> components,
    PackedNormals normals,
    Kernel kernel
) : NormalPass(data, normals, kernel)
{
    private readonly Patterns patterns = Patterns.Of(data);
    private readonly int d = data.ColumnCount;
    private readonly bool isDiagonal = normals.IsDiagonal;
    private readonly Dictionary<int, Pattern> seen = [];

    /// <summary>The incomplete rows of the block that is loaded.</summary>
    private readonly List<(int Row, Pattern Pattern)> incomplete = [];

    /// <summary>One of those rows, as it is filled.</summary>
    private readonly double[] filled = new double[data.ColumnCount];

    /// <summary>One component's weights, with zero for a row that has no values and so adds nothing.</summary>
    private readonly Scratch keptWeights = new(Scratch.Stride);

    /// <summary>Their total for each component.</summary>
    private readonly double[] keptTotals = new double[components.Count];

    [MethodImpl(Lanes.Hot)]
    public override void Load(int from, int count)
    {
        base.Load(from, count);

        incomplete.Clear();
        for (var row = 0; row < count; row++)
        {
            var index = patterns.OfRow[from + row];
            if (patterns.Missing[index].Length > 0)
                incomplete.Add((row, PatternAt(index)));
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        base.LogDensities(offsets, output);

        foreach (var (row, pattern) in incomplete)
        {
            for (var k = 0; k < keptTotals.Length; k++)
            {
                var ofCompleted = output.At(row, k);
                output.At(row, k) = pattern.IsEmpty ? offsets[k] : ofCompleted - pattern.Given[k].LogDensityAtMode;
            }
        }
    }

    public override ValueList<Moments> ToMoments() => [.. base.ToMoments().Select(WithConditionalCovariances)];

    public override void Dispose()
    {
        keptWeights.Dispose();
        base.Dispose();
    }

    [MethodImpl(Lanes.Hot)]
    protected override void Accumulate(int component, double* weights)
    {
        var padded = Scratch.Padded(Count);
        new ReadOnlySpan<double>(weights, padded).CopyTo(keptWeights.Column(0, padded));
        foreach (var (row, pattern) in incomplete)
        {
            if (pattern.IsEmpty)
                keptWeights.At(row, 0) = 0;
            else
                pattern.Weights[component] += weights[row];
        }

        keptTotals[component] += Kernel.Best.Sum(keptWeights.Start, padded);
        base.Accumulate(component, keptWeights.Start);
    }

    protected override double WeightOf(int component) => keptTotals[component];

    [MethodImpl(Lanes.Hot)]
    protected override void CompleteRows(int component)
    {
        var rows = LoadedRows;
        var mean = components[component].Mean.AsSpan();
        foreach (var (row, pattern) in incomplete)
        {
            for (var j = 0; j < d; j++)
                filled[j] = rows.At(row, j);

            var conditional = pattern.Given[component];
            conditional.Fill(filled, mean);
            foreach (var j in conditional.Missing)
                rows.At(row, j) = filled[j];
        }

        // The padding repeats the first row, which may have had gaps.
        for (var j = 0; j < d; j++)
            rows.Column(j, Scratch.Padded(Count))[Count..].Fill(rows.At(0, j));
    }

    private Pattern PatternAt(int index)
    {
        if (seen.TryGetValue(index, out var known))
            return known;

        Conditional[] given = [.. components.Select(own => new Conditional(own.Covariance, patterns.Missing[index]))];
        return seen[index] = new(given, Weights: new double[given.Length], IsEmpty: given[0].ObservedCount == 0);
    }

    /// <summary>Adds Σ w C to the scatter of the completed rows.</summary>
    private Moments WithConditionalCovariances(Moments completed, int component)
    {
        var sum = new double[isDiagonal ? d : d * d];
        foreach (var pattern in seen.Values)
        {
            var conditional = pattern.Given[component];
            var missing = conditional.Missing;
            for (var a = 0; a < missing.Length; a++)
            {
                if (isDiagonal)
                {
                    sum[missing[a]] += pattern.Weights[component] * conditional.Covariance[a, a];
                    continue;
                }

                for (var b = 0; b < missing.Length; b++)
                    sum[missing[a] * d + missing[b]] += pattern.Weights[component] * conditional.Covariance[a, b];
            }
        }

        return isDiagonal
            ? Moments.OfColumns(completed.Weight, completed.Mean, completed.Scatter.Diagonal() + sum)
            : new(completed.Weight, completed.Mean, completed.Scatter + RealMatrix.Of(d, d, sum));
    }

    /// <summary>One set of missing columns.</summary>
    /// <param name="Given">Their distribution given the others, in each component.</param>
    /// <param name="Weights">The weight of its rows so far, in each component.</param>
    /// <param name="IsEmpty">Whether it is all the columns.</param>
    private sealed record Pattern(Conditional[] Given, double[] Weights, bool IsEmpty);
}
