namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over whole sequences, which sums their expected statistics and their log-likelihood. The equations
/// are those of <see cref="Recursion"/>. The forward pass keeps α only at the start of each block of steps, and the
/// backward pass computes the block again, so memory is a 128th of the usual table.
/// </summary>
/// <param name="emissions">The family's pass over the observations, which this one disposes of.</param>
/// <param name="parameters">The model's parameters.</param>
internal sealed unsafe partial class MarkovPass<T>(BlockPass emissions, MarkovParameters<T> parameters) : IDisposable
{
    private readonly int k = parameters.States.Count;

    /// <summary>A column for each state. It holds a block's log-densities, and then its state probabilities.</summary>
    private readonly Scratch block = new(parameters.States.Count * Scratch.Stride);

    /// <summary>Rows of k values: α for the step before the block and for each step in it, and then β.</summary>
    private readonly Scratch alphaAndBeta = new(parameters.States.Count * (Scratch.BlockRows + 2));

    /// <summary>The expected number of sequences that start in each state.</summary>
    private readonly double[] initialCounts = new double[parameters.States.Count];

    /// <summary>The moves from each state to each, in the paths that <see cref="Sample"/> drew.</summary>
    private readonly double[] drawnMoves = new double[parameters.States.Count * parameters.States.Count];

    /// <summary>Zeros: unlike a mixture's, these log-densities have no log weight added.</summary>
    private readonly double[] noOffsets = new double[parameters.States.Count];

    /// <summary>The recursion that <see cref="Smooth"/> uses, which sums the expected moves.</summary>
    private Recursion? smoother;

    private double logLikelihood;
    private double lostToRounding;

    private double* Alpha => alphaAndBeta.Start;

    private double* Beta => alphaAndBeta.Start + k * (Scratch.BlockRows + 1);

    /// <summary>Adds a sequence by forward-backward.</summary>
    /// <param name="from">Its first row.</param>
    /// <param name="to">The row after its last.</param>
    /// <param name="visit">Gets each block's first row, its length and its state probabilities.</param>
    public void Smooth(int from, int to, Action<int, int, Scratch>? visit = null)
    {
        smoother ??= Recursion.For(parameters.Transitions);
        new Span<double>(Beta, k).Fill(smoother.FinalBeta);

        void Backward(int start, int count)
        {
            smoother.Backward(block.Start, count, isFirstBlock: start == from, Alpha, Beta);
            visit?.Invoke(start, count, block);
        }
        AddSequence(from, to, smoother, Backward);
    }

    /// <summary>Adds a sequence with its states drawn, by forward filtering and backward sampling.</summary>
    public void Sample(int from, int to, Random random)
    {
        var logOdds = new double[k];
        int? nextState = null;

        void Backward(int start, int count)
        {
            for (var t = count - 1; t >= 0; t--)
            {
                var state = DrawState(t, nextState, logOdds, random);
                if (nextState is { } next)
                    drawnMoves[state * k + next]++;

                for (var i = 0; i < k; i++)
                    block.At(t, i) = i == state ? 1 : 0;
                nextState = state;
            }
        }
        AddSequence(from, to, new LogRecursion(parameters.Transitions), Backward);
    }

    /// <summary>
    /// The forward recursion alone. It gives each step's state probabilities given the steps up to it, a row after
    /// another, and the sequence's log-likelihood.
    /// </summary>
    public (double[] Probabilities, double LogLikelihood) Filter(int steps)
    {
        var recursion = new LogRecursion(parameters.Transitions);
        var probabilities = new double[(long)steps * k];
        var total = 0.0;
        for (var start = 0; start < steps; start += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, steps - start);
            LoadLogDensities(start, count, isFirstBlock: start == 0);
            total += recursion.Forward(block.Start, count, isFirstBlock: start == 0, Alpha);

            for (var entry = 0; entry < count * k; entry++)
                probabilities[(long)start * k + entry] = Math.Exp(Alpha[k + entry]);
            Row(alphaAndBeta, count).CopyTo(Row(alphaAndBeta, 0));
        }
        return (probabilities, total);
    }

    /// <summary>The statistics and the log-likelihood of all the sequences that were added.</summary>
    public Expectation<MarkovStatistics> Finish()
    {
        var moves = smoother?.ExpectedMoves() ?? RealMatrix.Of(k, k, drawnMoves);
        var statistics = new MarkovStatistics(initialCounts, moves, emissions.Finish());

        var isImpossible = logLikelihood < BlockPass.LowestLogLikelihood;
        return Expectation.Of(statistics, isImpossible ? double.NegativeInfinity : logLikelihood);
    }

    public void Dispose()
    {
        block.Dispose();
        alphaAndBeta.Dispose();
        emissions.Dispose();
    }

    /// <summary>Runs forward over a sequence's blocks and then back, adding each to the sums on the way back.</summary>
    /// <param name="from">Its first row.</param>
    /// <param name="to">The row after its last.</param>
    /// <param name="recursion">The forward recursion.</param>
    /// <param name="backward">
    /// Given a block's first row and length, leaves its state probabilities in the block.
    /// </param>
    private void AddSequence(int from, int to, Recursion recursion, Action<int, int> backward)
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
            ClearPadding(CountOf(b));
            emissions.Accumulate(block);
        }

        // The block in hand is the sequence's first.
        for (var i = 0; i < k; i++)
            initialCounts[i] += block.At(0, i);
    }

    /// <summary>
    /// Fills the block with log-densities. A sequence's first step also gets the initial distribution.
    /// </summary>
    private void LoadLogDensities(int start, int count, bool isFirstBlock)
    {
        emissions.Load(start, count);
        emissions.LogDensities(noOffsets, block);
        if (!isFirstBlock)
            return;

        for (var i = 0; i < k; i++)
            block.At(0, i) += BlockPass.Log(parameters.Initial[i]);
    }

    /// <summary>Draws the state at step t of the block, in proportion to αₜ(i) · a(i, the next state).</summary>
    private int DrawState(int t, int? nextState, double[] logOdds, Random random)
    {
        var logAlpha = Alpha + (t + 1) * k;
        for (var i = 0; i < k; i++)
        {
            var logTransition = nextState is { } next ? BlockPass.Log(parameters.Transitions[i][next]) : 0;
            logOdds[i] = logAlpha[i] + logTransition;
        }

        var largest = logOdds.Max();
        var odds = Array.ConvertAll(logOdds, value => Math.Exp(value - largest));
        return Counts.DrawIndex(random, odds);
    }

    private void ClearPadding(int count)
    {
        for (var i = 0; i < k; i++)
            block.Column(i, Scratch.Padded(count))[count..].Clear();
    }

    /// <summary>One row of a table that has k values in each.</summary>
    private Span<double> Row(Scratch table, int row) => new(table.Start + row * k, k);
}
