namespace EmFunctional.Models;

/// <summary>
/// The chain rule from the components' covariances to the values in which a structure has them. A change dΣₖ changes
/// the log-likelihood by ½ tr(Gₖ dΣₖ), and a value that components share collects the slopes of them all.
/// </summary>
internal static class CovarianceScore
{
    /// <summary>The slope in each value of the covariances' blocks, in their order.</summary>
    /// <param name="form">What the components share.</param>
    /// <param name="components">The components.</param>
    /// <param name="g">Each one's Gₖ.</param>
    public static RealVector InBlocks(
        CovarianceForm form,
        ValueList<NormalParameters> components,
        ValueList<RealMatrix> g
    )
    {
        RealVector OneOrEach(Sharing sharing, Func<int, RealVector> slopes)
        {
            var each = ValueList.Generate(g.Count, slopes);
            return sharing == Sharing.Variable ? RealVector.Join(each.AsSpan()) : each.Aggregate((a, b) => a + b);
        }

        if (!form.IsPartlyShared)
            return OneOrEach(form.Volume, k => InEntries(form, g[k]));

        // The slope in the logarithm of the variance along each axis.
        var parts = Ellipsoids.Decompose(form, components);
        RealVector[] alongAxes = [.. parts.Select((own, k) => InLogVariances(own, g[k]))];

        // The last entry of a shape falls by as much as any other rises.
        RealVector InShape(int k) =>
            RealVector.Generate(parts[k].Shape.Count, j => (alongAxes[k][j] - alongAxes[k][^1]) / parts[k].Shape[j]);
        RealVector InAngles(int k) => parts[k].Orientation.Slopes(g[k], components[k].Covariance.Matrix);

        return RealVector.Join(
            OneOrEach(form.Volume, k => [alongAxes[k].Sum() / parts[k].Volume]),
            OneOrEach(form.Shape, InShape),
            form.IsDiagonal ? [] : OneOrEach(form.Orientation, InAngles)
        );
    }

    private static RealVector InEntries(CovarianceForm form, RealMatrix g) =>
        form switch
        {
            { IsSpherical: true } => [g.Diagonal().Sum() / 2],
            { IsDiagonal: true } => g.Diagonal() / 2,
            _ => NormalScore.Packed(g),
        };

    /// <summary>½ vⱼ aⱼᵀ G aⱼ, for the variance vⱼ along each axis aⱼ.</summary>
    private static RealVector InLogVariances(PrincipalAxes parts, RealMatrix g)
    {
        var variances = parts.Variances();
        var axes = parts.Orientation.Axes;
        var turned = parts.Orientation.Angles.Count == 0 ? g : axes * g * axes.Transpose();
        return RealVector.Generate(variances.Length, j => variances[j] * turned[j, j] / 2);
    }
}
