using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>The t model's E-step. With δ the Mahalanobis distance, E u = (ν + d)/(ν + δ) and E log u = ψ((ν + d)/2) − log((ν + δ)/2).</summary>
internal static class StudentPass
{
    public static Expectation<StudentStatistics> Run(
        Dataset data,
        double count,
        StudentParameters p,
        Kernel kernel,
        int threads
    )
    {
        var (d, nu) = (data.ColumnCount, p.DegreesOfFreedom);
        Formulas.Expect(p.Location.Count, d, "columns");
        (Moments Moments, double Logs) Fold(double work, Func<int, int, (Moments, double)> chunk) =>
            Chunks.Fold(data.RowCount, work, chunk, (a, b) => (a.Item1.Merge(b.Item1), a.Item2 + b.Item2), threads);
        (Moments Moments, double Logs) General(RealVector centre)
        {
            var packed = new PackedNormals([new(p.Location, p.Scale)], diagonal: false, [centre]);
            return Fold(100 + d * d, (from, to) => Blocks(data, packed, nu, kernel, from, to));
        }

        // The products lose log(1 + δ/ν) to rounding where ν is large, and overflow on wild outliers.
        var fused = d == 1 && data.Weights is null && nu < 1000;
        var (moments, logs) = fused
            ? Fold(4, (from, to) => Column(data.Columns[0].AsSpan()[from..to], p, kernel))
            : General(p.Location);
        if (fused && !(double.IsFinite(logs) && logs < 20 * count && double.IsFinite(moments.Scatter[0, 0])))
            (moments, logs) = General(p.Location);
        if (PackedNormals.LostDigits(moments, p.Location))
            (moments, logs) = General(moments.Mean);

        var weighted = moments.Scale((nu + d) / nu);
        var constant = LogGammaRatio(nu / 2, d / 2.0) - 0.5 * (d * Formulas.LogTwoPi + p.Scale.LogDeterminant);
        var tail = count * (Math.Log((nu + d) / nu) - LogLessDigamma((nu + d) / 2)) - logs + (count - weighted.Weight);
        return Expectation.Of(
            new StudentStatistics(count, weighted, tail),
            count * constant - (nu + d) / 2 * logs,
            Formulas.Epsilon * count * (Math.Abs(constant) + (fused ? nu : 0) + 8 * d)
        );
    }

    /// <summary>log x − ψ(x), without cancellation for large x.</summary>
    public static double LogLessDigamma(double x) =>
        x < 100
            ? Math.Log(x) - SpecialFunctions.DiGamma(x)
            : 1 / (2 * x) + 1 / (12 * x * x) - 1 / (120 * Math.Pow(x, 4)) + 1 / (252 * Math.Pow(x, 6));

    /// <summary>ψ′(x), which MathNet lacks.</summary>
    public static double Trigamma(double x) =>
        x < 20
            ? 1 / (x * x) + Trigamma(x + 1)
            : 1 / x
                + 1 / (2 * x * x)
                + 1 / (6 * Math.Pow(x, 3))
                - 1 / (30 * Math.Pow(x, 5))
                + 1 / (42 * Math.Pow(x, 7))
                - 1 / (30 * Math.Pow(x, 9));

    /// <summary>log Γ(x) − (x − ½) log x + x − ½ log 2π, the error of Stirling's formula.</summary>
    public static double Stirling(double x) =>
        x < 20
            ? SpecialFunctions.GammaLn(x) - (x - 0.5) * Math.Log(x) + x - Formulas.LogTwoPi / 2
            : 1 / (12 * x)
                - 1 / (360 * Math.Pow(x, 3))
                + 1 / (1260 * Math.Pow(x, 5))
                - 1 / (1680 * Math.Pow(x, 7))
                + 1 / (1188 * Math.Pow(x, 9));

    /// <summary>log Γ(x + h) − log Γ(x) − h log x.</summary>
    private static double LogGammaRatio(double x, double h) =>
        (x + h - 0.5) * SpecialFunctions.Log1p(h / x) - h + Stirling(x + h) - Stirling(x);

    private static (Moments, double) Column(ReadOnlySpan<double> x, StudentParameters p, Kernel kernel)
    {
        var (weight, first, second, logs) = kernel.Student(x, p.Location[0], 1 / (p.DegreesOfFreedom * p.Scale[0, 0]));
        return (
            new(weight, [p.Location[0] + first / weight], RealMatrix.FromDiagonal([second - first * (first / weight)])),
            logs
        );
    }

    private static (Moments, double) Blocks(
        Dataset data,
        PackedNormals packed,
        double nu,
        Kernel kernel,
        int from,
        int to
    )
    {
        using var pass = new NormalPass(data, packed, kernel);
        using var block = new Scratch(Scratch.Stride);
        var logs = 0.0;
        for (; from < to; from += Scratch.Block)
        {
            var count = Math.Min(Scratch.Block, to - from);
            pass.Load(from, count);
            pass.LogDensities([-packed.Constants[0]], block);
            var column = block.Column(0, Scratch.Padded(count));
            var own = 0.0;
            for (var i = 0; i < count; i++)
            {
                var (ratio, weight) = (-2 * column[i] / nu, data.Weight(from + i));
                var u = 1 + ratio;
                own += weight * (Math.Log(u) + (ratio - (u - 1)) / u);
                column[i] = weight / u;
            }
            logs += own;
            column[count..].Clear();
            pass.Accumulate(block);
        }
        return (pass.Finish()[0], logs);
    }
}
