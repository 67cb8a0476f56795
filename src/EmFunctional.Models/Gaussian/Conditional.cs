using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The distribution of a normal row's missing columns m, given its observed columns o. With the precision P = Σ⁻¹,
/// <code>
/// covariance = (P_mm)⁻¹
/// slopes     = −(P_mm)⁻¹ P_mo
/// mean       = μ_m + slopes · (x_o − μ_o)
/// </code>
/// so only the missing block is factored.
/// </summary>
internal sealed class Conditional
{
    /// <summary>Σ, of all the columns.</summary>
    private readonly Covariance whole;

    /// <summary>The conditional covariance with its factors, or null when nothing is missing.</summary>
    private readonly Covariance? factored;

    private readonly RealMatrix slopes;

    public Conditional(Covariance covariance, int[] missing)
    {
        whole = covariance;
        Missing = missing;
        Observed = [.. Enumerable.Range(0, covariance.Dimension).Except(missing)];

        var precision = covariance.Precision;
        factored = missing.Length == 0 ? null : InverseOfBlock(precision, missing);
        Covariance = factored?.Matrix ?? RealMatrix.Of(0, 0, []);

        double Slope(int a, int o) =>
            -Enumerable.Range(0, missing.Length).Sum(b => Covariance[a, b] * precision[missing[b], Observed[o]]);
        slopes = RealMatrix.Generate(missing.Length, Observed.Length, Slope);
        LogDensityAtMode = -0.5 * (missing.Length * Formulas.LogTwoPi + (factored?.LogDeterminant ?? 0));
    }

    /// <summary>The indices of the missing columns.</summary>
    public int[] Missing { get; }

    /// <summary>The indices of the others.</summary>
    public int[] Observed { get; }

    /// <summary>The conditional covariance, with a row and a column for each missing value.</summary>
    public RealMatrix Covariance { get; }

    /// <summary>−½ log |2π covariance|: the log-density of the missing values at their conditional mean.</summary>
    public double LogDensityAtMode { get; }

    public static int[] MissingIn(RealVector row) =>
        [.. Enumerable.Range(0, row.Count).Where(j => double.IsNaN(row[j]))];

    /// <summary>Puts the conditional means into the row.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Fill(Span<double> row, ReadOnlySpan<double> mean)
    {
        var observed = Observed;
        for (var a = 0; a < Missing.Length; a++)
        {
            var ofColumn = slopes.AsSpan().Slice(a * observed.Length, observed.Length);
            var shift = 0.0;
            for (var o = 0; o < observed.Length; o++)
                shift += ofColumn[o] * (row[observed[o]] - mean[observed[o]]);

            row[Missing[a]] = mean[Missing[a]] + shift;
        }
    }

    /// <summary>
    /// Puts a draw into the row: the conditional mean, plus the Cholesky factor times standard normals.
    /// </summary>
    public void Draw(Span<double> row, ReadOnlySpan<double> mean, Random random)
    {
        Fill(row, mean);

        for (var b = 0; b < Missing.Length; b++)
        {
            var z = MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
            for (var a = b; a < Missing.Length; a++)
                row[Missing[a]] += factored!.Cholesky[a, b] * z;
        }
    }

    /// <summary>
    /// The log-density of the observed part, from a row that <see cref="Fill"/> has completed. It uses
    /// f(x_o) = f(x) / f(x_m | x_o), in which the conditional density is at its mode.
    /// </summary>
    public double LogDensity(ReadOnlySpan<double> filled, ReadOnlySpan<double> mean)
    {
        var d = mean.Length;
        var whitener = whole.Whitener.AsSpan();

        var distance = 0.0;
        for (var i = 0; i < d; i++)
        {
            var z = 0.0;
            for (var j = 0; j <= i; j++)
                z += whitener[i * d + j] * (filled[j] - mean[j]);
            distance += z * z;
        }

        var conditionalLogDeterminant = factored?.LogDeterminant ?? 0;
        var constant = Observed.Length * Formulas.LogTwoPi + whole.LogDeterminant - conditionalLogDeterminant;
        return -0.5 * (constant + distance);
    }

    /// <summary>The conditional covariance as a matrix over all the columns, with zeros in the observed ones.</summary>
    public RealMatrix CovarianceOfRow()
    {
        double Entry(int i, int j)
        {
            var a = Array.IndexOf(Missing, i);
            var b = Array.IndexOf(Missing, j);
            return a >= 0 && b >= 0 ? Covariance[a, b] : 0;
        }

        return RealMatrix.Generate(whole.Dimension, whole.Dimension, Entry);
    }

    /// <summary>(Σ_oo)⁻¹ as a matrix over all the columns, with zeros in the missing ones.</summary>
    public RealMatrix ObservedPrecision() => whole.Precision - whole.Precision * CovarianceOfRow() * whole.Precision;

    /// <summary>Weighted completions of the row, which have the conditional moments up to the fifth.</summary>
    public IEnumerable<Weighted<RealVector>> Completions(RealVector row, RealVector mean)
    {
        RealVector CompletedAt(RealVector point)
        {
            var filled = row.ToArray();
            Fill(filled, mean.AsSpan());
            for (var a = 0; a < Missing.Length; a++)
                filled[Missing[a]] += factored!.Cholesky.Row(a).Dot(point);
            return filled;
        }

        return SigmaPoints.Normal(Missing.Length).Select(point => Weighted.Of(CompletedAt(point.Value), point.Weight));
    }

    /// <summary>(P_mm)⁻¹.</summary>
    private static Covariance InverseOfBlock(RealMatrix precision, int[] missing)
    {
        var block = RealMatrix.Generate(missing.Length, missing.Length, (a, b) => precision[missing[a], missing[b]]);
        var inverse = EmFunctional.Covariance.FromMatrix(block).OrThrow().Precision;
        return EmFunctional.Covariance.FromMatrix(inverse).OrThrow();
    }
}
