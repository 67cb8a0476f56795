namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over whole sequences, which sums their expected statistics and their log-likelihood. The equations
/// are those of <see cref="Recursion"/>. The forward pass keeps α only at the start of each block of steps, and the
/// backward pass computes the block again, so memory is a 128th of the usual table.
/// </summary>
/// <param name="sources">The pass over the observations, which this one disposes of.</param>
/// <param name="transitions">The same for the moves.</param>
/// <param name="initial">The distribution of the first state.</param>
/// <param name="noiseShare">ε, which is zero without noise.</param>
/// <param name="random">If it is given, the states are drawn.</param>
internal sealed unsafe partial class MarkovPass(
    SourcePass sources,
    StepTransitions transitions,
    Simplex initial,
    double noiseShare,
    Random? random
) : IDisposable
{
    private readonly int k = initial.Count;

    /// <summary>
    /// A column for each state and any noise. It holds a block's log-densities, and then its state probabilities.
    /// </summary>
    private readonly Scratch block = new(sources.Count * Scratch.Stride);

    /// <summary>Rows of k values: α for the step before the block and for each step in it, and then β.</summary>
    private readonly Scratch alphaAndBeta = new(initial.Count * (Scratch.BlockRows + 2));

    /// <summary>The expected number of sequences that start in each state.</summary>
    private readonly double[] initialCounts = new double[initial.Count];

    /// <summary>log(1 − ε) for each state. Unlike a mixture's, these log-densities have no log weight added.</summary>
    private readonly double[] offsets = [.. initial.Select(_ => BlockPass.Log(1 - noiseShare))];

    /// <summary>The recursion that <see cref="Smooth"/> uses, which sums the expected moves.</summary>
    private Recursion? smoother;

    private double logLikelihood;
    private double lostToRounding;

    private double* Alpha => alphaAndBeta.Start;

    private double* Beta => alphaAndBeta.Start + k * (Scratch.BlockRows + 1);

    /// <summary>
    /// Does the work that all threads share, and returns a function that opens a pass for one of them.
    /// </summary>
    public static Func<Random?, MarkovPass> Of<T>(
        LatentRows<T> rows,
        MarkovParameters<T> parameters,
        PartStatistics? centred = null
    ) => Of(rows, parameters, rows.Passes(parameters.States, parameters.Noise, centred));

    public static Func<Random?, MarkovPass> Of<T>(
        LatentRows<T> rows,
        MarkovParameters<T> parameters,
        Func<Random?, SourcePass> open
    )
    {
        var models = StepTransitions.Of(rows);
        Odds[] odds = [.. parameters.Moves];
        models[0].Require(odds[0]);
        return random => new(open(random), new(models, odds), parameters.Initial, parameters.Noise?.Share ?? 0, random);
    }

    /// <summary>Adds the sequence from one row up to another, with its states expected or drawn.</summary>
    public void Add(int from, int to)
    {
        if (random is null)
            Smooth(from, to);
        else
            Sample(from, to, random);
    }

    /// <summary>Adds a sequence by forward-backward.</summary>
    /// <param name="from">Its first row.</param>
    /// <param name="to">The row after its last.</param>
    /// <param name="visit">Gets each block's first row, its length and its state probabilities.</param>
    public void Smooth(int from, int to, Action<int, int, Scratch>? visit = null)
    {
        smoother ??= Recursion.For(transitions, k);
        new Span<double>(Beta, k).Fill(smoother.FinalBeta);
        AddSequence(
            from,
            to,
            smoother,
            (start, count) => smoother.Backward(block.Start, count, isFirstBlock: start == from, Alpha, Beta),
            visit
        );
    }

    /// <summary>Adds a sequence with its states drawn, by forward filtering and backward sampling.</summary>
    private void Sample(int from, int to, Random generator)
    {
        // Row t + 1 of α is that of step t. Each state is drawn in proportion to α, times its move to the one after.
        int Draw(int row, Func<int, double> logOfMove)
        {
            var logOdds = RealVector.Generate(k, i => Alpha[row * k + i] + logOfMove(i));
            var largest = logOdds.Max();
            return Counts.DrawIndex(generator, RealVector.Generate(k, i => Math.Exp(logOdds[i] - largest)).AsSpan());
        }

        int? known = null;
        void Backward(int start, int count)
        {
            for (var t = count - 1; t >= 0; t--)
            {
                var state = known ?? Draw(t + 1, _ => 0);
                for (var i = 0; i < k; i++)
                    block.At(t, i) = i == state ? 1 : 0;
                if (start + t == from)
                    return;

                known = Draw(t, i => transitions.Log(t, i, state));
                transitions.AddMove(t, known.Value, state, 1);
            }
        }
        AddSequence(from, to, new LogRecursion(transitions, k), Backward, visit: null);
    }

    /// <summary>
    /// The forward recursion alone. It gives each step's state probabilities given the steps up to it, a row after
    /// another, and the sequence's log-likelihood.
    /// </summary>
    public (double[] Probabilities, double LogLikelihood) Filter(int from, int to)
    {
        var steps = to - from;
        var recursion = new LogRecursion(transitions, k);
        var probabilities = new double[(long)steps * k];
        var total = 0.0;
        for (var start = 0; start < steps; start += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, steps - start);
            LoadLogDensities(from + start, count, isFirstBlock: start == 0);
            total += recursion.Forward(block.Start, count, isFirstBlock: start == 0, Alpha);

            for (var entry = 0; entry < count * k; entry++)
                probabilities[(long)start * k + entry] = Math.Exp(Alpha[k + entry]);
            Row(alphaAndBeta, count).CopyTo(Row(alphaAndBeta, 0));
        }
        return (probabilities, total);
    }

    /// <summary>The statistics and the log-likelihood of all the sequences that were added.</summary>
    public Expectation<LatentStatistics> Finish()
    {
        smoother?.AddMovesTo(transitions);
        return Expectation.Of(
            sources.Finish([PartStatistics.Of<RealVector>(initialCounts), .. transitions.Finish()]),
            logLikelihood
        );
    }

    public void Dispose()
    {
        block.Dispose();
        alphaAndBeta.Dispose();
        ownShares.Dispose();
        transitions.Dispose();
        sources.Dispose();
    }

    /// <summary>Runs forward over a sequence's blocks and then back, adding each to the sums on the way back.</summary>
    /// <param name="from">Its first row.</param>
    /// <param name="to">The row after its last.</param>
    /// <param name="recursion">The forward recursion.</param>
    /// <param name="backward">
    /// Given a block's first row and length, leaves its state probabilities in the block.
    /// </param>
    /// <param name="visit">Is then shown the block.</param>
    private void AddSequence(
        int from,
        int to,
        Recursion recursion,
        Action<int, int> backward,
        Action<int, int, Scratch>? visit
    )
    {
        var blockCount = (to - from + Scratch.BlockRows - 1) / Scratch.BlockRows;
        int StartOf(int b) => from + b * Scratch.BlockRows;
        int CountOf(int b) => Math.Min(Scratch.BlockRows, to - StartOf(b));

        // Row b is α for the step before block b.
        using var checkpoints = new Scratch(k * (blockCount + 1));

        double Forward(int b)
        {
            LoadLogDensities(StartOf(b), CountOf(b), isFirstBlock: b == 0);
            Row(checkpoints, b).CopyTo(Row(alphaAndBeta, 0));
            var blockLogLikelihood = recursion.Forward(block.Start, CountOf(b), isFirstBlock: b == 0, Alpha);
            Row(alphaAndBeta, CountOf(b)).CopyTo(Row(checkpoints, b + 1));
            return blockLogLikelihood;
        }

        for (var b = 0; b < blockCount - 1; b++)
            Forward(b);

        for (var b = blockCount - 1; b >= 0; b--)
        {
            var ofBlock = Forward(b);
            (logLikelihood, lostToRounding) = Formulas.Kahan(logLikelihood, lostToRounding, ofBlock);

            backward(StartOf(b), CountOf(b));
            for (var i = 0; i < k && b == 0; i++)
                initialCounts[i] += block.At(0, i);
            Accumulate(StartOf(b), CountOf(b), visit);
        }
    }

    /// <summary>Adds a block that holds its state probabilities to the sums.</summary>
    private void Accumulate(int start, int count, Action<int, int, Scratch>? visit)
    {
        if (HasNoise)
            FindNoise(count);
        visit?.Invoke(start, count, block);
        if (HasNoise)
            TakeNoiseOut(count);

        for (var source = 0; source < sources.Count; source++)
            block.Column(source, Scratch.Padded(count))[count..].Clear();
        sources.Accumulate(count, block);
        transitions.Accumulate(start, count);
    }

    /// <summary>
    /// Fills the block with log-densities. A sequence's first step also gets the initial distribution.
    /// </summary>
    private void LoadLogDensities(int start, int count, bool isFirstBlock)
    {
        sources.LogDensities(start, count, offsets, block);
        transitions.Load(start, count);
        if (HasNoise)
            FoldNoiseIn(count);
        if (!isFirstBlock)
            return;

        for (var i = 0; i < k; i++)
            block.At(0, i) += BlockPass.Log(initial[i]);
    }

    /// <summary>One row of a table that has k values in each.</summary>
    private Span<double> Row(Scratch table, int row) => new(table.Start + row * k, k);
}
