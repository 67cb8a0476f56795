namespace EmFunctional.Models;

/// <summary>
/// The coordinates of covariances that are partly shared: "volume", "shape" and "orientation", each as one block or as
/// a block for each component. They hold just the free numbers of <see cref="PrincipalAxes"/>.
/// </summary>
internal sealed class PartlySharedBlocks(CovarianceForm form, int d)
{
    public const string VolumeBlock = "volume";

    public const string ShapeBlock = "shape";

    public const string OrientationBlock = "orientation";

    /// <summary>One column has neither a shape nor an orientation.</summary>
    private bool HasShape => d > 1;

    private bool HasOrientation => d > 1 && !form.IsDiagonal;

    public IEnumerable<string> Names
    {
        get
        {
            yield return VolumeBlock;
            if (HasShape)
                yield return ShapeBlock;
            if (HasOrientation)
                yield return OrientationBlock;
        }
    }

    public IEnumerable<Block> ToBlocks(ValueList<NormalParameters> components, ValueList<string> columns)
    {
        var parts = Ellipsoids.Decompose(form, components);
        IEnumerable<Block> OneOrEach(Sharing sharing, Func<PrincipalAxes, Block> block) =>
            sharing == Sharing.Variable ? parts.Select((own, k) => block(own).WithIndex(k + 1)) : [block(parts[0])];

        ValueList<string> shapeLabels = form.IsDiagonal ? [.. columns.SkipLast(1)] : [];
        var planes = HasOrientation ? Orientation.Labels(d) : [];
        var oneRadian = RealVector.Generate(planes.Count, _ => 1);

        Block VolumeOf(PrincipalAxes own) => Block.Of(VolumeBlock, own.Volume, Constraint.Positive);
        Block ShapeOf(PrincipalAxes own) =>
            Block.Of(ShapeBlock, own.Shape, Constraint.Positive).WithLabels(shapeLabels);
        Block AnglesOf(PrincipalAxes own) =>
            Block.Of(OrientationBlock, own.Orientation.Angles).WithScale(oneRadian).WithLabels(planes);

        return
        [
            .. OneOrEach(form.Volume, VolumeOf),
            .. HasShape ? OneOrEach(form.Shape, ShapeOf) : [],
            .. HasOrientation ? OneOrEach(form.Orientation, AnglesOf) : [],
        ];
    }

    /// <summary>
    /// The reverse of <see cref="ToBlocks"/>. The means stay, and so does a covariance that has not changed.
    /// </summary>
    public IEnumerable<NormalParameters> FromBlocks(ValueList<NormalParameters> like, IReadOnlyList<Block> blocks)
    {
        int CountOf(Sharing sharing) => sharing == Sharing.Variable ? like.Count : 1;
        var firstShape = CountOf(form.Volume);
        var firstOrientation = firstShape + CountOf(form.Shape);

        RealVector ValuesOf(Sharing sharing, int first, int k) => blocks[first + k % CountOf(sharing)].Values;

        Orientation OrientationOf(int k)
        {
            var angles = HasOrientation ? ValuesOf(form.Orientation, firstOrientation, k) : [];
            return like[k].Axes?.Orientation is { } old && old.Angles == angles ? old : new(angles, d);
        }

        var common = form.Orientation == Sharing.Variable ? null : OrientationOf(0);
        NormalParameters Rebuild(NormalParameters old, int k)
        {
            var volume = ValuesOf(form.Volume, first: 0, k)[0];
            var shape = HasShape ? ValuesOf(form.Shape, firstShape, k) : [];
            var parts = new PrincipalAxes(volume, shape, common ?? OrientationOf(k));
            return parts == old.Axes ? old : parts.About(old.Mean).OrThrow();
        }

        return like.Select(Rebuild);
    }

    /// <summary>
    /// The same components, with coordinates that can be compared with a reference's. The order of the axes and their
    /// angles are otherwise chosen for each estimate alone, and could jump between replicates of the bootstrap.
    /// </summary>
    public ValueList<NormalParameters> DescribedLike(
        ValueList<NormalParameters> components,
        ValueList<NormalParameters> reference
    )
    {
        if (!HasOrientation)
            return components;

        var wanted = Ellipsoids.Decompose(form, reference);
        var ellipsoids = Ellipsoids.Of(form, Ellipsoids.Decompose(form, components));
        if (form.Orientation == Sharing.Equal && form.Shape == Sharing.Variable)
            ellipsoids = ellipsoids.InOrderOf(wanted[0].Orientation.Axes);

        return [.. components.Zip(ellipsoids.ToParts(near: wanted), (old, parts) => parts.About(old.Mean).IfLeft(old))];
    }
}
