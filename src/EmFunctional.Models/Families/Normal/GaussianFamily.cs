namespace EmFunctional.Models;

/// <summary>
/// A family whose components are normal, however their covariances are described. The statistics are the moments of the
/// rows themselves. The E-step is <see cref="NormalPass"/>, or with missing values <see cref="IncompleteNormalPass"/>.
/// </summary>
internal abstract record GaussianFamily<T>(string Name) : MomentFamily<T>(Name)
{
    /// <summary>
    /// A component with no more weight than this is not worth a second pass for the sake of its digits.
    /// </summary>
    private const double NegligibleWeight = 1e-6;

    /// <summary>A row's rough cost in operations for one component, apart from that of its columns.</summary>
    private const int BaseWork = 30;

    /// <summary>What each column adds to that. A full covariance also adds one for each of its entries.</summary>
    private const int WorkPerColumn = 6;

    /// <summary>Roughly how many times as much the pass for rows with missing values costs.</summary>
    private const int SlowdownWithMissing = 3;

    public Kernel Kernel { get; init; } = Kernel.Best;

    internal override bool FillsSpace => true;

    internal sealed override double WorkPerRow
    {
        get
        {
            var d = Encoded.ColumnCount;
            var work = BaseWork + WorkPerColumn * d + (Spread == Spread.Products ? d * d : 0);
            return Encoded.HasMissing ? SlowdownWithMissing * work : work;
        }
    }

    private protected override Spread Spread => Spread.Products;

    internal override OpenPass Passes(ValueList<T> components, PartStatistics? centred = null)
    {
        var normals = components.Map(component => AsNormal(component)!);
        foreach (var normal in normals)
            Formulas.RequireCount(normal.Mean.Count, Encoded.ColumnCount, "columns");

        var centres = centred is null ? null : MomentsIn(centred).Map(own => own.Mean);
        var packed = new PackedNormals(normals, diagonal: Spread != Spread.Products, centres);
        if (!Encoded.HasMissing)
            return _ => new NormalPass(Encoded, packed, Kernel);

        return random =>
            random is null
                ? new IncompleteNormalPass(Encoded, normals, packed, Kernel)
                : new DrawingNormalPass(Encoded, normals, random);
    }

    internal sealed override bool LostDigits(ValueList<T> components, PartStatistics statistics)
    {
        var moments = MomentsIn(statistics);
        for (var k = 0; k < moments.Count; k++)
        {
            if (moments[k].Weight > NegligibleWeight && PackedNormals.LostDigits(moments[k], Location(components[k])))
                return true;
        }
        return false;
    }

    internal override Groups CreateGroups() => new(Features, Spread, moments => Groups.BestNormalQ(moments, Spread));

    private protected override Either<EmError, Family<T>> Prepared() => this with { Causes = new(Encoded) };

    /// <summary>
    /// |log |Σ||, and for each column about one for the constant and one for the distance. With missing values the
    /// pass works from the precision, so the second is the column's variance inflation factor.
    /// </summary>
    protected override double SizeOfTerms(T component, Moments moments)
    {
        var covariance = AsNormal(component)!.Covariance;
        var ofDistances = Encoded.HasMissing
            ? covariance.Matrix.Diagonal().Dot(covariance.Precision.Diagonal())
            : covariance.Dimension;
        return Math.Abs(covariance.LogDeterminant) + (covariance.Dimension + ofDistances);
    }

    protected sealed override IEnumerable<Weighted<Moments>> Completions(T component, RealVector features)
    {
        var missing = Conditional.MissingIn(features);
        if (missing.Length == 0 || missing.Length == features.Count)
            return base.Completions(component, features);

        var (mean, covariance) = AsNormal(component)!;
        var rows = new Conditional(covariance, missing).Completions(features, mean);
        return rows.Select(row => Weighted.Of(Moments.Of(row.Value), row.Weight));
    }
}
