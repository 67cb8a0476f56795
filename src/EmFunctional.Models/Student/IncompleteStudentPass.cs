using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// The t model's E-step on rows with missing values (Little 1988). The weight u of a row depends only on its d observed
/// values and their squared distance δ. Given u, the missing values are normal with their usual conditional mean and
/// the conditional covariance C/u. With x̂ for the row filled by that mean,
/// <code>
/// E u      = (ν + d)/(ν + δ)
/// E u x    = E u · x̂
/// E u x xᵀ = E u · x̂ x̂ᵀ + C
/// </code>
/// </summary>
internal static class IncompleteStudentPass
{
    /// <summary>Roughly the operations that a row takes for each entry of the scale.</summary>
    private const int WorkPerEntry = 4;

    /// <summary>Roughly the operations that a row takes besides, most of them for its logarithms.</summary>
    private const int WorkPerRow = 100;

    /// <summary>An allowance for the rounding of a row's distance, in units of ε for each column.</summary>
    private const int RoundingPerColumn = 8;

    /// <param name="data">The table.</param>
    /// <param name="rows">Those of its rows to sum. The ones that miss the same columns come together.</param>
    /// <param name="p">The parameters.</param>
    /// <param name="threads">The most threads to use.</param>
    public static Expectation<StudentStatistics> Run(Dataset data, int[] rows, StudentParameters p, int threads)
    {
        var patterns = Patterns.Of(data);

        Expectation<StudentStatistics> OfChunk(int from, int to) => OfRows(data, patterns, rows.AsSpan(from..to), p);

        var work = WorkPerRow + WorkPerEntry * data.ColumnCount * data.ColumnCount;
        return Chunks.Fold(rows.Length, work, OfChunk, Expectation.Merge, threads);
    }

    private static Expectation<StudentStatistics> OfRows(
        Dataset data,
        Patterns patterns,
        ReadOnlySpan<int> rows,
        StudentParameters p
    )
    {
        var sums = new MomentSums(data.ColumnCount);
        var total = (Count: 0.0, Tail: 0.0, LogLikelihood: 0.0, Rounding: 0.0);
        while (!rows.IsEmpty)
        {
            var pattern = patterns.OfRow[rows[0]];
            var alike = 1;
            while (alike < rows.Length && patterns.OfRow[rows[alike]] == pattern)
                alike++;

            var own = AddPattern(data, rows[..alike], new(p.Scale, patterns.Missing[pattern]), p, sums);
            total = (
                total.Count + own.Count,
                total.Tail + own.Tail,
                total.LogLikelihood + own.LogLikelihood,
                total.Rounding + own.Rounding
            );
            rows = rows[alike..];
        }
        return Expectation.Of(
            new StudentStatistics(total.Count, sums.ToMoments(), total.Tail),
            total.LogLikelihood,
            total.Rounding
        );
    }

    /// <summary>Adds the rows of one pattern to the moments, and returns their other sums.</summary>
    private static (double Count, double Tail, double LogLikelihood, double Rounding) AddPattern(
        Dataset data,
        ReadOnlySpan<int> rows,
        Conditional conditional,
        StudentParameters p,
        MomentSums sums
    )
    {
        var nu = p.DegreesOfFreedom;
        var d = conditional.ObservedCount;
        var location = p.Location.AsSpan();
        var filled = new double[data.ColumnCount];

        // With t = 1 + δ/ν, these are Σ 1, Σ log t and Σ (E u − 1).
        var count = 0.0;
        var logs = 0.0;
        var excess = 0.0;

        foreach (var i in rows)
        {
            for (var j = 0; j < filled.Length; j++)
                filled[j] = data[i, j];
            conditional.Fill(filled, location);

            var distance = conditional.SquaredDistance(filled, location);
            var weight = data.Weight(i);
            sums.Add(filled, weight * (nu + d) / (nu + distance));
            count += weight;
            logs += weight * SpecialFunctions.Log1p(distance / nu);
            excess += weight * (d - distance) / (nu + distance);
        }
        sums.AddCovariance(conditional.Missing, conditional.Covariance, count);

        // E log u = logUAtLocation − log t.
        var logUAtLocation = SpecialFunctions.Log1p((double)d / nu) - GammaSeries.LogLessDigamma((nu + d) / 2);
        var tail = count * logUAtLocation - logs - excess;

        // A row's log-density is logConstant − ((ν + d)/2) log t. The constant is the normal's, times a ratio of Γs.
        var logConstant = GammaSeries.LogGammaRatio(nu / 2, d / 2.0) + conditional.LogDensityAtMean;
        var logLikelihood = count * logConstant - (nu + d) / 2 * logs;

        var rounding = Formulas.Epsilon * count * (Math.Abs(logConstant) + RoundingPerColumn * data.ColumnCount);
        return (count, tail, logLikelihood, rounding);
    }
}
