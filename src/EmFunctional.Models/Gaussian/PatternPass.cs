using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EmFunctional.Models;

/// <summary>
/// The E-step of a normal model with missing values, on the rows u of a <see cref="PatternTable"/>. The residual of a
/// complete row is A u, so its density has the quadratic form P = AᵀΣ⁻¹A. For a row that misses the places m, and has
/// zeros there,
/// <code>
/// g = (P u)_m             (m)
/// f = −(P_mm)⁻¹ g         (m), the conditional mean of the missing values
/// V = (P_mm)⁻¹            (m × m), their conditional covariance
/// </code>
/// The expected Σ u uᵀ differs from the known one only in those rows and columns, by f uᵀ + u fᵀ + f fᵀ + w V.
/// A row therefore costs by the number of values that it misses, and a complete one costs nothing.
/// </summary>
internal static unsafe class PatternPass
{
    /// <summary>The log-likelihood's rounding error is taken as this share of the terms that cancel in it.</summary>
    private const double RelativeRounding = 4 * Formulas.Epsilon;

    /// <param name="table">The rows.</param>
    /// <param name="residual">
    /// A, with a row for each response. Its last columns, those of the responses, are the identity.
    /// </param>
    /// <param name="covariance">Σ.</param>
    /// <param name="threads">The most threads to use.</param>
    public static Expectation<Moments> Run(PatternTable table, RealMatrix residual, Covariance covariance, int threads)
    {
        var size = table.Size;
        var stride = table.Stride;

        var whitened = covariance.Whitener * residual;
        var form = whitened.Transpose() * whitened;
        var paddedForm = RealMatrix.Generate(size, stride, (i, j) => j < size ? form[i, j] : 0);

        var (added, missingLogDeterminants) = Chunks.Fold(
            table.Groups.Length,
            table.WorkPerGroup,
            (from, to) => SumGroups(table, paddedForm.AsSpan(), from, to),
            (a, b) => (a.Added + b.Added, a.LogDeterminants + b.LogDeterminants),
            threads
        );

        double Expected(int i, int j) => table.Known[i * size + j] + added[i * stride + j] + added[j * stride + i];
        var crossProducts = RealMatrix.Generate(size, size, Expected);
        var moments = Formulas.MomentsFromCrossProducts(table.Centre, (i, j) => crossProducts[i, j]);

        var n = crossProducts[0, 0];
        var predictors = size - 1 - covariance.Dimension;
        var observedResponses = table.ObservedValues - n * predictors;
        var missingResponses = n * covariance.Dimension - observedResponses;

        // tr(P · expected Σ u uᵀ) is the squared distances of the observed parts, plus one for each missing value.
        var distances = form.Dot(crossProducts) - missingResponses;

        // The observed part of a row has log |Σ_oo| = log |Σ| + log |P_mm|.
        var constants = observedResponses * Formulas.LogTwoPi + n * covariance.LogDeterminant + missingLogDeterminants;
        var logLikelihood = -0.5 * (constants + distances);

        var magnitude = Enumerable.Range(0, size).Sum(j => form[j, j] * crossProducts[j, j]);
        var rounding = RelativeRounding * (magnitude + n * Math.Abs(covariance.LogDeterminant));

        return Expectation.Of(moments, logLikelihood, rounding);
    }

    /// <summary>
    /// For a range of the patterns, returns a matrix C, such that C + Cᵀ is what their missing values add to Σ u uᵀ,
    /// and Σ w log |P_mm|.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static (RealVector Added, double LogDeterminants) SumGroups(
        PatternTable table,
        ReadOnlySpan<double> form,
        int from,
        int to
    )
    {
        var size = table.Size;
        var stride = table.Stride;

        // Room for C, for V, for a pattern's Σ (f fᵀ + w V), and for one row's g and f.
        using var scratch = new Scratch(size * stride + 2 * size * size + 2 * size);
        var added = scratch.Start;
        var covariance = added + size * stride;
        var secondMoments = covariance + size * size;
        var work = secondMoments + size * size;

        var logDeterminants = 0.0;
        fixed (double* p = form)
        fixed (double* rows = table.Rows)
        {
            foreach (var group in table.Groups.AsSpan(from..to))
            {
                var m = group.Missing.Length;
                fixed (int* missing = group.Missing)
                {
                    CopyMissingBlock(p, stride, missing, m, covariance);
                    logDeterminants += group.Weight * SmallMatrix.Invert(covariance, m);

                    for (var entry = 0; entry < m * m; entry++)
                        secondMoments[entry] = group.Weight * covariance[entry];

                    for (var row = group.From; row < group.To; row++)
                    {
                        var u = rows + (nint)row * stride;
                        AddRow(u, stride, p, missing, m, covariance, secondMoments, work, added);
                    }

                    AddHalfOfBlock(secondMoments, missing, m, added, stride);
                }
            }
        }
        return (RealVector.Of(new ReadOnlySpan<double>(added, size * stride)), logDeterminants);
    }

    /// <summary>block = P_mm.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void CopyMissingBlock(double* p, int stride, int* missing, int m, double* block)
    {
        for (var a = 0; a < m; a++)
        {
            for (var b = 0; b < m; b++)
                block[a * m + b] = p[missing[a] * stride + missing[b]];
        }
    }

    /// <summary>
    /// Adds a block's lower triangle and half its diagonal to C, so that C + Cᵀ gains the whole block.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private static void AddHalfOfBlock(double* block, int* missing, int m, double* added, int stride)
    {
        for (var a = 0; a < m; a++)
        {
            for (var b = 0; b < a; b++)
                added[missing[a] * stride + missing[b]] += block[a * m + b];

            added[missing[a] * stride + missing[a]] += 0.5 * block[a * m + a];
        }
    }

    /// <summary>Finds one row's f, and adds f uᵀ to C and the lower triangle of f fᵀ to the second moments.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void AddRow(
        double* u,
        nint stride,
        double* p,
        int* missing,
        nint m,
        double* covariance,
        double* secondMoments,
        double* work,
        double* added
    )
    {
        var g = work;
        var f = work + m;

        for (nint a = 0; a < m; a++)
            g[a] = Dot(p + missing[a] * stride, u, stride);

        for (nint a = 0; a < m; a++)
        {
            var mean = 0.0;
            for (nint b = 0; b < m; b++)
                mean -= covariance[a * m + b] * g[b];
            f[a] = mean;

            for (nint b = 0; b <= a; b++)
                secondMoments[a * m + b] += mean * f[b];

            AddMultiple(added + missing[a] * stride, mean, u, stride);
        }
    }

    /// <summary>x · y, for a length that fills whole registers.</summary>
    [MethodImpl(Lanes.Inline)]
    private static double Dot(double* x, double* y, nint length)
    {
        var sum = Vector256<double>.Zero;
        for (nint j = 0; j < length; j += PatternTable.RegisterWidth)
            sum = Vector256.MultiplyAddEstimate(Vector256.Load(x + j), Vector256.Load(y + j), sum);
        return Vector256.Sum(sum);
    }

    /// <summary>target += factor · x, for a length that fills whole registers.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void AddMultiple(double* target, double factor, double* x, nint length)
    {
        var c = Vector256.Create(factor);
        for (nint j = 0; j < length; j += PatternTable.RegisterWidth)
            Vector256.MultiplyAddEstimate(c, Vector256.Load(x + j), Vector256.Load(target + j)).Store(target + j);
    }
}
