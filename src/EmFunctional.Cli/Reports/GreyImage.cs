using StbImageWriteSharp;

namespace EmFunctional.Cli;

/// <summary>Values, row after row, as an image in grey: zero is black and the largest value white.</summary>
internal static class GreyImage
{
    public static byte[] ToPng(RealVector image, int width)
    {
        var largest = image.Max();
        byte Grey(double value) => (byte)(largest > 0 ? Math.Round(byte.MaxValue * Math.Max(value, 0) / largest) : 0);

        using var png = new MemoryStream();
        new ImageWriter().WritePng([.. image.Select(Grey)], width, image.Count / width, ColorComponents.Grey, png);
        return png.ToArray();
    }

    public static Figure ToFigure(string caption, RealVector image, int width) =>
        Figure.FromBytes(caption, "image/png", ToPng(image, width));
}
