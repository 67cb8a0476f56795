namespace EmFunctional.Models;

/// <summary>Runs a <see cref="MarkovPass{T}"/> over many sequences.</summary>
internal static class SequencePasses
{
    /// <summary>Shares some sequences among the threads, and merges their results.</summary>
    /// <param name="sequences">All the sequences.</param>
    /// <param name="chosen">Those to run over.</param>
    /// <param name="parameters">The model's parameters.</param>
    /// <param name="open">Opens a pass over the observations.</param>
    /// <param name="workPerState">Roughly the operations of that pass for one step and one state.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="seed">If it is given, the states and missing values are drawn.</param>
    public static Expectation<MarkovStatistics> Estep<T>(
        this Sequences sequences,
        int[] chosen,
        MarkovParameters<T> parameters,
        OpenPass open,
        double workPerState,
        int threads,
        Seed? seed
    )
    {
        Expectation<MarkovStatistics> Chunk(int from, int to)
        {
            var random = seed?.Split(from).CreateRandom();
            using var pass = new MarkovPass<T>(open(random), parameters);

            foreach (var sequence in chosen[from..to])
            {
                if (random is null)
                    pass.Smooth(sequences.Start(sequence), sequences.End(sequence));
                else
                    pass.Sample(sequences.Start(sequence), sequences.End(sequence), random);
            }
            return pass.Finish();
        }

        var k = parameters.States.Count;
        var meanLength = (double)sequences.Table.RowCount / sequences.Count;
        var workPerSequence = meanLength * k * (workPerState + HiddenChain.WorkPerTransition * k);
        return Chunks.Fold(chosen.Length, workPerSequence, Chunk, Expectation.Merge, threads);
    }

    /// <summary>What ICL adds to BIC: −2 Σ log of each step's largest state probability.</summary>
    public static double IclPenalty<T>(this Sequences sequences, MarkovParameters<T> parameters, OpenPass open)
    {
        var penalty = 0.0;
        void Add(int start, int count, Scratch block)
        {
            for (var t = 0; t < count; t++)
            {
                var largest = 0.0;
                for (var state = 0; state < parameters.States.Count; state++)
                    largest = Math.Max(largest, block.At(t, state));
                penalty -= 2 * Math.Log(Math.Min(largest, 1));
            }
        }

        using var pass = new MarkovPass<T>(open(random: null), parameters);
        foreach (var sequence in sequences.Indices)
            pass.Smooth(sequences.Start(sequence), sequences.End(sequence), Add);
        return penalty;
    }
}
