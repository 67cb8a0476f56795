using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// Weighted sums and cross-products of a block. Each sum stays a whole register, with a part of it in each lane, until
// the chunk ends and Reduce adds the lanes up.
internal sealed unsafe partial class Kernel<T>
{
    /// <summary>With y = √w (x − c) the scatter is Σ y yᵀ, so one array serves as both factors.</summary>
    [MethodImpl(Lanes.Hot)]
    public override void Scatter(
        double* x,
        int d,
        int rows,
        double* centre,
        double* weights,
        double* work,
        double* sums
    )
    {
        var y = work;
        var rootWeights = work + d * Stride;
        for (nint i = 0; i < rows; i += T.Count)
            T.Sqrt(T.Load(weights + i)).Store(rootWeights + i);

        for (nint j = 0; j < d; j += Tiles.Side)
        {
            WeighFourColumns(x + j * Stride, rows, centre + j, rootWeights, y + j * Stride, sums);
            sums += Tiles.Side * T.Count;
        }

        for (nint top = 0; top < d; top += Tiles.Side)
        {
            for (nint left = 0; left < top; left += Tiles.RectangleWidth)
            {
                AddRectangle(y + top * Stride, y + left * Stride, rows, sums);
                sums += Tiles.RectangleEntries * T.Count;
            }

            AddTriangle(y + top * Stride, rows, sums);
            sums += Tiles.TriangleEntries * T.Count;
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void DiagonalScatter(double* x, int d, int rows, double* centre, double* weights, double* sums)
    {
        for (nint j = 0; j < d; j++, x += Stride)
        {
            var c = T.Of(centre[j]);

            // The first and second moments, each summed in two registers that take turns.
            T first0 = default;
            T first1 = default;
            T second0 = default;
            T second1 = default;

            for (nint i = 0; i < rows; i += 2 * T.Count)
            {
                var residual0 = T.Load(x + i) - c;
                var residual1 = T.Load(x + i + T.Count) - c;
                var weighted0 = T.Load(weights + i) * residual0;
                var weighted1 = T.Load(weights + i + T.Count) * residual1;

                first0 += weighted0;
                second0 = T.Fma(weighted0, residual0, second0);
                first1 += weighted1;
                second1 = T.Fma(weighted1, residual1, second1);
            }

            AddTo(sums, j, first0 + first1);
            AddTo(sums, d + j, second0 + second1);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override double Sum(double* column, int rows)
    {
        T even = default;
        T odd = default;
        for (nint i = 0; i < rows; i += 2 * T.Count)
        {
            even += T.Load(column + i);
            odd += T.Load(column + i + T.Count);
        }
        return (even + odd).Sum();
    }

    [MethodImpl(Lanes.Hot)]
    public override void Reduce(double* registers, int count)
    {
        for (nint i = 0; i < count; i++)
            registers[i] = T.Load(registers + i * T.Count).Sum();
    }

    /// <summary>Adds a value to one of the registers that are stored at <paramref name="sums"/>.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void AddTo(double* sums, nint register, T value) =>
        (T.Load(sums + register * T.Count) + value).Store(sums + register * T.Count);

    /// <summary>For each of four columns, stores y = √w (x − c) and adds Σ √w y, which is Σ w (x − c).</summary>
    [MethodImpl(Lanes.Hot)]
    private static void WeighFourColumns(
        double* x,
        nint rows,
        double* centre,
        double* rootWeights,
        double* y,
        double* sums
    )
    {
        var c0 = T.Of(centre[0]);
        var c1 = T.Of(centre[1]);
        var c2 = T.Of(centre[2]);
        var c3 = T.Of(centre[3]);
        T s0 = default;
        T s1 = default;
        T s2 = default;
        T s3 = default;

        for (nint i = 0; i < rows; i += T.Count)
        {
            var root = T.Load(rootWeights + i);

            var y0 = root * (T.Load(x + i) - c0);
            y0.Store(y + i);
            s0 = T.Fma(root, y0, s0);

            var y1 = root * (T.Load(x + i + Stride) - c1);
            y1.Store(y + i + Stride);
            s1 = T.Fma(root, y1, s1);

            var y2 = root * (T.Load(x + i + 2 * Stride) - c2);
            y2.Store(y + i + 2 * Stride);
            s2 = T.Fma(root, y2, s2);

            var y3 = root * (T.Load(x + i + 3 * Stride) - c3);
            y3.Store(y + i + 3 * Stride);
            s3 = T.Fma(root, y3, s3);
        }

        AddTo(sums, 0, s0);
        AddTo(sums, 1, s1);
        AddTo(sums, 2, s2);
        AddTo(sums, 3, s3);
    }

    /// <summary>Adds the products of four columns at a with two at b. The sum sIJ is that of aI · bJ.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void AddRectangle(double* a, double* b, nint rows, double* sums)
    {
        T s00 = default;
        T s01 = default;
        T s10 = default;
        T s11 = default;
        T s20 = default;
        T s21 = default;
        T s30 = default;
        T s31 = default;

        for (var end = a + rows; a < end; a += T.Count, b += T.Count)
        {
            var b0 = T.Load(b);
            var b1 = T.Load(b + Stride);

            var a0 = T.Load(a);
            s00 = T.Fma(a0, b0, s00);
            s01 = T.Fma(a0, b1, s01);

            var a1 = T.Load(a + Stride);
            s10 = T.Fma(a1, b0, s10);
            s11 = T.Fma(a1, b1, s11);

            var a2 = T.Load(a + 2 * Stride);
            s20 = T.Fma(a2, b0, s20);
            s21 = T.Fma(a2, b1, s21);

            var a3 = T.Load(a + 3 * Stride);
            s30 = T.Fma(a3, b0, s30);
            s31 = T.Fma(a3, b1, s31);
        }

        AddTo(sums, 0, s00);
        AddTo(sums, 1, s01);
        AddTo(sums, 2, s10);
        AddTo(sums, 3, s11);
        AddTo(sums, 4, s20);
        AddTo(sums, 5, s21);
        AddTo(sums, 6, s30);
        AddTo(sums, 7, s31);
    }

    /// <summary>Adds the products of four columns with each other. The sum sIJ is that of aI · aJ, for J ≤ I.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void AddTriangle(double* a, nint rows, double* sums)
    {
        T s00 = default;
        T s10 = default;
        T s11 = default;
        T s20 = default;
        T s21 = default;
        T s22 = default;
        T s30 = default;
        T s31 = default;
        T s32 = default;
        T s33 = default;

        for (var end = a + rows; a < end; a += T.Count)
        {
            var a0 = T.Load(a);
            var a1 = T.Load(a + Stride);
            var a2 = T.Load(a + 2 * Stride);
            var a3 = T.Load(a + 3 * Stride);

            s00 = T.Fma(a0, a0, s00);
            s10 = T.Fma(a1, a0, s10);
            s11 = T.Fma(a1, a1, s11);
            s20 = T.Fma(a2, a0, s20);
            s21 = T.Fma(a2, a1, s21);
            s22 = T.Fma(a2, a2, s22);
            s30 = T.Fma(a3, a0, s30);
            s31 = T.Fma(a3, a1, s31);
            s32 = T.Fma(a3, a2, s32);
            s33 = T.Fma(a3, a3, s33);
        }

        AddTo(sums, 0, s00);
        AddTo(sums, 1, s10);
        AddTo(sums, 2, s11);
        AddTo(sums, 3, s20);
        AddTo(sums, 4, s21);
        AddTo(sums, 5, s22);
        AddTo(sums, 6, s30);
        AddTo(sums, 7, s31);
        AddTo(sums, 8, s32);
        AddTo(sums, 9, s33);
    }
}
