using StbImageWriteSharp;

namespace EmFunctional.Examples;

/// <summary>
/// Writes artifacts/tomography.png: a phantom, its noisy sinogram, ordered subsets, and the smoothed reconstruction.
/// </summary>
public static class Scanner
{
    /// <summary>
    /// The side of the image in pixels, and the number of angles, so that the sinogram is square too.
    /// </summary>
    private const int Size = 192;

    /// <summary>Multiplies the activity, and so sets how noisy the counts are.</summary>
    private const double Exposure = 4;

    private const string PicturePath = "artifacts/tomography.png";

    /// <summary>A head in the square from −1 to 1. Where ellipses overlap, their activities add.</summary>
    private static readonly Ellipse[] Head =
    [
        new(X: 0, Y: 0, HalfWidth: 0.7, HalfHeight: 0.88, Activity: 1),
        new(X: 0, Y: 0, HalfWidth: 0.62, HalfHeight: 0.8, Activity: -0.6),
        new(X: -0.25, Y: -0.1, HalfWidth: 0.13, HalfHeight: 0.3, Activity: -0.35),
        new(X: 0.22, Y: -0.1, HalfWidth: 0.1, HalfHeight: 0.22, Activity: -0.35),
        new(X: 0.1, Y: 0.45, HalfWidth: 0.16, HalfHeight: 0.12, Activity: 0.5),
        new(X: -0.2, Y: -0.58, HalfWidth: 0.06, HalfHeight: 0.06, Activity: 0.9),
    ];

    public static void Run()
    {
        var phantom = RealVector.Generate(Size * Size, ActivityAt);

        // snippet: tomography
        var system = LinearOperator.ParallelBeam(size: Size, angles: Size);
        var counts = Tomography.Sample(phantom, system, seed: 1);
        var model = Tomography.Create(system, counts).OrThrow();
        var start = model.Start().OrThrow();

        var quick = model.Iterate(start, model.Steps.OrderedSubsets(8)).ElementAt(4).Parameters;
        var smooth = model.WithSmoothness(width: Size, strength: 2).Iterate(start).ElementAt(100).Parameters;
        // end

        var sinogram = phantom.Max() / counts.Max() * counts;
        SaveSideBySide([phantom, sinogram, quick, smooth], white: phantom.Max());

        var quickError = RelativeError(quick, phantom);
        var smoothError = RelativeError(smooth, phantom);
        Console.WriteLine(
            $"Relative error: {quickError:F2} by ordered subsets, {smoothError:F2} smoothed. See {PicturePath}."
        );
        Claim.That(smoothError < 0.2, "the reconstruction is near the phantom");
    }

    private static double ActivityAt(int pixel)
    {
        var (row, column) = DivRem(pixel, Size);
        var x = 2.0 * column / Size - 1;
        var y = 2.0 * row / Size - 1;
        return Exposure * Head.Where(ellipse => ellipse.Contains(x, y)).Sum(ellipse => ellipse.Activity);
    }

    private static double RelativeError(RealVector image, RealVector truth)
    {
        var error = image - truth;
        return Sqrt(error.Dot(error) / truth.Dot(truth));
    }

    private static void SaveSideBySide(RealVector[] panels, double white)
    {
        var width = panels.Length * Size;
        var greys = new byte[width * Size];
        for (var panel = 0; panel < panels.Length; panel++)
        {
            for (var pixel = 0; pixel < Size * Size; pixel++)
            {
                var (row, column) = DivRem(pixel, Size);
                var grey = (byte)Min(byte.MaxValue, byte.MaxValue * panels[panel][pixel] / white);
                greys[row * width + panel * Size + column] = grey;
            }
        }

        Directory.CreateDirectory("artifacts");
        using var file = File.Create(PicturePath);
        new ImageWriter().WritePng(greys, width, Size, ColorComponents.Grey, file);
    }

    private sealed record Ellipse(double X, double Y, double HalfWidth, double HalfHeight, double Activity)
    {
        public bool Contains(double x, double y) => Pow((x - X) / HalfWidth, 2) + Pow((y - Y) / HalfHeight, 2) < 1;
    }
}
