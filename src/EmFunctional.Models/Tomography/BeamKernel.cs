using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EmFunctional.Models;

/// <summary>
/// The inner loops of <see cref="ParallelBeam"/>, for one row of pixels and one fan of rays. Both are lines of cells,
/// given by a pointer to the cell at position 0. A cell has four lanes for the four mirror images, and four more for
/// the same after a half turn.
/// </summary>
internal static unsafe class BeamKernel
{
    /// <summary>The values in a cell.</summary>
    public const int CellSize = 8;

    /// <summary>Where the half-turned lanes begin in a cell.</summary>
    public const int HalfTurn = 4;

    /// <summary>The cells of zeros on each side of a line, so that no index needs a test.</summary>
    public const int Padding = 3;

    /// <summary>Adds to each ray the row's value where it crosses, between the two nearest pixels.</summary>
    /// <param name="row">The pixels.</param>
    /// <param name="halfWidth">The row's pixels run from minus this to this.</param>
    /// <param name="shift">y sin φ, so that ray t crosses the row at x = (t + shift)/cos φ.</param>
    /// <param name="cos">cos φ.</param>
    /// <param name="radius">The rays run from minus this to this.</param>
    /// <param name="rays">The rays' sums.</param>
    [MethodImpl(Lanes.Hot | MethodImplOptions.NoInlining)]
    public static void Cast(double* row, int halfWidth, double shift, double cos, int radius, double* rays)
    {
        nint firstRay = Math.Max(-radius, (int)Math.Ceiling((-halfWidth - 1) * cos - shift));
        nint lastRay = Math.Min(radius, (int)Math.Floor((halfWidth + 1) * cos - shift));

        // Positions are measured from the start of the padding. They are then positive, and truncation rounds down.
        var origin = radius + Padding;
        var rowStart = row - CellSize * origin;
        var step = 1 / cos;
        var start = shift * step + origin;

        // The counter is kept as a double too, which saves converting it.
        var tAsDouble = (double)firstRay;
        for (var t = firstRay; t <= lastRay; t++, tAsDouble++)
        {
            var x = double.MultiplyAddEstimate(tAsDouble, step, start);
            var left = rowStart + CellSize * double.ConvertToIntegerNative<long>(x);
            var fraction = Vector256.Create(x - Math.Floor(x));
            AddBlend(rays + CellSize * t, left, Vector256<double>.One - fraction, fraction);
        }
    }

    /// <summary>
    /// The transpose of <see cref="Cast"/>. A pixel's weight on a ray at distance d is (cos φ − d)/cos² φ, which
    /// reaches at most the two nearest. The rays are already divided by cos² φ.
    /// </summary>
    [MethodImpl(Lanes.Hot | MethodImplOptions.NoInlining)]
    public static void Gather(double* rays, int halfWidth, double shift, double cos, int radius, double* row)
    {
        var origin = radius + Padding;
        var raysStart = rays - CellSize * origin;
        var start = origin - shift;
        var cosine = Vector256.Create(cos);
        var cosineLessOne = Vector256.Create(cos - 1);

        var xAsDouble = (double)-halfWidth;
        for (nint x = -halfWidth; x <= halfWidth; x++, xAsDouble++)
        {
            var t = double.MultiplyAddEstimate(xAsDouble, cos, start);
            var left = raysStart + CellSize * double.ConvertToIntegerNative<long>(t);
            var fraction = Vector256.Create(t - Math.Floor(t));
            var onLeft = Vector256.MaxNative(cosine - fraction, Vector256<double>.Zero);
            var onRight = Vector256.MaxNative(cosineLessOne + fraction, Vector256<double>.Zero);
            AddBlend(row + CellSize * x, left, onLeft, onRight);
        }
    }

    /// <summary>Adds a blend of two neighbouring cells to a third.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddBlend(double* target, double* left, Vector256<double> onLeft, Vector256<double> onRight)
    {
        var upright = Vector256.Load(target);
        upright = Vector256.MultiplyAddEstimate(onLeft, Vector256.Load(left), upright);
        upright = Vector256.MultiplyAddEstimate(onRight, Vector256.Load(left + CellSize), upright);
        upright.Store(target);

        var turned = Vector256.Load(target + HalfTurn);
        turned = Vector256.MultiplyAddEstimate(onLeft, Vector256.Load(left + HalfTurn), turned);
        turned = Vector256.MultiplyAddEstimate(onRight, Vector256.Load(left + (CellSize + HalfTurn)), turned);
        turned.Store(target + HalfTurn);
    }
}
