using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>What every family does alike with a list of components.</summary>
internal static class Components
{
    /// <summary>
    /// The most components or states. Each row's sum over them must not overflow the kernels' products.
    /// </summary>
    public const int MostComponents = 1000;

    /// <summary>A component with no more than this share of the rows is empty.</summary>
    private const double EmptyShare = 1e-100;

    /// <summary>The family's statistics when (row, component) → the weight.</summary>
    public static PartStatistics StatisticsOf<T>(
        this Family<T> family,
        ValueList<T> components,
        Func<int, int, double> weight
    )
    {
        using var pass = family.Passes(components)(random: null);
        using var block = new Scratch(components.Count * Scratch.Stride);

        foreach (var (start, count) in Scratch.Blocks(0, family.Data.RowCount))
        {
            pass.Load(start, count);
            pass.LogDensities(new double[components.Count], block);
            for (var k = 0; k < components.Count; k++)
            {
                for (var i = 0; i < Scratch.Padded(count); i++)
                    block.At(i, k) = i < count ? weight(start + i, k) : 0;
            }
            pass.Accumulate(block);
        }
        return pass.Finish();
    }

    /// <summary>For each row, the component with the highest weight times density.</summary>
    [MethodImpl(Lanes.Hot)]
    public static int[] Likeliest<T>(this Family<T> family, ValueList<T> components, IEnumerable<double> weights)
    {
        double[] logWeights = [.. weights.Select(BlockPass.Log)];
        var labels = new int[family.Data.RowCount];
        using var pass = family.Passes(components)(random: null);
        using var block = new Scratch(components.Count * Scratch.Stride);

        foreach (var (start, count) in Scratch.Blocks(0, labels.Length))
        {
            pass.Load(start, count);
            pass.LogDensities(logWeights, block);
            for (var i = 0; i < count; i++)
            {
                // Which is likelier cannot be foreseen, so there is no branch on it.
                var (best, highest) = (0, block.At(i, 0));
                for (var k = 1; k < logWeights.Length; k++)
                {
                    best += (block.At(i, k) > highest ? 1 : 0) * (k - best);
                    highest = double.MaxNative(block.At(i, k), highest);
                }
                labels[start + i] = best;
            }
        }
        return labels;
    }

    /// <summary>A failure for the first component with no rows, or null if each has some.</summary>
    public static EmError? FirstEmpty(RealVector counts, ComponentNoun noun)
    {
        var total = counts.Sum();
        for (var k = 0; k < counts.Count; k++)
        {
            if (counts[k] <= EmptyShare * total)
                return Empty(k, noun);
        }
        return null;
    }

    /// <summary>Estimates each component in turn, and names the first that collapses.</summary>
    public static Either<EmError, ValueList<T>> EstimateEach<T>(
        int count,
        ComponentNoun noun,
        Func<int, Either<EmError, T>> estimate
    )
    {
        var components = new T[count];
        for (var k = 0; k < count; k++)
        {
            if (!EmResult.Try(() => estimate(k)).TryGet(out components[k]!, out var error))
                return Collapsed(error, k, noun);
        }
        return ValueList.Of<T>(components);
    }

    private static EmError Empty(int k, ComponentNoun noun)
    {
        var empty = new EmError.Degenerate($"{noun.Numbered(k)} is empty: no row belongs to it.") { Component = k + 1 };
        return empty.WithRemedies(new("start it nearer the data"), Remedy.UsePrior, new("use fewer of them"));
    }

    /// <summary>Restates a degenerate estimate as the collapse of component k. Other failures pass unchanged.</summary>
    public static EmError Collapsed(EmError error, int k, ComponentNoun noun)
    {
        if (error is not EmError.Degenerate cause)
            return error;

        var collapsed = cause with { Component = k + 1, Message = $"{noun.Numbered(k)} collapsed. {cause.Message}" };
        return collapsed.WithRemedies(Remedy.UsePrior, noun.UseFewer);
    }
}
