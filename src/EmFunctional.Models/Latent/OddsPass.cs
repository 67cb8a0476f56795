using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pack = System.Numerics.Vector<double>;

namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over the covariates of some odds. Its k alternatives have neighbouring columns of a block.
/// </summary>
internal sealed class OddsPass(PackedRows covariates, ValueList<RealVector> logOdds)
{
    private readonly double[][] standard = [.. logOdds.Select(covariates.Design.ToStandard)];
    private readonly RowShares.Builder shares = new(covariates, logOdds.Count + 1);
    private readonly Pack[] ofPack = new Pack[logOdds.Count + 1];

    /// <summary>Fills the columns from the first on with log πₖ(z).</summary>
    [MethodImpl(Lanes.Hot)]
    public void WriteLogs(int start, int count, Scratch block, int first)
    {
        Span<Pack> Column(int k) => MemoryMarshal.Cast<double, Pack>(block.Column(first + k, Scratch.Padded(count)));

        for (var k = 0; k < ofPack.Length; k++)
            Column(k).Clear();
        for (var k = 1; k < ofPack.Length; k++)
            covariates.Design.Times(standard[k - 1], start, block.Column(first + k, count));

        for (var pack = 0; pack < Packs.For(count); pack++)
        {
            for (var k = 0; k < ofPack.Length; k++)
                ofPack[k] = Column(k)[pack];

            var logTotal = Packs.Softmax(ofPack);
            for (var k = 0; k < ofPack.Length; k++)
                Column(k)[pack] -= logTotal;
        }
    }

    /// <summary>Takes each row's weight in each alternative from the same columns.</summary>
    public void Accumulate(int start, int count, Scratch block, int first)
    {
        for (var k = 0; k < ofPack.Length; k++)
            shares.Add(k, start, block.Column(first + k, count));
    }

    public Sums Finish() => Sums.Of(shares.Finish());
}
