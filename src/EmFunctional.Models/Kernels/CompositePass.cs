namespace EmFunctional.Models;

/// <summary>A pass that makes its log-densities from those of others, and leaves the sums to them.</summary>
internal abstract unsafe class CompositePass(int components, params BlockPass[] parts) : BlockPass(components)
{
    public sealed override void Load(int from, int count)
    {
        base.Load(from, count);
        foreach (var part in parts)
            part.Load(from, count);
    }

    public sealed override void Accumulate(Scratch weights)
    {
        base.Accumulate(weights);
        foreach (var part in parts)
            part.Accumulate(WeightsOfParts(weights));
    }

    /// <summary>The statistics of the one part, or a list of those of several.</summary>
    public sealed override PartStatistics Finish() =>
        parts is [var only] ? only.Finish() : PartStatistics.Of(parts.Select(part => part.Finish()).ToValueList());

    public override void Dispose()
    {
        foreach (var part in parts)
            part.Dispose();
        base.Dispose();
    }

    /// <summary>The weights for the parts' components, given those for its own.</summary>
    protected virtual Scratch WeightsOfParts(Scratch weights) => weights;
}
