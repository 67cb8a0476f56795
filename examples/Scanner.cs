using BigGustave;

namespace EmFunctional.Examples;

/// <summary>Writes artifacts/tomography.png: a phantom, its noisy sinogram, ordered subsets, and the smoothed reconstruction.</summary>
public static class Scanner
{
    private const int Size = 192;

    public static void Run()
    {
        (double X, double Y, double Width, double Height, double Activity)[] ellipses =
        [
            (0, 0, 0.7, 0.88, 1),
            (0, 0, 0.62, 0.8, -0.6),
            (-0.25, -0.1, 0.13, 0.3, -0.35),
            (0.22, -0.1, 0.1, 0.22, -0.35),
            (0.1, 0.45, 0.16, 0.12, 0.5),
            (-0.2, -0.58, 0.06, 0.06, 0.9),
        ];
        var phantom = RealVector.Generate(Size * Size, i =>
            4
            * ellipses
                .Where(e =>
                    Pow((2.0 * (i % Size) / Size - 1 - e.X) / e.Width, 2)
                        + Pow((2.0 * (i / Size) / Size - 1 - e.Y) / e.Height, 2)
                    < 1
                )
                .Sum(e => e.Activity)
        );

        // snippet: tomography
        var system = LinearOperator.ParallelBeam(size: Size, angles: Size);
        var counts = Tomography.Sample(phantom, system, seed: 1);
        var model = Tomography.Create(system, counts).OrThrow();
        var start = model.Start().OrThrow();

        var quick = model.Iterate(start, model.Steps.OrderedSubsets(8)).ElementAt(4).Parameters;
        var smooth = model.WithSmoothness(width: Size, strength: 2).Iterate(start).ElementAt(100).Parameters;
        // end

        RealVector[] panels = [phantom, phantom.Max() / counts.Max() * counts, quick, smooth];
        var (png, white) = (PngBuilder.Create(panels.Length * Size, Size, false), phantom.Max());
        for (var i = 0; i < panels.Length * Size * Size; i++)
            png.SetPixel(
                new Pixel((byte)Min(255, 255 * panels[i / (Size * Size)][i % (Size * Size)] / white)),
                i / (Size * Size) * Size + i % Size,
                i % (Size * Size) / Size
            );
        Directory.CreateDirectory("artifacts");
        File.WriteAllBytes("artifacts/tomography.png", png.Save());

        double Error(RealVector image) => Sqrt((image - phantom).Dot(image - phantom) / phantom.Dot(phantom));
        Console.WriteLine(
            $"Relative error: {Error(quick):F2} by ordered subsets, {Error(smooth):F2} smoothed. See artifacts/tomography.png."
        );
        Claim.That(Error(smooth) < 0.2, "the reconstruction is near the phantom");
    }
}
