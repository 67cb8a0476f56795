namespace EmFunctional.Models;

// The coordinates of normal components: a block for each mean, and then those of the covariances.
internal partial record NormalFamily
{
    internal override IEnumerable<string> BlockNames =>
        form.IsPartlyShared
            ? ["mean", .. new PartlySharedBlocks(form, Encoded.ColumnCount).Names]
            : ["mean", form.IsDiagonal ? "variance" : "cov"];

    internal override IEnumerable<Block> Blocks(ValueList<NormalParameters> components)
    {
        var columns = Encoded.Names;
        var means = components.Select((component, k) => component.MeanBlock($"mean[{k + 1}]", columns));
        if (form.IsPartlyShared)
            return means.Concat(PartBlocks(components).ToBlocks(components, columns));
        if (form.IsPooled)
            return means.Append(CovarianceBlock(components[0].Covariance, index: "", columns));

        return means.Concat(components.Select((own, k) => CovarianceBlock(own.Covariance, $"[{k + 1}]", columns)));
    }

    /// <summary>The matrices that volumes, shapes and orientations amount to.</summary>
    internal override IEnumerable<Block> ImpliedBlocks(ValueList<NormalParameters> components) =>
        form.IsPartlyShared
            ? components.Select((own, k) => Block.Of($"cov[{k + 1}]", own.Covariance).WithLabels(Encoded.Names))
            : [];

    internal override ValueList<NormalParameters> FromBlocks(
        ValueList<NormalParameters> like,
        IReadOnlyList<Block> blocks
    )
    {
        Block[] ofCovariances = [.. blocks.Skip(like.Count)];
        var withCovariances = form.IsPartlyShared
            ? PartBlocks(like).FromBlocks(like, ofCovariances)
            : like.Select(
                (old, k) =>
                    new NormalParameters(old.Mean, FromBlock(ofCovariances[form.IsPooled ? 0 : k], old.Covariance))
            );

        ValueList<NormalParameters> components =
        [
            .. withCovariances.Select((own, k) => own with { Mean = blocks[k].Values }),
        ];
        var keepsCovariances = components
            .Index()
            .All(own => ReferenceEquals(own.Item.Covariance, like[own.Index].Covariance));
        return keepsCovariances ? components : RaisedToFloor(components);
    }

    internal override ValueList<NormalParameters> DescribedLike(
        ValueList<NormalParameters> components,
        ValueList<NormalParameters> reference
    ) => form.IsPartlyShared ? PartBlocks(components).DescribedLike(components, reference) : components;

    private PartlySharedBlocks PartBlocks(ValueList<NormalParameters> components) =>
        new(form, components[0].Mean.Count);

    private Block CovarianceBlock(Covariance covariance, string index, ValueList<string> columns)
    {
        if (!form.IsDiagonal)
            return Block.Of($"cov{index}", covariance).WithLabels(columns);
        if (form.IsSpherical)
            return Block.Of($"variance{index}", covariance[0, 0], Constraint.Positive);

        return Block.Of($"variance{index}", covariance.Matrix.Diagonal(), Constraint.Positive).WithLabels(columns);
    }

    /// <summary>
    /// A diagonal covariance in which no variance has changed is the old one, which is already factored.
    /// </summary>
    private Covariance FromBlock(Block block, Covariance old)
    {
        if (!form.IsDiagonal)
            return block.As<Covariance>();

        var variances = RealVector.Generate(old.Dimension, j => block.Values[form.IsSpherical ? 0 : j]);
        return variances == old.Matrix.Diagonal() ? old : Covariance.FromDiagonal(variances);
    }
}
