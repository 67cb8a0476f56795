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

        Expectation<StudentStatistics> OfChunk(int from, int to) =>
            rows[from..to]
                .GroupBy(row => patterns.OfRow[row])
                .Select(alike => OfPattern(data, alike, new Conditional(p.Scale, patterns.Missing[alike.Key]), p))
                .Aggregate(Expectation.Merge);

        var work = WorkPerRow + WorkPerEntry * data.ColumnCount * data.ColumnCount;
        return Chunks.Fold(rows.Length, work, OfChunk, Expectation.Merge, threads);
    }

    private static Expectation<StudentStatistics> OfPattern(
        Dataset data,
        IEnumerable<int> rows,
        Conditional conditional,
        StudentParameters p
    )
    {
        var nu = p.DegreesOfFreedom;
        var d = conditional.Observed.Length;
        var location = p.Location.AsSpan();
        var filled = new double[data.ColumnCount];
        var sums = new MomentSums(data.ColumnCount);

        // With t = 1 + δ/ν, these are Σ 1, Σ log t and Σ (E u − 1).
        var count = 0.0;
        var logs = 0.0;
        var excess = 0.0;

        foreach (var i in rows)
        {
            for (var j = 0; j < filled.Length; j++)
                filled[j] = data[i, j];
            conditional.Fill(filled, location);

            var distance = SquaredDistance(filled, p);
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
        var logConstant = GammaSeries.LogGammaRatio(nu / 2, d / 2.0) + conditional.LogDensity(location, location);
        var logLikelihood = count * logConstant - (nu + d) / 2 * logs;

        var rounding = Formulas.Epsilon * count * (Math.Abs(logConstant) + RoundingPerColumn * data.ColumnCount);
        return Expectation.Of(new StudentStatistics(count, sums.ToMoments(), tail), logLikelihood, rounding);
    }

    /// <summary>δ. A row that is filled by its conditional mean is as far away as its observed values are.</summary>
    private static double SquaredDistance(ReadOnlySpan<double> filled, StudentParameters p)
    {
        var whitener = p.Scale.Whitener.AsSpan();
        var location = p.Location.AsSpan();

        var distance = 0.0;
        for (var i = 0; i < filled.Length; i++)
        {
            var z = 0.0;
            for (var j = 0; j <= i; j++)
                z += whitener[i * filled.Length + j] * (filled[j] - location[j]);
            distance += z * z;
        }
        return distance;
    }
}
