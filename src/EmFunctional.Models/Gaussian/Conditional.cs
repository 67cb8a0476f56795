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
    /// <summary>Room for so many numbers is a few kilobytes, which any stack has.</summary>
    private const int MostOnStack = 512;

    /// <summary>Σ, of all the columns.</summary>
    private readonly Covariance whole;

    /// <summary>The conditional covariance, row after row.</summary>
    private readonly double[] covariance;

    private readonly double logDeterminant;

    /// <param name="whole">Σ.</param>
    /// <param name="missing">The indices of the missing columns, in rising order.</param>
    /// <exception cref="EmException">P_mm is singular to within rounding.</exception>
    [MethodImpl(Lanes.Hot)]
    public unsafe Conditional(Covariance whole, int[] missing)
    {
        this.whole = whole;
        Missing = missing;

        var (d, m) = (whole.Dimension, missing.Length);
        var precision = whole.Precision.AsSpan();
        covariance = new double[m * m];
        for (var a = 0; a < m; a++)
        {
            for (var b = 0; b < m; b++)
                covariance[a * m + b] = precision[missing[a] * d + missing[b]];
        }
        fixed (double* block = covariance)
            logDeterminant = -SmallMatrix.Invert(block, m);

        if (!double.IsFinite(logDeterminant))
            throw new EmException(new EmError.Degenerate("The covariance of some missing values is singular."));
    }

    /// <summary>The indices of the missing columns.</summary>
    public int[] Missing { get; }

    public int ObservedCount => whole.Dimension - Missing.Length;

    /// <summary>The conditional covariance, with a row and a column for each missing value.</summary>
    public RealMatrix Covariance => field ??= RealMatrix.Of(Missing.Length, Missing.Length, covariance);

    /// <summary>−½ log |2π covariance|: the log-density of the missing values at their conditional mean.</summary>
    public double LogDensityAtMode => -0.5 * (Missing.Length * Formulas.LogTwoPi + logDeterminant);

    /// <summary>The log-density of observed values that are at their means.</summary>
    public double LogDensityAtMean =>
        -0.5 * (ObservedCount * Formulas.LogTwoPi + whole.LogDeterminant - logDeterminant);

    /// <summary>The Cholesky factor of the conditional covariance, row after row.</summary>
    private double[] Root => field ??= Roots.Lower(covariance, Missing.Length, (left, _) => left);

    public static int[] MissingIn(RealVector row) =>
        [.. Enumerable.Range(0, row.Count).Where(j => double.IsNaN(row[j]))];

    /// <summary>The slopes, with a column for every column of the row. Those of the missing ones are zero.</summary>
    public RealMatrix Slopes() =>
        -Covariance
        * RealMatrix.Generate(Missing.Length, whole.Dimension, (a, j) =>
            Missing.Contains(j) ? 0 : whole.Precision[Missing[a], j]
        );

    /// <summary>Puts the conditional means into the row.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Fill(Span<double> row, ReadOnlySpan<double> mean)
    {
        var (d, m) = (whole.Dimension, Missing.Length);
        var precision = whole.Precision.AsSpan();
        Span<double> work = d + m <= MostOnStack ? stackalloc double[d + m] : new double[d + m];
        var centred = work[..d];
        var pulls = work[d..];

        // With zeros in the missing places, a whole row of P gives P_mo (x_o − μ_o).
        Subtract(row[..d], mean, centred);
        foreach (var j in Missing)
            centred[j] = 0;
        for (var a = 0; a < m; a++)
            pulls[a] = FixedOrderSum.Dot(precision.Slice(Missing[a] * d, d), centred);

        for (var a = 0; a < m; a++)
            row[Missing[a]] = mean[Missing[a]] - FixedOrderSum.Dot(covariance.AsSpan(a * m, m), pulls);
    }

    /// <summary>
    /// Puts a draw into the row: the conditional mean, plus the Cholesky factor times standard normals.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Draw(Span<double> row, ReadOnlySpan<double> mean, Random random)
    {
        Fill(row, mean);

        var root = Root;

        for (var b = 0; b < Missing.Length; b++)
        {
            var z = MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
            for (var a = b; a < Missing.Length; a++)
                row[Missing[a]] += root[a * Missing.Length + b] * z;
        }
    }

    /// <summary>
    /// The log-density of the observed part, from a row that <see cref="Fill"/> has completed. It uses
    /// f(x_o) = f(x) / f(x_m | x_o), in which the conditional density is at its mode.
    /// </summary>
    public double LogDensity(ReadOnlySpan<double> filled, ReadOnlySpan<double> mean) =>
        LogDensityAtMean - 0.5 * SquaredDistance(filled, mean);

    /// <summary>δ. A row that is filled by its conditional mean is as far away as its observed values are.</summary>
    [MethodImpl(Lanes.Hot)]
    public double SquaredDistance(ReadOnlySpan<double> filled, ReadOnlySpan<double> mean)
    {
        var d = mean.Length;
        var whitener = whole.Whitener.AsSpan();
        Span<double> centred = d <= MostOnStack ? stackalloc double[d] : new double[d];
        Subtract(filled[..d], mean, centred);

        var distance = 0.0;
        for (var i = 0; i < d; i++)
        {
            var z = FixedOrderSum.Dot(whitener.Slice(i * d, i + 1), centred[..(i + 1)]);
            distance += z * z;
        }
        return distance;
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
    public RealMatrix ObservedPrecision()
    {
        var rows = RealMatrix.Generate(Missing.Length, whole.Dimension, (a, j) => whole.Precision[Missing[a], j]);
        return whole.Precision - rows.Transpose() * (Covariance * rows);
    }

    /// <summary>Weighted completions of the row, which have the conditional moments up to the fifth.</summary>
    public IEnumerable<Weighted<RealVector>> Completions(RealVector row, RealVector mean)
    {
        RealVector CompletedAt(RealVector point)
        {
            var filled = row.ToArray();
            Fill(filled, mean.AsSpan());
            for (var a = 0; a < Missing.Length; a++)
                filled[Missing[a]] += FixedOrderSum.Dot(Root.AsSpan(a * point.Count, point.Count), point.AsSpan());
            return filled;
        }

        return SigmaPoints.Normal(Missing.Length).Select(point => Weighted.Of(CompletedAt(point.Value), point.Weight));
    }

    [MethodImpl(Lanes.Inline)]
    private static void Subtract(ReadOnlySpan<double> row, ReadOnlySpan<double> mean, Span<double> centred)
    {
        row.CopyTo(centred);
        VectorLoops.AddMultiple(centred, -1, mean);
    }
}
