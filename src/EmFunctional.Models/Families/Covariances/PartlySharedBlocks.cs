namespace EmFunctional.Models;

/// <summary>
/// The coordinates of covariances that are partly shared: "volume", "shape" and "orientation", each as one block or as
/// a block for each component. They hold just the free numbers of <see cref="PrincipalAxes"/>.
/// </summary>
internal sealed class PartlySharedBlocks(CovarianceForm form, int d)
{
    public const string Volume = "volume";

    public const string Shape = "shape";

    public const string Orientation = "orientation";

    /// <summary>One column has neither a shape nor an orientation.</summary>
    private bool HasShape => d > 1;

    private bool HasOrientation => d > 1 && !form.IsDiagonal;

    public IEnumerable<string> Names
    {
        get
        {
            yield return Volume;
            if (HasShape)
                yield return Shape;
            if (HasOrientation)
                yield return Orientation;
        }
    }

    public IEnumerable<Block> ToBlocks(ValueList<NormalParameters> components, ValueList<string> columns)
    {
        var parts = Ellipsoids.Decompose(form, components);
        IEnumerable<Block> OneOrEach(Sharing sharing, Func<PrincipalAxes, Block> block) =>
            sharing == Sharing.Variable ? parts.Select((own, k) => block(own).WithIndex(k + 1)) : [block(parts[0])];

        ValueList<string> shapeLabels = form.IsDiagonal ? [.. columns.SkipLast(1)] : [];
        var planes = HasOrientation ? GivensAngles.Labels(d) : [];
        var oneRadian = RealVector.Generate(planes.Count, _ => 1);

        Block VolumeOf(PrincipalAxes own) => Block.Of(Volume, own.Volume, Constraint.Positive);
        Block ShapeOf(PrincipalAxes own) => Block.Of(Shape, own.Shape, Constraint.Positive).WithLabels(shapeLabels);
        Block AnglesOf(PrincipalAxes own) => Block.Of(Orientation, own.Angles).WithScale(oneRadian).WithLabels(planes);

        return
        [
            .. OneOrEach(form.Volume, VolumeOf),
            .. HasShape ? OneOrEach(form.Shape, ShapeOf) : [],
            .. HasOrientation ? OneOrEach(form.Orientation, AnglesOf) : [],
        ];
    }

    /// <summary>The reverse of <see cref="ToBlocks"/>. A covariance that has not changed is the old one.</summary>
    public Covariance[] FromBlocks(ValueList<NormalParameters> like, IReadOnlyList<Block> blocks)
    {
        int CountOf(Sharing sharing) => sharing == Sharing.Variable ? like.Count : 1;
        var firstShape = CountOf(form.Volume);
        var firstOrientation = firstShape + CountOf(form.Shape);

        Covariance Rebuild(NormalParameters old, int k)
        {
            RealVector ValuesOf(Sharing sharing, int first) => blocks[first + k % CountOf(sharing)].Values;
            var parts = new PrincipalAxes(
                ValuesOf(form.Volume, first: 0)[0],
                HasShape ? ValuesOf(form.Shape, firstShape) : [],
                HasOrientation ? ValuesOf(form.Orientation, firstOrientation) : []
            );
            var isUnchanged = parts == PrincipalAxes.SourceOf(old.Covariance);
            return isUnchanged ? old.Covariance : parts.ToCovariance().OrThrow();
        }

        return [.. like.Select(Rebuild)];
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
            ellipsoids = ellipsoids.InOrderOf(wanted[0].Axes);

        NormalParameters Rebuilt(NormalParameters old, PrincipalAxes parts) =>
            old with
            {
                Covariance = parts.ToCovariance().IfLeft(old.Covariance),
            };
        return [.. components.Zip(ellipsoids.ToParts(near: wanted), Rebuilt)];
    }
}
