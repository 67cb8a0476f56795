using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// One thread's log-probabilities of the moves into the steps of a block, and its expected numbers of those moves.
/// Without covariates all the steps share one value of each.
/// </summary>
internal sealed unsafe class StepTransitions : IDisposable
{
    private readonly int k;

    /// <summary>For each state, the pass over the covariates; or null if there are none.</summary>
    private readonly OddsPass[]? passes;

    private readonly Scratch logs;
    private readonly Scratch moves;

    public StepTransitions(OddsModel[] models, Odds[] odds)
    {
        k = odds.Length;
        passes = models.Zip(odds, (model, own) => model.Open(own)).OfType<OddsPass>().ToArray() is [_, ..] open
            ? open
            : null;
        logs = new(Length);
        moves = new(Length);
        Fixed = passes is null ? [.. odds.Select(row => row.Probabilities)] : null;
        Fixed?.SelectMany(row => row.Select(BlockPass.Log)).ToArray().CopyTo(new Span<double>(logs.Start, Length));
    }

    /// <summary>The transitions, unless they change from step to step.</summary>
    public ValueList<Simplex>? Fixed { get; }

    private int Length => k * k * (passes is null ? 1 : Scratch.Stride);

    /// <summary>The estimation of the moves from each state.</summary>
    public static OddsModel[] Of<T>(LatentRows<T> rows) =>
        [
            .. Enumerable
                .Range(1, rows.Form.Size)
                .Select(state => new OddsModel("transition", rows.Covariates, rows.Threads) { From = state }),
        ];

    /// <summary>log aᵢⱼ for the move into step t of the block.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Log(int t, int i, int j) => logs.Start[Place(t, i, j)];

    [MethodImpl(Lanes.Inline)]
    public void AddMove(int t, int i, int j, double weight) => moves.Start[Place(t, i, j)] += weight;

    public void Load(int start, int count)
    {
        for (var i = 0; i < passes?.Length; i++)
            passes[i].WriteLogs(start, count, logs, first: i * k);
    }

    /// <summary>Takes the moves that were added to the block, which then has none.</summary>
    public void Accumulate(int start, int count)
    {
        if (passes is null)
            return;

        for (var i = 0; i < k; i++)
            passes[i].Accumulate(start, count, moves, first: i * k);
        new Span<double>(moves.Start, Length).Clear();
    }

    /// <summary>The statistics of the moves from each state.</summary>
    public PartStatistics[] Finish() =>
        [
            .. Enumerable
                .Range(0, k)
                .Select(i =>
                    passes?[i].Finish()
                    ?? PartStatistics.Of(RealVector.Of(new ReadOnlySpan<double>(moves.Start + i * k, k)))
                ),
        ];

    public void Dispose()
    {
        logs.Dispose();
        moves.Dispose();
    }

    [MethodImpl(Lanes.Inline)]
    private int Place(int t, int i, int j) => passes is null ? i * k + j : (i * k + j) * Scratch.Stride + t;
}
