using Pack = System.Numerics.Vector<double>;

namespace EmFunctional.Models;

/// <summary>
/// What the regressions emit in one E-step. The densities of all the observed steps are found at once, and the passes
/// only look them up. They write each step's state probabilities beside them, each thread in its own sequences.
/// </summary>
internal sealed class RegressionEmissions
{
    /// <summary>Roughly the operations of a look-up and a write, for one step and one state.</summary>
    public const double WorkPerState = 10;

    private const int Unobserved = -1;

    private readonly PackedRows rows;
    private readonly int[] rowOfStep;
    private readonly Pack[][] logDensities;
    private readonly Pack[][] probabilities;

    /// <param name="steps">All the steps.</param>
    /// <param name="observed">The pass over those of them that are observed.</param>
    /// <param name="states">The regressions.</param>
    public RegressionEmissions(Dataset steps, GlmMixturePass observed, ValueList<GlmComponent> states)
    {
        rows = observed.Rows;
        logDensities = observed.LogDensities(states);
        probabilities = [.. states.Select(_ => new Pack[rows.PackCount])];

        var next = 0;
        rowOfStep = new int[steps.RowCount];
        for (var t = 0; t < rowOfStep.Length; t++)
            rowOfStep[t] = steps.IsObserved(t) ? next++ : Unobserved;
    }

    public OpenPass Open => _ => new Pass(this);

    /// <summary>The observed steps with what the passes wrote. Those that no pass came to have no weight.</summary>
    public GlmMixtureStatistics Statistics() => new(rows, probabilities);

    private sealed unsafe class Pass(RegressionEmissions table) : BlockPass(table.logDensities.Length)
    {
        private ReadOnlySpan<int> LoadedRows => table.rowOfStep.AsSpan(From, Count);

        public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
        {
            var loaded = LoadedRows;
            for (var state = 0; state < Totals.Length; state++)
            {
                var ofRows = table.logDensities[state].Rows(table.rows.Count);
                var column = output.Column(state, Scratch.Padded(Count));
                for (var t = 0; t < Count; t++)
                    column[t] = offsets[state] + (loaded[t] == Unobserved ? 0 : ofRows[loaded[t]]);
                column[Count..].Clear();
            }
        }

        public override ValueList<Moments> Finish() => [];

        protected override void Accumulate(int component, double* weights)
        {
            var loaded = LoadedRows;
            var ofRows = table.probabilities[component].Rows(table.rows.Count);
            for (var t = 0; t < Count; t++)
            {
                if (loaded[t] != Unobserved)
                    ofRows[loaded[t]] = weights[t];
            }
        }
    }
}
