namespace EmFunctional.Models;

/// <summary>
/// The pass for states that each emit from a mixture. With weights w and densities f of the components c of state i,
/// <code>
/// fᵢ(x) = Σ wᵢc fᵢc(x)                the state's density
/// rᵢc   = γ(i) · wᵢc fᵢc(x) / fᵢ(x)    a row's weight in a component, where γ(i) is its weight in the state
/// </code>
/// </summary>
/// <param name="ofComponents">The pass for the components of all the states, which this one disposes of.</param>
/// <param name="weights">Each state's w.</param>
/// <param name="random">If it is given, a row's whole weight in a state goes to one drawn component.</param>
internal sealed unsafe class MixtureEmissionPass(BlockPass ofComponents, Simplex[] weights, Random? random)
    : CompositePass(weights.Length, ofComponents)
{
    private readonly int m = weights[0].Count;
    private readonly double[] logWeights = [.. weights.SelectMany(own => own.Select(Log))];

    /// <summary>A column for each component: log w f, then its share of the state's density, and last r.</summary>
    private readonly Scratch shares = new(weights.Length * weights[0].Count * Scratch.Stride);

    public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        ofComponents.LogDensities(logWeights, shares);
        for (var state = 0; state < weights.Length; state++)
        {
            // Each row's densities are taken relative to its largest, whose logarithm is left in the output.
            var first = state * m;
            Kernel.Best.Exponentiate(shares.ColumnStart(first), m, Scratch.Padded(Count), output.ColumnStart(state));
            for (var t = 0; t < Count; t++)
                output.At(t, state) += offsets[state] + Math.Log(Normalise(t, first));
        }
    }

    public override void Dispose()
    {
        shares.Dispose();

        base.Dispose();
    }

    /// <summary>Shares out each row's weight in a state among the state's components.</summary>
    protected override Scratch WeightsOfParts(Scratch weights)
    {
        for (var state = 0; state < Totals.Length; state++)
        {
            for (var t = 0; t < Scratch.Padded(Count); t++)
            {
                if (random is not null && weights.At(t, state) > 0)
                    KeepOneDrawn(t, state * m, random);
                for (var c = state * m; c < (state + 1) * m; c++)
                    shares.At(t, c) = t < Count ? weights.At(t, state) * shares.At(t, c) : 0;
            }
        }
        return shares;
    }

    /// <summary>Divides one state's entries in a row by their sum, and returns it.</summary>
    private double Normalise(int t, int first)
    {
        var sum = 0.0;
        for (var c = first; c < first + m; c++)
            sum += shares.At(t, c);
        for (var c = first; c < first + m; c++)
            shares.At(t, c) /= sum;
        return sum;
    }

    private void KeepOneDrawn(int t, int first, Random generator)
    {
        var probabilities = RealVector.Generate(m, c => shares.At(t, first + c));
        var drawn = Counts.DrawIndex(generator, probabilities.AsSpan());
        for (var c = 0; c < m; c++)
            shares.At(t, first + c) = c == drawn ? 1 : 0;
    }
}
