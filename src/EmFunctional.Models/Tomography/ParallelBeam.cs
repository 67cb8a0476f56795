using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EmFunctional.Models;

/// <summary>
/// The ray at angle θ and offset t is x cos θ − y sin θ = t. The angles φ, 90° − φ, 90° + φ and 180° − φ have the same weights on four
/// mirror images, so those share a register. A half turn of the image only reverses t, so the upper rows go in a second register beside
/// the lower ones, and each weight is computed once for eight pixels. Both products gather, so threads never share a sum.
/// </summary>
internal sealed unsafe class ParallelBeam : LinearOperator
{
    /// <summary>Zeros on each side of a row, so that no index needs a test.</summary>
    private const int Margin = 3;

    private readonly int size,
        angles,
        threads,
        radius,
        stride;
    private readonly Fan[] fans;
    private readonly int[] fanOf,
        halfWidths;

    public ParallelBeam(int size, int angles, int threads)
        : base(size * angles, size * size)
    {
        (this.size, this.angles, this.threads, radius) = (size, angles, threads, size / 2);
        stride = 2 * (radius + Margin) + 1;
        halfWidths =
        [
            .. Enumerable.Range(-radius, 2 * radius + 1).Select(y => (int)Math.Sqrt(radius * radius - y * y)),
        ];
        // In units of 90°/angles, so that equal φ are equal integers.
        (int Phi, int Lane) Fold(int u) =>
            2 * u <= angles ? (u, 0)
            : u <= angles ? (angles - u, 1)
            : 2 * u <= 3 * angles ? (u - angles, 2)
            : (2 * angles - u, 3);
        fans =
        [
            .. Enumerable
                .Range(0, angles)
                .GroupBy(a => Fold(2 * a).Phi)
                .OrderBy(fan => fan.Key)
                .Select(fan => new Fan(
                    Math.Cos(Math.PI / 2 * fan.Key / angles),
                    Math.Sin(Math.PI / 2 * fan.Key / angles),
                    [.. fan.Select(a => (a, Fold(2 * a).Lane))]
                )),
        ];
        fanOf = new int[angles];
        for (var f = 0; f < fans.Length; f++)
            foreach (var (angle, _) in fans[f].Members)
                fanOf[angle] = f;
    }

    internal override int SubsetOf(int bin, int subsets) =>
        subsets <= fans.Length ? fanOf[bin % angles] % subsets : bin % angles % subsets;

    internal override bool IsOutside(int pixel) => Math.Abs(pixel % size - radius) > halfWidths[pixel / size];

    internal override RealVector Forward(RealVector image, int subset, int subsets)
    {
        var chosen = Chosen(subset, subsets);
        using var result = new Scratch(Bins);
        using var mirrors = new Scratch(8 * stride * (radius + 1));
        Each(size, 100.0 * size, (from, to) => Mirror(from, to, image.AsSpan(), [], mirrors.Start));
        Each(chosen.Length, 0.5 * Pixels, (from, to) =>
        {
            using var sums = new Scratch(8 * stride * (to - from));
            for (var y = 0; y <= radius; y++)
            for (var f = from; f < to; f++)
                Cast(
                    At(mirrors.Start, y),
                    halfWidths[y + radius],
                    y * chosen[f].Sin,
                    chosen[f].Cos,
                    radius,
                    At(sums.Start, f - from)
                );
            for (var f = from; f < to; f++)
                foreach (var (angle, lane) in chosen[f].Members)
                    for (var bin = 0; bin < size; bin++)
                        result.Start[bin * angles + angle] =
                            (
                                At(sums.Start, f - from)[8 * (bin - radius) + lane]
                                + At(sums.Start, f - from)[8 * (radius - bin) + 4 + lane]
                            ) / chosen[f].Cos;
        });
        return RealVector.Of(new ReadOnlySpan<double>(result.Start, Bins));
    }

    internal override RealVector Backward(RealVector counts, int subset, int subsets)
    {
        var chosen = Chosen(subset, subsets);
        using var result = new Scratch(Pixels);
        using var rays = new Scratch(8 * stride * chosen.Length);
        using var mirrors = new Scratch(8 * stride * (radius + 1));
        for (var f = 0; f < chosen.Length; f++)
            foreach (var (angle, lane) in chosen[f].Members)
                for (var bin = 0; bin < size; bin++)
                    At(rays.Start, f)[8 * (bin - radius) + lane] = At(rays.Start, f)[8 * (radius - bin) + 4 + lane] =
                        counts[bin * angles + angle] / (chosen[f].Cos * chosen[f].Cos);
        Each(radius + 1, 20.0 * size * chosen.Length, (from, to) =>
        {
            for (var f = 0; f < chosen.Length; f++)
            for (var row = from; row < to; row++)
                Gather(
                    At(rays.Start, f),
                    halfWidths[row + radius],
                    row * chosen[f].Sin,
                    chosen[f].Cos,
                    radius,
                    At(mirrors.Start, row)
                );
        });
        Each(size, 100.0 * size, (from, to) =>
            Mirror(from, to, [], new Span<double>(result.Start, Pixels), mirrors.Start)
        );
        return RealVector.Of(new ReadOnlySpan<double>(result.Start, Pixels));
    }

