using System.Runtime.CompilerServices;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over the covariates of some odds. Its k alternatives have neighbouring columns of a block.
/// </summary>
internal sealed unsafe class OddsPass(PackedRows covariates, ValueList<RealVector> logOdds)
{
    private readonly double[][] standard = [.. logOdds.Select(covariates.Design.ToStandard)];
    private readonly RowShares.Builder shares = new(covariates, logOdds.Count + 1);
    private readonly Pack[] ofPack = new Pack[logOdds.Count + 1];

    /// <summary>Fills the columns from the first on with log πₖ(z).</summary>
    [MethodImpl(Lanes.Hot)]
    public void WriteLogs(int start, int count, Scratch block, int first)
    {
        for (var k = 0; k < ofPack.Length; k++)
            block.Column(first + k, Scratch.Padded(count)).Clear();
        for (var k = 1; k < ofPack.Length; k++)
            covariates.Design.Times(standard[k - 1], start, block.Column(first + k, count));

        for (var row = 0; row < count; row += Pack.Count)
        {
            var logs = block.ColumnStart(first) + row;
            for (var k = 0; k < ofPack.Length; k++)
                ofPack[k] = Vector.Load(logs + k * Scratch.Stride);
            var logTotal = Packs.Softmax(ofPack);
            for (var k = 0; k < ofPack.Length; k++)
                Vector.Store(Vector.Load(logs + k * Scratch.Stride) - logTotal, logs + k * Scratch.Stride);
        }
    }

    /// <summary>Takes each row's weight in each alternative from the same columns.</summary>
    public void Accumulate(int start, int count, Scratch block, int first)
    {
        for (var k = 0; k < ofPack.Length; k++)
            shares.Add(k, start, block.Column(first + k, count));
    }

    public PartStatistics Finish() => PartStatistics.Of(shares.Finish());
}
