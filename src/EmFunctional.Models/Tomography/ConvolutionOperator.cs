using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>
/// A blur. The image is first extended to the scene: all that the point-spread function can bring into view. The blur
/// is then the sum of shifted windows on the scene, one for each entry of the point-spread function.
/// </summary>
internal sealed class ConvolutionOperator(int height, int width, RealMatrix spread, ImageEdges edges)
    : LinearOperator(checked(height * width), height * width)
{
    /// <summary>For each row of the scene, the row of the image that it shows, or null if it is dark.</summary>
    private readonly int?[] sourceRows = Sources(height, spread.RowCount, edges);

    /// <summary>The same for each column.</summary>
    private readonly int?[] sourceColumns = Sources(width, spread.ColumnCount, edges);

    internal override RealVector Forward(RealVector image, int subset, int subsets)
    {
        var scene = NewScene();
        ForEachLitPlace((place, pixel) => scene[place] = image[pixel]);

        var blurred = new double[Bins];
        ForEachWindowRow((weight, inScene, inImage) => AddRow(weight, scene.AsSpan(inScene), blurred.AsSpan(inImage)));
        return blurred;
    }

    /// <summary>The transpose spreads the counts over the scene, and adds each place to the pixel it shows.</summary>
    internal override RealVector Backward(RealVector counts, int subset, int subsets)
    {
        var scene = NewScene();
        ForEachWindowRow(
            (weight, inScene, inImage) => AddRow(weight, counts.AsSpan()[inImage..], scene.AsSpan(inScene))
        );

        var image = new double[Pixels];
        ForEachLitPlace((place, pixel) => image[pixel] += scene[place]);
        return image;
    }

    /// <summary>Along one side of the scene, the index in the image that each place shows.</summary>
    private static int?[] Sources(int length, int spreadLength, ImageEdges edges)
    {
        // The entries after the centre carry light forwards, so they reach back past the first pixel.
        var centre = spreadLength / 2;
        var before = spreadLength - 1 - centre;
        return [.. Enumerable.Range(-before, length + spreadLength - 1).Select(index => Source(index, length, edges))];
    }

    private static int? Source(int index, int length, ImageEdges edges)
    {
        int Within(int period) => (index % period + period) % period;

        return edges switch
        {
            ImageEdges.Reflect => Math.Min(Within(2 * length), 2 * length - 1 - Within(2 * length)),
            ImageEdges.Nearest => Math.Clamp(index, 0, length - 1),
            ImageEdges.Wrap => Within(length),
            _ => index >= 0 && index < length ? index : null,
        };
    }

    private double[] NewScene() => new double[checked(sourceRows.Length * sourceColumns.Length)];

    /// <summary>Visits each place of the scene that is not dark, with the pixel that it shows.</summary>
    private void ForEachLitPlace(Action<int, int> visit)
    {
        for (var i = 0; i < sourceRows.Length; i++)
        {
            for (var j = 0; j < sourceColumns.Length; j++)
            {
                if (sourceRows[i] is { } row && sourceColumns[j] is { } column)
                    visit(i * sourceColumns.Length + j, row * width + column);
            }
        }
    }

    /// <summary>Visits each row of each window: its weight, and where it begins in the scene and the image.</summary>
    private void ForEachWindowRow(Action<double, int, int> visit)
    {
        for (var i = 0; i < spread.RowCount; i++)
        {
            for (var j = 0; j < spread.ColumnCount; j++)
            {
                var top = spread.RowCount - 1 - i;
                var left = spread.ColumnCount - 1 - j;
                for (var row = 0; row < height; row++)
                    visit(spread[i, j], (top + row) * sourceColumns.Length + left, row * width);
            }
        }
    }

    private void AddRow(double weight, ReadOnlySpan<double> source, Span<double> target) =>
        TensorPrimitives.MultiplyAdd(source[..width], weight, target[..width], target[..width]);
}
