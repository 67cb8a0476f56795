namespace EmFunctional.Models;

/// <summary>
/// The t model's E-step on complete rows. With δ a row's squared Mahalanobis distance, E u = (ν + d)/(ν + δ) and
/// E log u = ψ((ν + d)/2) − log((ν + δ)/2). Both depend on the row only through t = 1 + δ/ν, so the pass sums the
/// moments weighted by 1/t, and log t.
/// </summary>
internal static class StudentPass
{
    /// <summary>
    /// The one-column kernel multiplies the t's to save logarithms, which loses log t to rounding where ν is large.
    /// </summary>
    private const double LargestNuForProducts = 1000;

    /// <summary>A mean log t above this is a sign of wild outliers, on which the products can overflow.</summary>
    private const double LargestMeanLogForProducts = 20;

    /// <summary>Roughly the operations that the one-column kernel spends on a row.</summary>
    private const double OneColumnWork = 4;

    /// <summary>Roughly the operations that the general pass spends on a row, besides the d² of its distance.</summary>
    private const int GeneralWork = 100;

    /// <summary>An allowance for the rounding of a row's distance, in units of ε for each column.</summary>
    private const int RoundingPerColumn = 8;

    public static Expectation<StudentStatistics> Run(
        Dataset data,
        double count,
        StudentParameters p,
        Kernel kernel,
        int threads
    )
    {
        var d = data.ColumnCount;
        var nu = p.DegreesOfFreedom;
        Formulas.RequireCount(p.Location.Count, d, "columns");

        var usesProducts = d == 1 && data.Weights is null && nu < LargestNuForProducts;
        var sums = usesProducts
            ? SumOneColumn(data, p, kernel, threads)
            : SumAbout(p.Location, data, p, kernel, threads);
        if (usesProducts && !ProductsHeld(sums, count))
            sums = SumAbout(p.Location, data, p, kernel, threads);
        if (PackedNormals.LostDigits(sums.Moments, p.Location))
            sums = SumAbout(sums.Moments.Mean, data, p, kernel, threads);

        // E u = ((ν + d)/ν) / t, and E log u = logUAtLocation − log t.
        var weighted = sums.Moments.Scale((nu + d) / nu);
        var logUAtLocation = Math.Log((nu + d) / nu) - GammaSeries.LogLessDigamma((nu + d) / 2);
        var tail = count * logUAtLocation - sums.Logs + (count - weighted.Weight);

        // A row's log-density is logConstant − ((ν + d)/2) log t.
        var logGammas = GammaSeries.LogGammaRatio(nu / 2, d / 2.0);
        var logConstant = logGammas - 0.5 * (d * Formulas.LogTwoPi + p.Scale.LogDeterminant);
        var logLikelihood = count * logConstant - (nu + d) / 2 * sums.Logs;

        var lostInProducts = usesProducts ? nu : 0;
        var rounding = Formulas.Epsilon * count * (Math.Abs(logConstant) + lostInProducts + RoundingPerColumn * d);
        return Expectation.Of(new StudentStatistics(count, weighted, tail), logLikelihood, rounding);
    }

    private static bool ProductsHeld(Totals sums, double count) =>
        double.IsFinite(sums.Logs)
        && sums.Logs < LargestMeanLogForProducts * count
        && double.IsFinite(sums.Moments.Scatter[0, 0]);

    /// <summary>The fast pass, for one column with no weights.</summary>
    private static Totals SumOneColumn(Dataset data, StudentParameters p, Kernel kernel, int threads)
    {
        Totals SumChunk(int from, int to)
        {
            var x = data.Columns[0].AsSpan()[from..to];
            var location = p.Location[0];
            var (weight, first, second, logs) = kernel.StudentSums(
                x,
                location,
                1 / (p.DegreesOfFreedom * p.Scale[0, 0])
            );

            var shift = first / weight;
            var scatter = RealMatrix.FromDiagonal([second - first * shift]);
            return new Totals(new Moments(weight, [location + shift], scatter), logs);
        }

        return Chunks.Fold(data.RowCount, OneColumnWork, SumChunk, Totals.Merge, threads);
    }

    /// <summary>The general pass. It sums the moments about a centre, which should be near their mean.</summary>
    private static Totals SumAbout(RealVector centre, Dataset data, StudentParameters p, Kernel kernel, int threads)
    {
        var packed = new PackedNormals([new(p.Location, p.Scale)], diagonal: false, [centre]);
        var work = GeneralWork + data.ColumnCount * data.ColumnCount;
        Totals SumChunk(int from, int to) => SumBlocks(data, packed, p.DegreesOfFreedom, kernel, from, to);

        return Chunks.Fold(data.RowCount, work, SumChunk, Totals.Merge, threads);
    }

    private static Totals SumBlocks(Dataset data, PackedNormals packed, double nu, Kernel kernel, int from, int to)
    {
        using var pass = new NormalPass(data, packed, kernel);
        using var block = new Scratch(Scratch.Stride);
        var logs = 0.0;

        for (var first = from; first < to; first += Scratch.BlockRows)
        {
            var count = Math.Min(Scratch.BlockRows, to - first);
            pass.Load(first, count);

            // The normal log-density less its constant is −δ/2. The loop turns each into the row's weight.
            pass.LogDensities([-packed.Constants[0]], block);
            var column = block.Column(0, Scratch.Padded(count));

            var blockLogs = 0.0;
            for (var i = 0; i < count; i++)
            {
                var ratio = -2 * column[i] / nu;
                var weight = data.Weight(first + i);
                var t = 1 + ratio;

                // The second term restores what rounding took from the ratio when 1 was added.
                var logT = Math.Log(t) + (ratio - (t - 1)) / t;
                blockLogs += weight * logT;
                column[i] = weight / t;
            }
            logs += blockLogs;

            column[count..].Clear();
            pass.Accumulate(block);
        }

        return new Totals(pass.ToMoments()[0], logs);
    }

    /// <param name="Moments">The moments of the rows, each weighted by 1/t.</param>
    /// <param name="Logs">Σ log t.</param>
    private readonly record struct Totals(Moments Moments, double Logs)
    {
        public static Totals Merge(Totals a, Totals b) => new(a.Moments.Merge(b.Moments), a.Logs + b.Logs);
    }
}
