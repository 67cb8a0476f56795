namespace EmFunctional.Models;

/// <summary>The noise's term in an E-step: its share times its density.</summary>
/// <param name="noise">The noise.</param>
/// <param name="outcomes">The rows.</param>
/// <param name="arePoints">Whether each row is known to be a point with no missing value.</param>
internal sealed class NoiseDensity(MixtureNoise noise, Outcome[] outcomes, bool arePoints)
{
    private readonly double logShare = BlockPass.Log(noise.Share);

    private readonly double logVolume = noise.LogVolume;

    /// <summary>The range that the box covers in each column.</summary>
    private readonly RealVector ranges = RangesOf(noise, outcomes.Length);

    /// <summary>Fills a column of a block with the term's logarithm.</summary>
    public void Write(int start, int count, Span<double> column)
    {
        column.Fill(logShare - logVolume);
        for (var i = 0; i < count && !arePoints; i++)
            column[i] = logShare + LogDensity(start + i);
    }

    private static RealVector RangesOf(MixtureNoise noise, int columns)
    {
        Formulas.RequireCount(noise.Corner.Count, columns, "columns of noise");
        return RealVector.Generate(columns, j => noise.Edges.Column(j).Sum(Math.Abs));
    }

    /// <summary>
    /// A row with missing values is uniform on the ranges of its observed columns. A value that is known to lie in a
    /// range has the width of that, with an open end at the edge of the box.
    /// </summary>
    private double LogDensity(int row)
    {
        var (ofWidths, ofRanges, isComplete) = (0.0, 0.0, true);
        for (var j = 0; j < outcomes.Length; j++)
        {
            var (lower, upper) = (outcomes[j].Lower[row], outcomes[j].Upper[row]);
            isComplete &= !double.IsNaN(lower);
            if (double.IsNaN(lower))
                continue;

            var width =
                (double.IsInfinity(upper) ? noise.Corner[j] + ranges[j] : upper)
                - (double.IsInfinity(lower) ? noise.Corner[j] : lower);
            ofWidths += lower == upper ? 0 : BlockPass.Log(width);
            ofRanges += Math.Log(ranges[j]);
        }
        return ofWidths - (isComplete ? logVolume : ofRanges);
    }
}
