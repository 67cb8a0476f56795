using BigGustave;

namespace EmFunctional.Cli;

/// <summary>Values, row after row, as an image in grey: zero is black and the largest value white.</summary>
internal static class GreyImage
{
    public static byte[] ToPng(RealVector image, int width)
    {
        var png = PngBuilder.Create(width, image.Count / width, hasAlphaChannel: false);
        var largest = image.Max();
        for (var i = 0; i < image.Count; i++)
        {
            var grey = largest > 0 ? Math.Round(byte.MaxValue * Math.Max(image[i], 0) / largest) : 0;
            png.SetPixel(new Pixel((byte)grey), i % width, i / width);
        }
        return png.Save();
    }

    public static Figure ToFigure(string caption, RealVector image, int width) =>
        Figure.FromBytes(caption, "image/png", ToPng(image, width));
}
