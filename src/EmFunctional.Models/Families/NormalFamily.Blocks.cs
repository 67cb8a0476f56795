namespace EmFunctional.Models;

// The coordinates of normal components: a block for each mean, and then one for each covariance or the shared one.
internal sealed partial class NormalFamily
{
    internal override IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) =>
        ["mean", IsDiagonal ? "variance" : "cov"];

    internal override IEnumerable<Block> Blocks(ValueList<NormalParameters> components, ValueList<string> columns)
    {
        var means = components.Select((component, k) => component.MeanBlock($"mean[{k + 1}]", columns));
        if (structure == CovarianceStructure.Tied)
            return means.Append(Block.Of("cov", components[0].Covariance).WithLabels(columns));

        var covariances = components.Select((component, k) => CovarianceBlock(component.Covariance, k + 1, columns));
        return means.Concat(covariances);
    }

    internal override ValueList<NormalParameters> FromBlocks(
        ValueList<NormalParameters> like,
        IReadOnlyList<Block> blocks
    )
    {
        NormalParameters Component(NormalParameters old, int k)
        {
            var mean = blocks[k].As<RealVector>();
            var block = blocks[like.Count + (structure == CovarianceStructure.Tied ? 0 : k)];
            var covariance = IsDiagonal ? FromVariances(block, mean.Count, old.Covariance) : block.As<Covariance>();
            return new(mean, covariance);
        }

        return [.. like.Select(Component)];
    }

    private Block CovarianceBlock(Covariance covariance, int number, ValueList<string> columns)
    {
        if (structure == CovarianceStructure.Full)
            return Block.Of($"cov[{number}]", covariance).WithLabels(columns);
        if (structure == CovarianceStructure.Spherical)
            return Block.Of($"variance[{number}]", covariance[0, 0], Constraint.Positive);

        var variances = RealVector.Generate(covariance.Dimension, j => covariance[j, j]);
        return Block.Of($"variance[{number}]", variances, Constraint.Positive).WithLabels(columns);
    }

    /// <summary>
    /// A diagonal covariance. If no variance has changed it is the old one, which is already factored.
    /// </summary>
    private Covariance FromVariances(Block block, int dimension, Covariance old)
    {
        var isSpherical = structure == CovarianceStructure.Spherical;
        var variances = RealVector.Generate(dimension, j => block.Values[isSpherical ? 0 : j]);

        var isUnchanged = Enumerable.Range(0, dimension).All(j => variances[j] == old[j, j]);
        return isUnchanged ? old : Covariance.FromDiagonal(variances);
    }
}
