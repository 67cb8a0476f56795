using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// Weighted sums and cross-products of a block. Each sum stays a whole register until the chunk ends.
internal sealed unsafe partial class Kernel<T>
{
    /// <summary>With y = √r (x − c) the scatter is Σ y yᵀ, so one array serves as both factors. The tiles' order is <see cref="Tiles.Order"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public override void Scatter(double* x, int d, int rows, double* centre, double* r, double* work, double* sums)
    {
        var root = work + d * Stride;
        for (nint i = 0; i < rows; i += T.Count)
            T.Sqrt(T.Load(r + i)).Store(root + i);
        for (nint j = 0; j < d; j += 4, sums += 4 * T.Count)
            Weigh(x + j * Stride, rows, centre + j, root, work + j * Stride, sums);
        for (nint a = 0; a < d; a += 4)
        {
            for (nint b = 0; b < a; b += 2, sums += 8 * T.Count)
                Rectangle(work + a * Stride, work + b * Stride, rows, sums);
            Triangle(work + a * Stride, rows, sums);
            sums += 10 * T.Count;
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void DiagonalScatter(double* x, int d, int rows, double* centre, double* r, double* sums)
    {
        for (nint j = 0; j < d; j++, x += Stride)
        {
            T c = T.Of(centre[j]),
                first0 = default,
                first1 = default,
                second0 = default,
                second1 = default;
            for (nint i = 0; i < rows; i += 2 * T.Count)
            {
                T x0 = T.Load(x + i) - c,
                    x1 = T.Load(x + i + T.Count) - c;
                T w0 = T.Load(r + i) * x0,
                    w1 = T.Load(r + i + T.Count) * x1;
                first0 += w0;
                second0 = T.Fma(w0, x0, second0);
                first1 += w1;
                second1 = T.Fma(w1, x1, second1);
            }
            Add(sums, j, first0 + first1);
            Add(sums, d + j, second0 + second1);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override double Sum(double* column, int rows)
    {
        T even = default,
            odd = default;
        for (nint i = 0; i < rows; i += 2 * T.Count)
            (even, odd) = (even + T.Load(column + i), odd + T.Load(column + i + T.Count));
        return (even + odd).Sum();
    }

    [MethodImpl(Lanes.Hot)]
    public override void Reduce(double* registers, int count)
    {
        for (nint i = 0; i < count; i++)
            registers[i] = T.Load(registers + i * T.Count).Sum();
    }

    [MethodImpl(Lanes.Inline)]
    private static void Add(double* sums, nint register, T value) =>
        (T.Load(sums + register * T.Count) + value).Store(sums + register * T.Count);

    [MethodImpl(Lanes.Hot)]
    private static void Weigh(double* x, nint rows, double* centre, double* root, double* y, double* sums)
    {
        T c0 = T.Of(centre[0]),
            c1 = T.Of(centre[1]),
            c2 = T.Of(centre[2]),
            c3 = T.Of(centre[3]),
            s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        for (nint i = 0; i < rows; i += T.Count)
        {
            T w = T.Load(root + i),
                v;
            v = w * (T.Load(x + i) - c0);
            v.Store(y + i);
            s0 = T.Fma(w, v, s0);
            v = w * (T.Load(x + i + Stride) - c1);
            v.Store(y + i + Stride);
            s1 = T.Fma(w, v, s1);
            v = w * (T.Load(x + i + 2 * Stride) - c2);
            v.Store(y + i + 2 * Stride);
            s2 = T.Fma(w, v, s2);
            v = w * (T.Load(x + i + 3 * Stride) - c3);
            v.Store(y + i + 3 * Stride);
            s3 = T.Fma(w, v, s3);
        }
        Add(sums, 0, s0);
        Add(sums, 1, s1);
        Add(sums, 2, s2);
        Add(sums, 3, s3);
    }

    [MethodImpl(Lanes.Hot)]
    private static void Rectangle(double* a, double* b, nint rows, double* sums)
    {
        T s0 = default,
            s1 = default,
            s2 = default,
            s3 = default,
            s4 = default,
            s5 = default,
            s6 = default,
            s7 = default;
        for (var end = a + rows; a < end; a += T.Count, b += T.Count)
        {
            T b0 = T.Load(b),
                b1 = T.Load(b + Stride),
                v;
            v = T.Load(a);
            s0 = T.Fma(v, b0, s0);
            s1 = T.Fma(v, b1, s1);
            v = T.Load(a + Stride);
            s2 = T.Fma(v, b0, s2);
            s3 = T.Fma(v, b1, s3);
            v = T.Load(a + 2 * Stride);
            s4 = T.Fma(v, b0, s4);
            s5 = T.Fma(v, b1, s5);
            v = T.Load(a + 3 * Stride);
            s6 = T.Fma(v, b0, s6);
            s7 = T.Fma(v, b1, s7);
        }
        Add(sums, 0, s0);
        Add(sums, 1, s1);
        Add(sums, 2, s2);
        Add(sums, 3, s3);
        Add(sums, 4, s4);
        Add(sums, 5, s5);
        Add(sums, 6, s6);
        Add(sums, 7, s7);
    }

    [MethodImpl(Lanes.Hot)]
    private static void Triangle(double* a, nint rows, double* sums)
    {
        T s0 = default,
            s1 = default,
            s2 = default,
            s3 = default,
            s4 = default,
            s5 = default,
            s6 = default,
            s7 = default,
            s8 = default,
            s9 = default;
        for (var end = a + rows; a < end; a += T.Count)
        {
            T a0 = T.Load(a),
                a1 = T.Load(a + Stride),
                a2 = T.Load(a + 2 * Stride),
                a3 = T.Load(a + 3 * Stride);
            s0 = T.Fma(a0, a0, s0);
            s1 = T.Fma(a1, a0, s1);
            s2 = T.Fma(a1, a1, s2);
            s3 = T.Fma(a2, a0, s3);
            s4 = T.Fma(a2, a1, s4);
            s5 = T.Fma(a2, a2, s5);
            s6 = T.Fma(a3, a0, s6);
            s7 = T.Fma(a3, a1, s7);
            s8 = T.Fma(a3, a2, s8);
            s9 = T.Fma(a3, a3, s9);
        }
        Add(sums, 0, s0);
        Add(sums, 1, s1);
        Add(sums, 2, s2);
        Add(sums, 3, s3);
        Add(sums, 4, s4);
        Add(sums, 5, s5);
        Add(sums, 6, s6);
        Add(sums, 7, s7);
        Add(sums, 8, s8);
        Add(sums, 9, s9);
    }
}

internal static class Tiles
{
    /// <summary>The entries of the lower triangle, in the order in which <see cref="Kernel.Scatter"/> stores them.</summary>
    public static IEnumerable<(int Row, int Column)> Order(int d)
    {
        for (var a = 0; a < d; a += 4)
        {
            for (var b = 0; b < a; b += 2)
            for (var i = 0; i < 8; i++)
                yield return (a + i / 2, b + i % 2);
            for (var i = 0; i < 4; i++)
            for (var j = 0; j <= i; j++)
                yield return (a + i, a + j);
        }
    }
}
