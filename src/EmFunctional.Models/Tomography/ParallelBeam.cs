using System.Runtime.CompilerServices;
using static EmFunctional.Models.BeamKernel;

namespace EmFunctional.Models;

/// <summary>
/// The ray at angle θ and offset t is x cos θ − y sin θ = t. The angles φ, 90° − φ, 90° + φ and 180° − φ have the same
/// weights on four mirror images, so those share a register. A half turn of the image only reverses t, so the upper
/// rows go in a second register beside the lower ones, and each weight is computed once for eight pixels. Both products
/// gather, so threads never share a sum.
/// </summary>
/// <remarks>
/// Two buffers hold lines of cells, as <see cref="BeamKernel"/> describes them. The mirrors have a line for each row of
/// pixels from y = 0 to the radius, and the rays have a line for each <see cref="BeamFan"/>.
/// </remarks>
internal sealed unsafe class ParallelBeam : LinearOperator
{
    /// <summary>Roughly the operations that it costs to move a pixel to or from its four scattered mirrors.</summary>
    private const double MirrorWorkPerPixel = 100;

    /// <summary>Roughly the operations that casting one fan costs, for each pixel of the image.</summary>
    private const double CastWorkPerPixel = 0.5;

    /// <summary>The work that gathering one fan into one line is counted as, for each pixel of the line.</summary>
    private const double GatherWorkPerPixel = 20;

    private readonly int size;
    private readonly int angles;
    private readonly int threads;
    private readonly int radius;

    /// <summary>The cells in a line, with its padding.</summary>
    private readonly int lineLength;

    /// <summary>For each row of the image, the largest x inside the circle.</summary>
    private readonly int[] halfWidths;

    private readonly BeamFan[] fans;
    private readonly int[] fanOfAngle;

    public ParallelBeam(int size, int angles, int threads)
        : base(size * angles, size * size)
    {
        this.size = size;
        this.angles = angles;
        this.threads = threads;
        radius = size / 2;
        lineLength = 2 * (radius + Padding) + 1;
        halfWidths =
        [
            .. Enumerable.Range(-radius, 2 * radius + 1).Select(y => (int)Math.Sqrt(radius * radius - y * y)),
        ];

        fans = BeamFan.Of(angles);
        fanOfAngle = new int[angles];
        for (var f = 0; f < fans.Length; f++)
        {
            foreach (var (angle, _) in fans[f].Members)
                fanOfAngle[angle] = f;
        }
    }

    /// <summary>A subset takes whole fans where there are enough, because a fan costs no more than one angle.</summary>
    internal override int SubsetOf(int bin, int subsets)
    {
        var angle = bin % angles;
        return subsets <= fans.Length ? fanOfAngle[angle] % subsets : angle % subsets;
    }

    internal override bool IsOutside(int pixel) => Math.Abs(pixel % size - radius) > halfWidths[pixel / size];

    internal override RealVector Forward(RealVector image, int subset, int subsets)
    {
        var chosen = FansOf(subset, subsets);
        using var sinogram = new Scratch(Bins);
        using var mirrors = NewLines(radius + 1);

        void MirrorRows(int from, int to) => SpreadOverMirrors(from, to, image.AsSpan(), mirrors.Start);
        void CastFans(int from, int to) => CastIntoSinogram(chosen.AsSpan(from..to), mirrors.Start, sinogram.Start);

        InChunks(size, MirrorWorkPerPixel * size, MirrorRows);
        InChunks(chosen.Length, CastWorkPerPixel * Pixels, CastFans);
        return RealVector.Of(new ReadOnlySpan<double>(sinogram.Start, Bins));
    }

    internal override RealVector Backward(RealVector counts, int subset, int subsets)
    {
        var chosen = FansOf(subset, subsets);
        using var image = new Scratch(Pixels);
        using var rays = NewLines(chosen.Length);
        using var mirrors = NewLines(radius + 1);

        void GatherLines(int from, int to) => GatherIntoMirrors(from, to, chosen, rays.Start, mirrors.Start);
        void SumRows(int from, int to) => SumMirrors(from, to, mirrors.Start, new Span<double>(image.Start, Pixels));

        for (var f = 0; f < chosen.Length; f++)
            ReadRays(chosen[f], counts, Line(rays.Start, f));
        InChunks(radius + 1, GatherWorkPerPixel * size * chosen.Length, GatherLines);
        InChunks(size, MirrorWorkPerPixel * size, SumRows);
        return RealVector.Of(new ReadOnlySpan<double>(image.Start, Pixels));
    }

    /// <summary>Casts the rays of some fans through every row, and writes their bins of the sinogram.</summary>
    private void CastIntoSinogram(ReadOnlySpan<BeamFan> some, double* mirrors, double* sinogram)
    {
        using var rays = NewLines(some.Length);
        for (var y = 0; y <= radius; y++)
        {
            var row = Line(mirrors, y);
            var halfWidth = halfWidths[y + radius];
            for (var f = 0; f < some.Length; f++)
                Cast(row, halfWidth, y * some[f].Sin, some[f].Cos, radius, Line(rays.Start, f));
        }

        for (var f = 0; f < some.Length; f++)
            WriteRays(some[f], Line(rays.Start, f), sinogram);
    }

