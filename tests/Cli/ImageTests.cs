using System.Text;
using System.Xml.Linq;

namespace EmFunctional.Tests;

public class ImageTests : Shell
{
    [Theory]
    [InlineData("--max-iter 30")]
    [InlineData("--max-iter 3 --subsets 4 --smoothness 0.1 --background 0.01")]
    public void The_png_of_a_scan_has_every_pixel_of_its_csv(string options) =>
        AssertSamePixels($"pet data/sinogram.csv {options}", height: 64, width: 64);

    [Theory]
    [InlineData(3, 6, 4)]
    [InlineData(5, 12, 16)]
    [InlineData(7, 9, 17)]
    [InlineData(11, 15, 64)]
    [InlineData(13, 21, 127)]
    [InlineData(14, 21, 250)]
    public void The_png_of_an_oblong_image_has_every_pixel_of_its_csv(int height, int width, int levels)
    {
        var pixels = Enumerable.Range(0, height * width).Select(i => 1 + i % levels);
        Write("blurred.csv", string.Join('\n', pixels.Chunk(width).Select(row => string.Join(',', row))));
        Write("psf.csv", "0,0,0\n0,1,0\n0,0,0\n");

        AssertSamePixels("pet @blurred.csv --psf @psf.csv", height, width);
    }

    [Fact]
    public void Every_number_of_grey_levels_is_decoded_at_odd_and_even_widths()
    {
        foreach (var levels in Enumerable.Range(1, 256))
        {
            var width = 1 + levels % 37;
            var greys = Enumerable.Range(0, 256 * width).Select(i => 255 - i % levels).ToArray();

            var png = Cli.GreyImage.ToPng([.. greys.Select(grey => (double)grey)], width);

            Assert.Equal(greys.Chunk(width), PngDecoder.Greys(png));
        }
    }

    [Theory]
    [InlineData(0.30000000000000004, 0.1, 1, "0.3")]
    [InlineData(-1.3877787807814457e-17, 0.1, 1, "0")]
    [InlineData(2, 0.5, 5, "2")]
    [InlineData(-1130.26395, 0.00005, 1131, "-1130.26395")]
    [InlineData(-1234568, 2, 1234570, "-1234568")]
    [InlineData(0.00005, 0.00005, 0.0003, "0.00005")]
    [InlineData(2.5e-7, 5e-8, 3e-7, "2.5e-7")]
    [InlineData(2e9, 5e8, 3e9, "2e9")]
    public void A_tick_has_only_the_digits_that_it_needs(double value, double step, double reach, string label) =>
        Assert.Equal(label, Cli.TickLabel.Of(value, step, reach));

    [Fact]
    public void Ticks_differ_on_a_narrow_range_and_none_lies_between_iterations()
    {
        var plot = new Cli.Plot("iteration", "height");
        plot.AddLine([(0, -1130.2641), (1, -1130.2639), (2, -1130.2638)], Cli.Plot.Ink);

        var svg = Encoding.UTF8.GetString(Convert.FromBase64String(plot.ToFigure("").Uri.Split(',')[1]));

        var labels = XDocument.Parse(svg).Descendants().Where(element => element.Name.LocalName == "text");
        string[] expected =
        [
            "0",
            "1",
            "2",
            "iteration",
            "-1130.2641",
            "-1130.264",
            "-1130.2639",
            "-1130.2638",
            "height",
        ];
        Assert.Equal(expected, labels.Select(label => label.Value));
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
