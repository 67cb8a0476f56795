using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// From the log joint densities ℓ of a block to its memberships. With m the largest ℓ in a row and s = Σ exp(ℓ − m),
// the row's memberships are exp(ℓ − m) / s and its log-density is m + log s.
internal sealed unsafe partial class Kernel<T>
{
    /// <summary>
    /// Logarithms are slow, so without weights Σ log s is taken as the logarithm of a product. Each s lies between 1
    /// and k, and a lane multiplies at most 64 of them, which cannot overflow for any k up to 60,000.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    [SkipLocalsInit]
    public override double ToWeightedMemberships(double* joint, int k, int rows, double* weights)
    {
        var maxima = stackalloc double[Scratch.BlockRows];
        Exponentiate(joint, k, rows, maxima);

        // A row's s takes the place of its m, once that has been used.
        var rowSums = maxima;
        T sumOfMaxima = default;
        var productOfSums = T.Of(1);

        for (nint i = 0; i < rows; i += T.Count)
        {
            var sum = T.Load(joint + i);
            for (nint c = 1; c < k; c++)
                sum += T.Load(joint + c * Stride + i);

            var factor = (weights == null ? T.Of(1) : T.Load(weights + i)) / sum;
            for (nint c = 0; c < k; c++)
                (factor * T.Load(joint + c * Stride + i)).Store(joint + c * Stride + i);

            sumOfMaxima += weights == null ? T.Load(maxima + i) : T.Load(weights + i) * T.Load(maxima + i);
            productOfSums *= sum;
            sum.Store(rowSums + i);
        }

        var ofMaxima = sumOfMaxima.Sum();
        var ofSums = weights == null ? T.Log(productOfSums).Sum() : WeightedSumOfLogs(rowSums, weights, rows);
        return ofMaxima + ofSums;
    }

    [MethodImpl(Lanes.Hot)]
    public override void Exponentiate(double* joint, int k, int rows, double* maxima)
    {
        for (nint i = 0; i < rows; i += T.Count)
        {
            var largest = T.Load(joint + i);
            for (nint c = 1; c < k; c++)
                largest = T.Max(largest, T.Load(joint + c * Stride + i));
            largest.Store(maxima + i);
        }

        var end = joint + k * Stride;
        for (var column = joint; column < end; column += Stride)
            ExponentiateColumn(column, maxima, rows);
    }

    [MethodImpl(Lanes.Hot)]
    private static void ExponentiateColumn(double* column, double* maxima, nint rows)
    {
        for (nint i = 0; i < rows; i += T.Count)
            Lanes.Exp(T.Load(column + i) - T.Load(maxima + i)).Store(column + i);
    }

    /// <summary>Σ w log value.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double WeightedSumOfLogs(double* values, double* weights, nint rows)
    {
        T total = default;
        for (nint i = 0; i < rows; i += T.Count)
            total = T.Fma(T.Load(weights + i), T.Log(T.Load(values + i)), total);
        return total.Sum();
    }
}