    /// <summary>Adds to each ray the row's value where it crosses, between the two nearest pixels.</summary>
    [MethodImpl(Lanes.Hot | MethodImplOptions.NoInlining)]
    private static void Cast(double* row, int half, double shift, double cos, int radius, double* rays)
    {
        nint first = Math.Max(-radius, (int)Math.Ceiling((-half - 1) * cos - shift)),
            last = Math.Min(radius, (int)Math.Floor((half + 1) * cos - shift));
        var (step, origin) = (1 / cos, radius + Margin);
        var (start, count) = (shift * step + origin, (double)first);
        row -= 8 * origin;
        for (var t = first; t <= last; t++, count++)
        {
            var x = double.MultiplyAddEstimate(count, step, start);
            var left = row + 8 * double.ConvertToIntegerNative<long>(x);
            var d = Vector256.Create(x - Math.Floor(x));
            Add(rays + 8 * t, left, Vector256<double>.One - d, d);
        }
    }

    /// <summary>The transpose: a pixel's weight on a ray at distance d is (cos − d)/cos², which reaches at most the two nearest.</summary>
    [MethodImpl(Lanes.Hot | MethodImplOptions.NoInlining)]
    private static void Gather(double* rays, int half, double shift, double cos, int radius, double* row)
    {
        var origin = radius + Margin;
        var (start, count) = (origin - shift, (double)-half);
        Vector256<double> near = Vector256.Create(cos),
            far = Vector256.Create(cos - 1);
        rays -= 8 * origin;
        for (nint x = -half; x <= half; x++, count++)
        {
            var t = double.MultiplyAddEstimate(count, cos, start);
            var left = rays + 8 * double.ConvertToIntegerNative<long>(t);
            var d = Vector256.Create(t - Math.Floor(t));
            Add(
                row + 8 * x,
                left,
                Vector256.MaxNative(near - d, Vector256<double>.Zero),
                Vector256.MaxNative(far + d, Vector256<double>.Zero)
            );
        }
    }

    /// <summary>Adds a blend of two neighbouring cells of eight to a third.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(double* target, double* left, Vector256<double> onLeft, Vector256<double> onRight)
    {
        Vector256
            .MultiplyAddEstimate(
                onRight,
                Vector256.Load(left + 8),
                Vector256.MultiplyAddEstimate(onLeft, Vector256.Load(left), Vector256.Load(target))
            )
            .Store(target);
        Vector256
            .MultiplyAddEstimate(
                onRight,
                Vector256.Load(left + 12),
                Vector256.MultiplyAddEstimate(onLeft, Vector256.Load(left + 4), Vector256.Load(target + 4))
            )
            .Store(target + 4);
    }

    private Fan[] Chosen(int subset, int subsets) =>
        [.. fans.Where(fan => fan.Members.Any(member => SubsetOf(member.Angle, subsets) == subset))];

    /// <summary>The middle of a row of registers.</summary>
    private double* At(double* rows, int row) => rows + 8 * ((nint)row * stride + radius + Margin);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Cell(double* mirrors, int y, int x) =>
        y >= 0 ? At(mirrors, y) + 8 * x : At(mirrors, -y) - 8 * x + 4;

    private void Each(int count, double work, Action<int, int> act) =>
        Chunks.Fold(
            count,
            work,
            (from, to) =>
            {
                act(from, to);
                return 0;
            },
            (_, _) => 0,
            threads
        );

    /// <summary>Spreads some rows of an image over the four mirrors, or if the image is empty, sums the mirrors into those rows of the result.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Mirror(int from, int to, ReadOnlySpan<double> image, Span<double> result, double* mirrors)
    {
        for (var row = from; row < to; row++)
        {
            var y = row - radius;
            for (var x = -halfWidths[row]; x <= Math.Min(halfWidths[row], size - 1 - radius); x++)
            {
                var pixel = row * size + x + radius;
                double* same = Cell(mirrors, y, x),
                    turned = Cell(mirrors, -x, -y) + 1,
                    quarter = Cell(mirrors, x, -y) + 2,
                    flipped = Cell(mirrors, y, -x) + 3;
                if (image.IsEmpty)
                    result[pixel] = *same + *turned + *quarter + *flipped;
                else
                    *same = *turned = *quarter = *flipped = image[pixel];
            }
        }
    }

    private sealed record Fan(double Cos, double Sin, (int Angle, int Lane)[] Members);
}
