using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// Normal log-densities of a block.
internal sealed unsafe partial class Kernel<T>
{
    /// <summary>Four rows of U against two registers of data keep eight independent sums in flight, which fills both FMA pipes.</summary>
    [MethodImpl(Lanes.Hot)]
    public override void LogDensity(
        double* x,
        int d,
        int rows,
        double* mean,
        double* whitener,
        double offset,
        double* output
    )
    {
        nint n = d;
        for (nint i = 0; i < rows; i += 2 * T.Count)
        {
            T q0 = default,
                q1 = default;
            for (nint a = 0; a < n; a += 4)
            {
                var u = whitener + a * n;
                var column = x + i;
                T z00 = default,
                    z01 = default,
                    z10 = default,
                    z11 = default,
                    z20 = default,
                    z21 = default,
                    z30 = default,
                    z31 = default;
                T x0,
                    x1,
                    c;
                var m = mean;
                for (var end = mean + a; m <= end; m++, u++, column += Stride)
                {
                    c = T.Of(*m);
                    x0 = T.Load(column) - c;
                    x1 = T.Load(column + T.Count) - c;
                    c = T.Of(*u);
                    z00 = T.Fma(c, x0, z00);
                    z01 = T.Fma(c, x1, z01);
                    c = T.Of(u[n]);
                    z10 = T.Fma(c, x0, z10);
                    z11 = T.Fma(c, x1, z11);
                    c = T.Of(u[2 * n]);
                    z20 = T.Fma(c, x0, z20);
                    z21 = T.Fma(c, x1, z21);
                    c = T.Of(u[3 * n]);
                    z30 = T.Fma(c, x0, z30);
                    z31 = T.Fma(c, x1, z31);
                }

                // What is left of the triangle on the diagonal.
                c = T.Of(m[0]);
                x0 = T.Load(column) - c;
                x1 = T.Load(column + T.Count) - c;
                c = T.Of(u[n]);
                z10 = T.Fma(c, x0, z10);
                z11 = T.Fma(c, x1, z11);
                c = T.Of(u[2 * n]);
                z20 = T.Fma(c, x0, z20);
                z21 = T.Fma(c, x1, z21);
                c = T.Of(u[3 * n]);
                z30 = T.Fma(c, x0, z30);
                z31 = T.Fma(c, x1, z31);
                c = T.Of(m[1]);
                x0 = T.Load(column + Stride) - c;
                x1 = T.Load(column + Stride + T.Count) - c;
                c = T.Of(u[2 * n + 1]);
                z20 = T.Fma(c, x0, z20);
                z21 = T.Fma(c, x1, z21);
                c = T.Of(u[3 * n + 1]);
                z30 = T.Fma(c, x0, z30);
                z31 = T.Fma(c, x1, z31);
                c = T.Of(m[2]);
                x0 = T.Load(column + 2 * Stride) - c;
                x1 = T.Load(column + 2 * Stride + T.Count) - c;
                c = T.Of(u[3 * n + 2]);
                z30 = T.Fma(c, x0, z30);
                z31 = T.Fma(c, x1, z31);

                q0 = T.Fma(z30, z30, T.Fma(z20, z20, T.Fma(z10, z10, T.Fma(z00, z00, q0))));
                q1 = T.Fma(z31, z31, T.Fma(z21, z21, T.Fma(z11, z11, T.Fma(z01, z01, q1))));
            }
            T.Fma(q0, T.Of(-0.5), T.Of(offset)).Store(output + i);
            T.Fma(q1, T.Of(-0.5), T.Of(offset)).Store(output + i + T.Count);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void DiagonalLogDensity(
        double* x,
        int d,
        int rows,
        double* mean,
        double* whitener,
        double offset,
        double* output
    )
    {
        for (nint i = 0; i < rows; i += 2 * T.Count)
        {
            T q0 = default,
                q1 = default;
            for (nint j = 0; j < d; j++)
            {
                var z0 = (T.Load(x + j * Stride + i) - T.Of(mean[j])) * T.Of(whitener[j]);
                var z1 = (T.Load(x + j * Stride + i + T.Count) - T.Of(mean[j])) * T.Of(whitener[j]);
                q0 = T.Fma(z0, z0, q0);
                q1 = T.Fma(z1, z1, q1);
            }
            T.Fma(q0, T.Of(-0.5), T.Of(offset)).Store(output + i);
            T.Fma(q1, T.Of(-0.5), T.Of(offset)).Store(output + i + T.Count);
        }
    }
}
