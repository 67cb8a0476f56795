namespace EmFunctional.Tests;

public class TomographyEdgeTests : Shell
{
    /// <summary>SciPy's ndimage.convolve in the mode of the same name, with a kernel that is even both ways.</summary>
    [Theory]
    [InlineData(ImageEdges.Dark, new double[] { 272, 540, 610, 572, 1200, 2076, 2066, 1756, 1772, 2794, 2511, 1976 })]
    [InlineData(
        ImageEdges.Reflect,
        new double[] { 380, 540, 754, 890, 1724, 2076, 2530, 2794, 3308, 3804, 4426, 4770 }
    )]
    [InlineData(
        ImageEdges.Nearest,
        new double[] { 380, 540, 754, 940, 1724, 2076, 2530, 2892, 3308, 3804, 4426, 4908 }
    )]
    [InlineData(ImageEdges.Wrap, new double[] { 656, 540, 640, 684, 2288, 2076, 2272, 2348, 3008, 2844, 2992, 3052 })]
    public void A_blur_is_that_of_SciPy(ImageEdges edges, double[] expected)
    {
        var spread = RealMatrix.Of(2, 4, [1, 2, 3, 4, 5, 6, 7, 8]);
        var blur = LinearOperator.Convolution(height: 3, width: 4, spread, edges).OrThrow();

        Near(expected, blur.Project(RealVector.Generate(12, i => Pow(i + 1, 2))), 1e-12);
    }

    /// <summary>The kernel is larger than the image, so that the scene is mirrored or wrapped more than once.</summary>
    [Theory]
    [InlineData(ImageEdges.Dark)]
    [InlineData(ImageEdges.Reflect)]
    [InlineData(ImageEdges.Nearest)]
    [InlineData(ImageEdges.Wrap)]
    public void Back_projection_is_the_transpose(ImageEdges edges)
    {
        var spread = RealMatrix.Generate(8, 9, (i, j) => 1 + i + j * j);
        var blur = LinearOperator.Convolution(height: 2, width: 3, spread, edges).OrThrow();
        static RealVector Unit(int at) => RealVector.Generate(6, i => i == at ? 1 : 0);

        var forward = RealMatrix.Generate(6, 6, (bin, pixel) => blur.Project(Unit(pixel))[bin]);
        var backward = RealMatrix.Generate(6, 6, (bin, pixel) => blur.BackProject(Unit(bin))[pixel]);

        Assert.Equal(forward, backward);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --edges nearest")]
    [InlineData(" --edges wrap")]
    public void A_flat_image_stays_flat(string options) =>
        Assert.All(DeblurFlatImage(options), pixel => Near(100, pixel, 1e-9));

    [Fact]
    public void Dark_edges_need_a_bright_border() => Assert.True(DeblurFlatImage(" --edges dark").Max() > 150);

    [Fact]
    public void The_centre_of_an_even_kernel_is_stated()
    {
        Write("image.csv", "1,2,3\n4,5,6\n");
        Write("psf.csv", "0,0,0,0\n0,0,1,0\n");

        var result = Succeed("pet @image.csv --psf @psf.csv --out @sharp.csv");

        Assert.Contains("row 2, column 3", result.Error);
        Near([1, 2, 3, 4, 5, 6], Pixels("sharp.csv"), 1e-12);
    }

    [Fact]
    public void Edges_need_a_blur() => Refused("pet data/sinogram-small.csv --edges wrap", "with --psf only");

    private double[] DeblurFlatImage(string options)
    {
        Write("flat.csv", string.Concat(Enumerable.Repeat("100,100,100,100,100,100,100\n", 6)));
        Write("psf.csv", "0.05,0.1,0.05\n0.1,0.3,0.2\n0.05,0.1,0.05\n");
        Succeed($"pet @flat.csv --psf @psf.csv --out @sharp.csv{options}");
        return Pixels("sharp.csv");
    }

    private double[] Pixels(string name) => [.. Cells(ReadBack(name)).SelectMany(row => row).Select(Number)];
}