    /// <summary>Adds every fan's rays to some lines of the mirrors.</summary>
    private void GatherIntoMirrors(int from, int to, BeamFan[] chosen, double* rays, double* mirrors)
    {
        for (var f = 0; f < chosen.Length; f++)
        {
            var (cos, sin, _) = chosen[f];
            for (var y = from; y < to; y++)
                Gather(Line(rays, f), halfWidths[y + radius], y * sin, cos, radius, Line(mirrors, y));
        }
    }

    /// <summary>
    /// A ray's integral is its sum over the lower rows plus that over the upper ones, which lies at −t in the
    /// half-turned lanes, times the length 1/cos φ that it travels in a row.
    /// </summary>
    private void WriteRays(BeamFan fan, double* rays, double* sinogram)
    {
        foreach (var (angle, lane) in fan.Members)
        {
            for (var bin = 0; bin < size; bin++)
            {
                var t = bin - radius;
                var lowerRows = rays[CellSize * t + lane];
                var upperRows = rays[CellSize * -t + HalfTurn + lane];
                sinogram[bin * angles + angle] = (lowerRows + upperRows) / fan.Cos;
            }
        }
    }

    /// <summary>
    /// Copies a fan's bins, over cos² φ, to both places from which <see cref="WriteRays"/> sums them.
    /// </summary>
    private void ReadRays(BeamFan fan, RealVector counts, double* rays)
    {
        foreach (var (angle, lane) in fan.Members)
        {
            for (var bin = 0; bin < size; bin++)
            {
                var t = bin - radius;
                var value = counts[bin * angles + angle] / (fan.Cos * fan.Cos);
                rays[CellSize * t + lane] = value;
                rays[CellSize * -t + HalfTurn + lane] = value;
            }
        }
    }

    /// <summary>Copies each pixel of some rows of the image to its place in each of the four mirrors.</summary>
    [MethodImpl(Lanes.Hot)]
    private void SpreadOverMirrors(int from, int to, ReadOnlySpan<double> image, double* mirrors)
    {
        for (var row = from; row < to; row++)
        {
            var y = row - radius;
            var lastX = LastX(row);
            for (var x = -halfWidths[row]; x <= lastX; x++)
            {
                var value = image[row * size + x + radius];
                Cell(mirrors, y, x)[0] = value;
                Cell(mirrors, -x, -y)[1] = value;
                Cell(mirrors, x, -y)[2] = value;
                Cell(mirrors, y, -x)[3] = value;
            }
        }
    }

    /// <summary>The transpose of <see cref="SpreadOverMirrors"/>: each pixel is the sum of its four places.</summary>
    [MethodImpl(Lanes.Hot)]
    private void SumMirrors(int from, int to, double* mirrors, Span<double> image)
    {
        for (var row = from; row < to; row++)
        {
            var y = row - radius;
            var lastX = LastX(row);
            for (var x = -halfWidths[row]; x <= lastX; x++)
            {
                var same = Cell(mirrors, y, x)[0];
                var transposed = Cell(mirrors, -x, -y)[1];
                var quarterTurned = Cell(mirrors, x, -y)[2];
                var flipped = Cell(mirrors, y, -x)[3];
                image[row * size + x + radius] = same + transposed + quarterTurned + flipped;
            }
        }
    }

    /// <summary>A row ends at the circle, or at the edge of an image of even size, which lacks x = radius.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LastX(int row) => Math.Min(halfWidths[row], size - 1 - radius);

    /// <summary>
    /// The four lanes of a position. One in the upper rows is kept at (−y, −x), in the half-turned lanes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Cell(double* mirrors, int y, int x) =>
        y >= 0 ? Line(mirrors, y) + CellSize * x : Line(mirrors, -y) - CellSize * x + HalfTurn;

    /// <summary>The middle cell of a line, which is its position 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Line(double* lines, int index) => lines + CellSize * ((nint)index * lineLength + radius + Padding);

    private Scratch NewLines(int count) => new(CellSize * lineLength * count);

    /// <summary>The fans that have an angle in the subset.</summary>
    private BeamFan[] FansOf(int subset, int subsets) =>
        [.. fans.Where(fan => fan.Members.Any(member => SubsetOf(member.Angle, subsets) == subset))];

    /// <summary>Does some work on each chunk of a range, on several threads if there is enough of it.</summary>
    private void InChunks(int count, double workPerItem, Action<int, int> work)
    {
        // The fold wants a result from each chunk, and there is none.
        int Run(int from, int to)
        {
            work(from, to);
            return 0;
        }

        Chunks.Fold(count, workPerItem, Run, (_, _) => 0, threads);
    }
}
