namespace EmFunctional.Models;

/// <summary>
/// The missing columns of a normal row given the others. With P = Σ⁻¹ their covariance is (P_mm)⁻¹ and their mean is
/// μ_m − (P_mm)⁻¹ P_mo (x_o − μ_o), so only the missing block is factored.
/// </summary>
internal sealed class Conditional
{
    private readonly Covariance whole;
    private readonly Covariance? spread;
    private readonly RealMatrix slopes;

    public Conditional(Covariance covariance, int[] missing)
    {
        (whole, Missing) = (covariance, missing);
        var (d, m, p) = (covariance.Dimension, missing.Length, covariance.Precision);
        Observed = [.. Enumerable.Range(0, d).Except(missing)];
        spread =
            m == 0
                ? null
                : EmFunctional
                    .Covariance.FromMatrix(RealMatrix.Generate(m, m, (a, b) => p[missing[a], missing[b]]))
                    .Bind(block => EmFunctional.Covariance.FromMatrix(block.Precision))
                    .OrThrow();
        Covariance = spread?.Matrix ?? RealMatrix.Of(0, 0, []);
        slopes = RealMatrix.Generate(m, Observed.Length, (a, o) =>
            -Enumerable.Range(0, m).Sum(b => Covariance[a, b] * p[missing[b], Observed[o]])
        );
    }

    public int[] Missing { get; }

    public int[] Observed { get; }

    public RealMatrix Covariance { get; }

    public static int[] MissingIn(RealVector row) =>
        [.. Enumerable.Range(0, row.Count).Where(j => double.IsNaN(row[j]))];

    /// <summary>Puts the conditional means into the row.</summary>
    public void Fill(Span<double> row, ReadOnlySpan<double> mean)
    {
        for (var a = 0; a < Missing.Length; a++)
        {
            var shift = 0.0;
            for (var o = 0; o < Observed.Length; o++)
                shift += slopes[a, o] * (row[Observed[o]] - mean[Observed[o]]);
            row[Missing[a]] = mean[Missing[a]] + shift;
        }
    }

    /// <summary>Puts a draw into the row.</summary>
    public void Draw(Span<double> row, ReadOnlySpan<double> mean, Random random)
    {
        Fill(row, mean);
        for (var b = 0; b < Missing.Length; b++)
        {
            var z = MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
            for (var a = b; a < Missing.Length; a++)
                row[Missing[a]] += spread!.Cholesky[a, b] * z;
        }
    }

    /// <summary>The log-density of the observed part, from a filled row: the joint density over the conditional one at its mode.</summary>
    public double LogDensity(ReadOnlySpan<double> filled, ReadOnlySpan<double> mean)
    {
        var (d, distance) = (mean.Length, 0.0);
        var whitener = whole.Whitener.AsSpan();
        for (var i = 0; i < d; i++)
        {
            var z = 0.0;
            for (var j = 0; j <= i; j++)
                z += whitener[i * d + j] * (filled[j] - mean[j]);
            distance += z * z;
        }
        return -0.5
            * (Observed.Length * Formulas.LogTwoPi + whole.LogDeterminant - (spread?.LogDeterminant ?? 0) + distance);
    }

    /// <summary>The conditional covariance among all the columns.</summary>
    public RealMatrix Embedded() =>
        RealMatrix.Generate(whole.Dimension, whole.Dimension, (i, j) =>
            Array.IndexOf(Missing, i) is >= 0 and var a && Array.IndexOf(Missing, j) is >= 0 and var b
                ? Covariance[a, b]
                : 0
        );

    /// <summary>(Σ_oo)⁻¹ among all the columns, zero in the missing ones.</summary>
    public RealMatrix ObservedPrecision() => whole.Precision - whole.Precision * Embedded() * whole.Precision;

    /// <summary>Completed rows that have the conditional moments up to the fifth.</summary>
    public IEnumerable<Weighted<RealVector>> Completions(RealVector row, RealVector mean) =>
        SigmaPoints
            .Normal(Missing.Length)
            .Select(point =>
            {
                var filled = row.ToArray();
                Fill(filled, mean.AsSpan());
                for (var a = 0; a < Missing.Length; a++)
                    filled[Missing[a]] += spread!.Cholesky.Row(a).Dot(point.Value);
                return Weighted.Of((RealVector)filled, point.Weight);
            });
}
