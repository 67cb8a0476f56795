using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// S = L Lᵀ and S⁻¹ for a dense matrix of up to thousands of rows. All the work is in products of rows, which are taken
/// four by two, so that each value that is loaded serves several times.
/// </summary>
internal sealed unsafe class LargeCholesky
{
    /// <summary>The rows that are worked on together.</summary>
    private const int Side = 4;

    /// <summary>With fewer rows than this, waking a thread costs more than it saves.</summary>
    private const int FewestRowsForThreads = 200;

    private readonly int stride;
    private readonly double[] entries;

    /// <summary>A matrix of zeros. Fill its lower triangle, and then call <see cref="Factor"/>.</summary>
    public LargeCholesky(int size)
    {
        stride = Padded(size);
        entries = new double[stride * stride];
        for (var i = size; i < stride; i++)
            Row(i)[i] = 1;
    }

    public Span<double> Row(int i) => entries.AsSpan(i * stride, stride);

    /// <summary>Overwrites S with L. From a pivot that is not positive on, the diagonal is NaN or zero.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Factor()
    {
        fixed (double* l = entries)
        {
            for (var first = 0; first < stride; first += Side)
            {
                Substitute(l, l + first * stride, from: 0, to: first);
                for (var i = first; i < first + Side; i++)
                for (var j = first; j <= i; j++)
                {
                    var rest = Row(i)[j] - FixedOrderSum.Dot(Row(i)[..j], Row(j)[..j]);
                    Row(i)[j] = i == j ? Math.Sqrt(rest) : rest / Row(j)[j];
                }
            }
        }
    }

    /// <summary>Overwrites x with L⁻ᵀx, for the leading block of L that is as large as x.</summary>
    public void SolveTransposed(Span<double> x)
    {
        for (var i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= Row(i)[i];
            TensorPrimitives.MultiplyAdd(Row(i)[..i], -x[i], x[..i], x[..i]);
        }
    }

    /// <summary>The lower triangle of the inverse of a leading block of S.</summary>
    public LargeCholesky InverseOfLeading(int size, int threads)
    {
        var columns = new LargeCholesky(stride);
        var inverse = new LargeCholesky(stride);
        void ForEachBlock(Action<int> work) =>
            Parallel.For(
                0,
                Padded(size) / Side,
                new()
                {
                    MaxDegreeOfParallelism =
                        size < FewestRowsForThreads ? 1
                        : threads > 0 ? threads
                        : Environment.ProcessorCount,
                },
                block => work(block * Side)
            );

        // Row j becomes column j of L⁻¹, and an entry of S⁻¹ is the product of two of those.
        ForEachBlock(first =>
        {
            for (var j = first; j < first + Side; j++)
                columns.Row(j)[j] = 1;
            fixed (
                double* l = entries,
                    x = columns.entries
            )
                Substitute(l, x + first * stride, from: first, to: Padded(size));
        });
        ForEachBlock(first =>
        {
            var sums = stackalloc double[2 * Side];
            fixed (double* x = columns.entries)
            {
                for (var j = 0; j < first + Side; j += 2)
                {
                    Products(x + first * stride, x + j * stride, first, size, sums);
                    for (var r = 0; r < 2 * Side; r++)
                        inverse.Row(first + r / 2)[j + r % 2] = sums[r];
                }
            }
        });
        return inverse;
    }

    private static int Padded(int size) => (size + Side - 1) / Side * Side;

    /// <summary>
    /// Forward substitution in some columns of four rows x, which are zero before them: x becomes L⁻¹x.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void Substitute(double* l, double* rows, int from, int to)
    {
        var sums = stackalloc double[2 * Side];
        for (var j = from; j < to; j += 2)
        {
            var upper = l + j * stride;
            var lower = upper + stride;
            Products(rows, upper, from, j, sums);
            for (var r = 0; r < Side; r++)
            {
                var x = rows + r * stride;
                x[j] = (x[j] - sums[2 * r]) / upper[j];
                x[j + 1] = (x[j + 1] - sums[2 * r + 1] - x[j] * lower[j]) / lower[j + 1];
            }
        }
    }

    /// <summary>The products of four rows with two others, over some columns.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Products(double* four, double* two, nint from, nint to, double* sums)
    {
        nint step = stride;
        Vector<double> s0 = default,
            s1 = default,
            s2 = default,
            s3 = default,
            s4 = default,
            s5 = default,
            s6 = default,
            s7 = default;
        var k = from;
        for (; k + Vector<double>.Count <= to; k += Vector<double>.Count)
        {
            var first = Vector.Load(two + k);
            var second = Vector.Load(two + step + k);
            Add(Vector.Load(four + k), first, second, ref s0, ref s1);
            Add(Vector.Load(four + step + k), first, second, ref s2, ref s3);
            Add(Vector.Load(four + 2 * step + k), first, second, ref s4, ref s5);
            Add(Vector.Load(four + 3 * step + k), first, second, ref s6, ref s7);
        }

        (sums[0], sums[1], sums[2], sums[3]) = (Vector.Sum(s0), Vector.Sum(s1), Vector.Sum(s2), Vector.Sum(s3));
        (sums[4], sums[5], sums[6], sums[7]) = (Vector.Sum(s4), Vector.Sum(s5), Vector.Sum(s6), Vector.Sum(s7));
        for (; k < to; k++)
        for (var r = 0; r < 2 * Side; r++)
            sums[r] += four[r / 2 * step + k] * two[r % 2 * step + k];
    }

    [MethodImpl(Lanes.Inline)]
    private static void Add(
        Vector<double> x,
        Vector<double> a,
        Vector<double> b,
        ref Vector<double> withA,
        ref Vector<double> withB
    )
    {
        withA = Vector.MultiplyAddEstimate(x, a, withA);
        withB = Vector.MultiplyAddEstimate(x, b, withB);
    }
}
