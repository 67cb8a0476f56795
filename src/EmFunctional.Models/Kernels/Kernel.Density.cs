using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// Normal log-densities of a block. With z = U(x − μ), the squared Mahalanobis distance of a row is ‖z‖².
internal sealed unsafe partial class Kernel<T>
{
    /// <summary>
    /// Takes four entries of z at a time for two registers of rows. That keeps eight independent sums in flight, which
    /// fills both of the processor's multiply-add units. Any that are left over are the first, which have the fewest terms.
    /// </summary>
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
            Pair distance = default;
            for (nint a = 0; a < n % Tiles.Side; a++)
            {
                Pair z = default;
                for (nint j = 0; j <= a; j++)
                    z = z.AddMultiple(whitener[a * n + j], Pair.Residual(x + j * Stride + i, mean[j]));
                distance = distance.AddSquare(z);
            }

            for (var a = n % Tiles.Side; a < n; a += Tiles.Side)
            {
                // Entries a to a + 3 of z. Their rows of U begin at u, u + n, u + 2n and u + 3n.
                Pair z0 = default;
                Pair z1 = default;
                Pair z2 = default;
                Pair z3 = default;
                var u = whitener + a * n;
                var column = x + i;
                var mu = mean;
                Pair residual;

                // Columns 0 to a enter all four.
                for (var last = mean + a; mu <= last; mu++, u++, column += Stride)
                {
                    residual = Pair.Residual(column, *mu);
                    z0 = z0.AddMultiple(u[0], residual);
                    z1 = z1.AddMultiple(u[n], residual);
                    z2 = z2.AddMultiple(u[2 * n], residual);
                    z3 = z3.AddMultiple(u[3 * n], residual);
                }

                // U is lower triangular, so the next three columns enter three, two and one of them.
                residual = Pair.Residual(column, mu[0]);
                z1 = z1.AddMultiple(u[n], residual);
                z2 = z2.AddMultiple(u[2 * n], residual);
                z3 = z3.AddMultiple(u[3 * n], residual);

                residual = Pair.Residual(column + Stride, mu[1]);
                z2 = z2.AddMultiple(u[2 * n + 1], residual);
                z3 = z3.AddMultiple(u[3 * n + 1], residual);

                residual = Pair.Residual(column + 2 * Stride, mu[2]);
                z3 = z3.AddMultiple(u[3 * n + 2], residual);

                distance = distance.AddSquare(z0).AddSquare(z1).AddSquare(z2).AddSquare(z3);
            }
            StoreLogDensity(distance, offset, output + i);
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
            Pair distance = default;
            for (nint j = 0; j < d; j++)
            {
                var z = Pair.Residual(x + j * Stride + i, mean[j]).Times(whitener[j]);
                distance = distance.AddSquare(z);
            }
            StoreLogDensity(distance, offset, output + i);
        }
    }

    /// <summary>output = offset − ½ distance.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void StoreLogDensity(Pair distance, double offset, double* output)
    {
        T.Fma(distance.Low, T.Of(-0.5), T.Of(offset)).Store(output);
        T.Fma(distance.High, T.Of(-0.5), T.Of(offset)).Store(output + T.Count);
    }

    /// <summary>One quantity for two registers of neighbouring rows.</summary>
    [method: MethodImpl(Lanes.Inline)]
    private readonly struct Pair(T low, T high)
    {
        public readonly T Low = low;
        public readonly T High = high;

        /// <summary>The values at <paramref name="column"/>, less their mean.</summary>
        [MethodImpl(Lanes.Inline)]
        public static Pair Residual(double* column, double mean)
        {
            var mu = T.Of(mean);
            return new(T.Load(column) - mu, T.Load(column + T.Count) - mu);
        }

        /// <summary>this · factor.</summary>
        [MethodImpl(Lanes.Inline)]
        public Pair Times(double factor)
        {
            var c = T.Of(factor);
            return new(Low * c, High * c);
        }

        /// <summary>this + factor · other.</summary>
        [MethodImpl(Lanes.Inline)]
        public Pair AddMultiple(double factor, Pair other)
        {
            var c = T.Of(factor);
            return new(T.Fma(c, other.Low, Low), T.Fma(c, other.High, High));
        }

        /// <summary>this + z².</summary>
        [MethodImpl(Lanes.Inline)]
        public Pair AddSquare(Pair z) => new(T.Fma(z.Low, z.Low, Low), T.Fma(z.High, z.High, High));
    }
}
