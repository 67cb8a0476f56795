using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>A blur: the sum of shifted copies of the image, one for each entry of the point-spread function.</summary>
internal sealed class ConvolutionOperator(int height, int width, RealMatrix spread)
    : LinearOperator(checked(height * width), height * width)
{
    internal override RealVector Forward(RealVector image, int subset, int subsets) => Blur(image, direction: 1);

    /// <summary>The transpose makes every shift in the opposite direction.</summary>
    internal override RealVector Backward(RealVector counts, int subset, int subsets) => Blur(counts, direction: -1);

    private double[] Blur(RealVector image, int direction)
    {
        var result = new double[image.Count];
        for (var i = 0; i < spread.RowCount; i++)
        {
            for (var j = 0; j < spread.ColumnCount; j++)
            {
                var down = direction * (i - spread.RowCount / 2);
                var right = direction * (j - spread.ColumnCount / 2);
                AddShifted(image.AsSpan(), down, right, spread[i, j], result);
            }
        }
        return result;
    }

    /// <summary>Adds a multiple of the shifted image to the result. What is shifted past an edge is lost.</summary>
    private void AddShifted(ReadOnlySpan<double> image, int down, int right, double weight, Span<double> result)
    {
        var overlap = width - Math.Abs(right);
        if (overlap <= 0)
            return;

        var firstRow = Math.Max(0, down);
        var endRow = Math.Min(height, height + down);
        for (var row = firstRow; row < endRow; row++)
        {
            var source = image.Slice((row - down) * width + Math.Max(0, -right), overlap);
            var target = result.Slice(row * width + Math.Max(0, right), overlap);
            TensorPrimitives.MultiplyAdd(source, weight, target, target);
        }
    }
}
