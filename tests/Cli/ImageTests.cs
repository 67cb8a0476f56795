namespace EmFunctional.Tests;

public class ImageTests : Shell
{
    [Theory]
    [InlineData("--max-iter 30")]
    [InlineData("--max-iter 3 --subsets 4 --smoothness 0.1 --background 0.01")]
    public void The_png_of_a_scan_has_every_pixel_of_its_csv(string options) =>
        AssertSamePixels($"pet data/sinogram.csv {options}", height: 64, width: 64);

    /// <summary>The writer chooses how to store pixels by the number of grey levels.</summary>
    [Theory]
    [InlineData(3, 6, 4)]
    [InlineData(5, 12, 16)]
    [InlineData(14, 21, 250)]
    public void The_png_of_an_oblong_image_has_every_pixel_of_its_csv(int height, int width, int levels)
    {
        var pixels = Enumerable.Range(0, height * width).Select(i => 1 + i % levels);
        Write("blurred.csv", string.Join('\n', pixels.Chunk(width).Select(row => string.Join(',', row))));
        Write("psf.csv", "0,0,0\n0,1,0\n0,0,0\n");

        AssertSamePixels("pet @blurred.csv --psf @psf.csv", height, width);
    }

    private void AssertSamePixels(string command, int height, int width)
    {
        Succeed($"{command} --out @image.csv");
        Succeed($"{command} --out @image.png");

        var values = Array.ConvertAll(Cells(ReadBack("image.csv")), row => Array.ConvertAll(row, Number));
        var largest = values.Max(row => row.Max());
        var expected = Array.ConvertAll(values, row => Array.ConvertAll(row, x => (int)Round(255 * x / largest)));
        var greys = PngDecoder.Greys(File.ReadAllBytes(At("image.png")));

        Assert.Equal((height, width), (greys.Length, greys[0].Length));
        Assert.Equal(expected, greys);
    }
}
