namespace EmFunctional.Models;

// The coordinates of normal components: a block for each mean, and then those of the covariances.
internal partial record NormalFamily
{
    private static readonly NumberedNames MeanBlocks = new("mean");
    private static readonly NumberedNames VarianceBlocks = new("variance");
    private static readonly NumberedNames MatrixBlocks = new("cov");

    private NumberedNames CovarianceBlocks => form.IsDiagonal ? VarianceBlocks : MatrixBlocks;

    internal override IEnumerable<string> BlockNames =>
        form.IsPartlyShared
            ? [MeanBlocks.Stem, .. new PartlySharedBlocks(form, Encoded.ColumnCount).Names]
            : [MeanBlocks.Stem, CovarianceBlocks.Stem];

    internal override IEnumerable<Block> Blocks(ValueList<NormalParameters> components)
    {
        var columns = Encoded.Names;
        var means = components.Map((component, k) => component.MeanBlock(MeanBlocks[k], columns));
        if (form.IsPartlyShared)
            return (Block[])[.. means, .. PartBlocks(components).ToBlocks(components, columns)];
        if (form.IsPooled)
            return (Block[])[.. means, CovarianceBlock(components[0].Covariance, CovarianceBlocks.Stem, columns)];

        return (Block[])
            [.. means, .. components.Map((own, k) => CovarianceBlock(own.Covariance, CovarianceBlocks[k], columns))];
    }

    /// <summary>The matrices that volumes, shapes and orientations amount to.</summary>
    internal override IEnumerable<Block> ImpliedBlocks(ValueList<NormalParameters> components) =>
        form.IsPartlyShared
            ? components.Select((own, k) => Block.Of(MatrixBlocks[k], own.Covariance).WithLabels(Encoded.Names))
            : [];

    internal override ValueList<NormalParameters> FromBlocks(
        ValueList<NormalParameters> like,
        IReadOnlyList<Block> blocks
    )
    {
        Covariance CovarianceOf(int k) => FromBlock(blocks[like.Count + (form.IsPooled ? 0 : k)], like[k].Covariance);
        var components = form.IsPartlyShared
            ? PartBlocks(like)
                .FromBlocks(like, [.. blocks.Skip(like.Count)])
                .ToValueList()
                .Map((own, k) => own with { Mean = blocks[k].Values })
            : ValueList.Generate(like.Count, k => new NormalParameters(blocks[k].Values, CovarianceOf(k)));

        bool IsKept(int k) => ReferenceEquals(components[k].Covariance, like[k].Covariance);
        return Floor is null || Enumerable.Range(0, like.Count).All(IsKept) ? components : RaisedToFloor(components);
    }

    internal override ValueList<NormalParameters> DescribedLike(
        ValueList<NormalParameters> components,
        ValueList<NormalParameters> reference
    ) => form.IsPartlyShared ? PartBlocks(components).DescribedLike(components, reference) : components;

    private PartlySharedBlocks PartBlocks(ValueList<NormalParameters> components) =>
        new(form, components[0].Mean.Count);

    private Block CovarianceBlock(Covariance covariance, string name, ValueList<string> columns)
    {
        if (!form.IsDiagonal)
            return Block.Of(name, covariance).WithLabels(columns);
        if (form.IsSpherical)
            return Block.Of(name, covariance[0, 0], Constraint.Positive);

        return Block.Of(name, covariance.Matrix.Diagonal(), Constraint.Positive).WithLabels(columns);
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
