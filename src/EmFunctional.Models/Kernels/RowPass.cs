namespace EmFunctional.Models;

/// <summary>A pass that takes one row at a time, for components that have no vector kernel.</summary>
internal abstract unsafe class RowPass(int components, int dimension) : MomentPass(components)
{
    private readonly MomentSums[] sums = [.. Enumerable.Range(0, components).Select(_ => new MomentSums(dimension))];

    public sealed override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        for (var k = 0; k < sums.Length; k++)
        {
            var column = output.Column(k, Scratch.Padded(Count));
            for (var i = 0; i < Count; i++)
                column[i] = offsets[k] + Math.Max(LogDensity(k, From + i), Impossible);

            column[Count..].Clear();
        }
    }

    public sealed override ValueList<Moments> ToMoments() => [.. sums.Select(sum => sum.ToMoments())];

    protected sealed override void Accumulate(int component, double* weights)
    {
        for (var i = 0; i < Count; i++)
        {
            if (weights[i] > 0)
                Add(component, From + i, weights[i], sums[component]);
        }
    }

    /// <summary>The log-density of a row of the table under a component.</summary>
    protected abstract double LogDensity(int component, int row);

    /// <summary>Adds the statistics that a component expects of a row to <paramref name="target"/>.</summary>
    protected abstract void Add(int component, int row, double weight, MomentSums target);
}
