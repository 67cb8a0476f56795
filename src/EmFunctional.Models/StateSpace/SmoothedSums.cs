using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Sums over the steps of products of the smoother's r (k) and u (p), and of z = (x, 1). They are kept in one array, so
/// that a kernel can pin them at once. The sums with z are left at zero unless some coefficient is to be estimated.
/// </summary>
/// <param name="k">The number of states.</param>
/// <param name="p">The number of columns.</param>
/// <param name="withStates">Whether the states are smoothed too, and not only the disturbances.</param>
internal sealed class SmoothedSums(int k, int p, bool withStates)
{
    public bool WithStates => withStates;

    /// <summary>rr, uu, rx, ux, xx, r, u and x, one after another.</summary>
    public double[] Values { get; } = new double[3 * k * k + p * p + p * k + 2 * k + p];

    /// <summary>Where rr and the others begin.</summary>
    public Places At { get; } = new(k, p);

    public RealMatrix RR => Read(Places.RR, k, k);

    public RealMatrix UU => Read(At.UU, p, p);

    public RealMatrix RX => Read(At.RX, k, k);

    public RealMatrix UX => Read(At.UX, p, k);

    public RealMatrix XX => Read(At.XX, k, k);

    public RealVector R => RealVector.Of(Values.AsSpan(At.R, k));

    public RealVector U => RealVector.Of(Values.AsSpan(At.U, p));

    public RealVector X => RealVector.Of(Values.AsSpan(At.X, k));

    /// <summary>Adds a multiple of another's sums of products, but not of its plain sums.</summary>
    public void AddProducts(double factor, SmoothedSums other)
    {
        for (var i = 0; i < At.R; i++)
            Values[i] += factor * other.Values[i];
    }

    private RealMatrix Read(int place, int rows, int columns) =>
        RealMatrix.Of(rows, columns, Values.AsSpan(place, rows * columns));

    /// <summary>The layout of <see cref="Values"/>.</summary>
    [method: MethodImpl(Lanes.Inline)]
    internal readonly struct Places(int k, int p)
    {
        public const int RR = 0;
        public readonly int UU = k * k;
        public readonly int RX = k * k + p * p;
        public readonly int UX = 2 * k * k + p * p;
        public readonly int XX = 2 * k * k + p * p + p * k;
        public readonly int R = 3 * k * k + p * p + p * k;
        public readonly int U = 3 * k * k + p * p + p * k + k;
        public readonly int X = 3 * k * k + p * p + p * k + k + p;
    }
}
