using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// The t log-densities of some rows, as a function of ν. With δ the squared distance of a row's d observed values, and
/// c the normal log-density at their centre,
/// <code>
/// log f = c + log Γ((ν + d)/2) − log Γ(ν/2) − (d/2) log(ν/2) − ((ν + d)/2) log(1 + δ/ν)
/// </code>
/// </summary>
internal sealed class StudentDistances
{
    private readonly double[] distances;
    private readonly int[] patternOfRow;

    /// <summary>d and c for each pattern of missing values.</summary>
    private readonly (int Observed, double AtCentre)[] patterns;

    /// <param name="rows">The rows.</param>
    /// <param name="normal">The location and the scale.</param>
    public StudentDistances(Dataset rows, NormalParameters normal)
    {
        Formulas.RequireCount(normal.Mean.Count, rows.ColumnCount, "columns");
        (int, double) Of(int[] missing) =>
            (
                rows.ColumnCount - missing.Length,
                new Conditional(normal.Covariance, missing).LogDensity(normal.Mean.AsSpan(), normal.Mean.AsSpan())
            );

        var gaps = Patterns.Of(rows);
        patternOfRow = gaps.OfRow;
        patterns = [.. gaps.Missing.Select(Of)];
        distances = new double[rows.RowCount];

        // The normal log-density is c − δ/2.
        var packed = new PackedNormals([normal], diagonal: false, centres: null);
        using var pass = rows.HasMissing
            ? new IncompleteNormalPass(rows, [normal], packed, Kernel.Best)
            : new NormalPass(rows, packed, Kernel.Best);
        using var block = new Scratch(Scratch.Stride);
        foreach (var (start, count) in Scratch.Blocks(0, rows.RowCount))
        {
            pass.Load(start, count);
            pass.LogDensities([0], block);
            for (var i = 0; i < count; i++)
                distances[start + i] = Math.Max(0, 2 * (patterns[patternOfRow[start + i]].AtCentre - block.At(i, 0)));
        }
    }

    public double[] LogDensities(double nu)
    {
        var constants = Array.ConvertAll(patterns, own =>
            own.AtCentre + GammaSeries.LogGammaRatio(nu / 2, own.Observed / 2.0)
        );
        var logDensities = new double[distances.Length];
        for (var i = 0; i < distances.Length; i++)
            logDensities[i] =
                constants[patternOfRow[i]]
                - (nu + patterns[patternOfRow[i]].Observed) / 2 * SpecialFunctions.Log1p(distances[i] / nu);
        return logDensities;
    }

    /// <summary>The ν of highest weighted likelihood near the current one.</summary>
    public double BestNu(RealVector weights, double current)
    {
        // With u = (ν + d)/(ν + δ), twice a row's slope is log u − u + 1 + ψ((ν + d)/2) − ψ(ν/2) − log(1 + d/ν).
        double Slope(double nu)
        {
            var ofGammas = Array.ConvertAll(patterns, own =>
                GammaSeries.LogLessDigamma(nu / 2) - GammaSeries.LogLessDigamma((nu + own.Observed) / 2)
            );
            var sum = 0.0;
            for (var i = 0; i < distances.Length; i++)
            {
                var d = patterns[patternOfRow[i]].Observed;
                var excess = (d - distances[i]) / (nu + distances[i]);
                var logU = excess > -0.5 ? SpecialFunctions.Log1p(excess) : Math.Log((nu + d) / (nu + distances[i]));
                sum += weights[i] * (ofGammas[patternOfRow[i]] + logU - excess);
            }
            return nu * nu * sum;
        }

        var best = Climb.ToPeak(Slope, current, StudentTails.SmallestNu, StudentTails.LargestNu);
        var jumps = Math.Abs(Math.Log(best / current)) > 1;
        return jumps && weights.Dot(LogDensities(best)) < weights.Dot(LogDensities(current)) ? current : best;
    }
}
