namespace EmFunctional.Models;

/// <summary>The noise's term in a mixture's E-step: its share times its density.</summary>
internal sealed class NoiseDensity(MixtureNoise noise)
{
    private readonly double logShare = BlockPass.Log(noise.Share);

    private readonly double logVolume = noise.LogVolume;

    /// <summary>The logarithm of the range that the box covers in each column.</summary>
    private readonly RealVector logRanges = RealVector.Generate(noise.Corner.Count, j =>
        Math.Log(noise.Edges.Column(j).Sum(Math.Abs))
    );

    /// <summary>
    /// Fills a column of a block with the term's logarithm. A row with missing values has the uniform density on the
    /// ranges of its observed columns.
    /// </summary>
    public void Write(Dataset table, int start, int count, Scratch block, int column)
    {
        var output = block.Column(column, Scratch.Padded(count));
        output.Fill(logShare - logVolume);
        if (!table.HasMissing)
            return;

        for (var i = 0; i < count; i++)
        {
            var row = table.Row(start + i);
            if (row.Any(double.IsNaN))
                output[i] = logShare - logRanges.Where((_, j) => !double.IsNaN(row[j])).Sum();
        }
    }
}
