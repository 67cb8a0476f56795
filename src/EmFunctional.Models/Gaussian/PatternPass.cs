using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EmFunctional.Models;

/// <summary>
/// The E-step of a normal model with missing values. The residual of a row u is A u, so its density has the quadratic form P = AᵀΣ⁻¹A.
/// The missing values are f = −(P_mm)⁻¹ (P u)_m, and the expected Σ u uᵀ differs from the known one only in their rows and columns.
/// A row therefore costs by the number of values that it misses, and a complete one costs nothing.
/// </summary>
internal static unsafe class PatternPass
{
    /// <param name="table">The rows.</param>
    /// <param name="residual">A, with a row for each response. Its last columns, those of the responses, are the identity.</param>
    /// <param name="covariance">Σ.</param>
    /// <param name="threads">The most threads to use.</param>
    public static Expectation<Moments> Run(PatternTable table, RealMatrix residual, Covariance covariance, int threads)
    {
        var (size, stride) = (table.Size, table.Stride);
        var whitened = covariance.Whitener * residual;
        var form = whitened.Transpose() * whitened;
        var padded = RealMatrix.Generate(size, stride, (i, j) => j < size ? form[i, j] : 0);
        var (added, logDeterminant) = Chunks.Fold(
            table.Groups.Length,
            table.WorkPerGroup,
            (from, to) => Groups(table, padded.AsSpan(), from, to),
            (a, b) => (a.Added + b.Added, a.LogDeterminant + b.LogDeterminant),
            threads
        );

        var raw = RealMatrix.Generate(size, size, (i, j) =>
            table.Known[i * size + j] + added[i * stride + j] + added[j * stride + i]
        );
        var n = raw[0, 0];
        // tr(P · expected Σ u uᵀ) counts one for each missing value beyond the distances of the observed parts.
        var distances = form.Dot(raw) - (n * covariance.Dimension - Responses(table, covariance, n));
        var magnitude = Enumerable.Range(0, size).Sum(j => form[j, j] * raw[j, j]);
        return Expectation.Of(
            Formulas.FromRaw(table.Centre, (i, j) => raw[i, j]),
            -0.5
                * (
                    Responses(table, covariance, n) * Formulas.LogTwoPi
                    + n * covariance.LogDeterminant
                    + logDeterminant
                    + distances
                ),
            4 * Formulas.Epsilon * (magnitude + n * Math.Abs(covariance.LogDeterminant))
        );
    }

    private static double Responses(PatternTable table, Covariance covariance, double n) =>
        table.ObservedValues - n * (table.Size - 1 - covariance.Dimension);

    /// <summary>Returns C, where C + Cᵀ is what the missing values add to Σ u uᵀ, and Σ w log |P_mm|.</summary>
    [MethodImpl(Lanes.Hot)]
    private static (RealVector Added, double LogDeterminant) Groups(
        PatternTable table,
        ReadOnlySpan<double> form,
        int from,
        int to
    )
    {
        var (size, stride) = (table.Size, table.Stride);
        using var scratch = new Scratch(size * stride + 2 * size * size + 2 * size);
        var added = scratch.Start;
        double* inverse = added + size * stride,
            outer = inverse + size * size,
            g = outer + size * size;
        var logDeterminant = 0.0;
        fixed (
            double* p = form,
                rows = table.Rows
        )
        {
            foreach (var (missing, weight, first, last) in table.Groups.AsSpan(from..to))
            {
                var m = missing.Length;
                fixed (int* at = missing)
                {
                    for (var a = 0; a < m; a++)
                    for (var b = 0; b < m; b++)
                        inverse[a * m + b] = p[at[a] * stride + at[b]];
                    logDeterminant += weight * SmallMatrix.Invert(inverse, m);
                    for (var e = 0; e < m * m; e++)
                        outer[e] = weight * inverse[e];
                    for (var r = first; r < last; r++)
                        Row(rows + (nint)r * stride, stride, p, at, m, inverse, outer, g, added);
                    for (var a = 0; a < m; a++)
                    {
                        for (var b = 0; b < a; b++)
                            added[at[a] * stride + at[b]] += outer[a * m + b];
                        added[at[a] * stride + at[a]] += 0.5 * outer[a * m + a];
                    }
                }
            }
        }
        return (RealVector.Of(new ReadOnlySpan<double>(added, size * stride)), logDeterminant);
    }

    [MethodImpl(Lanes.Hot)]
    private static void Row(
        double* u,
        nint stride,
        double* p,
        int* at,
        nint m,
        double* inverse,
        double* outer,
        double* g,
        double* added
    )
    {
        var f = g + m;
        for (nint a = 0; a < m; a++)
        {
            var row = p + at[a] * stride;
            var sum = Vector256<double>.Zero;
            for (nint j = 0; j < stride; j += 4)
                sum = Vector256.MultiplyAddEstimate(Vector256.Load(row + j), Vector256.Load(u + j), sum);
            g[a] = Vector256.Sum(sum);
        }
        for (nint a = 0; a < m; a++)
        {
            var value = 0.0;
            for (nint b = 0; b < m; b++)
                value -= inverse[a * m + b] * g[b];
            f[a] = value;
            for (nint b = 0; b <= a; b++)
                outer[a * m + b] += value * f[b];
            var row = added + at[a] * stride;
            var factor = Vector256.Create(value);
            for (nint j = 0; j < stride; j += 4)
                Vector256.MultiplyAddEstimate(factor, Vector256.Load(u + j), Vector256.Load(row + j)).Store(row + j);
        }
    }
}
