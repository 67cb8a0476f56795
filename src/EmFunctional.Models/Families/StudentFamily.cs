namespace EmFunctional.Models;

/// <summary>
/// Components that are Student's t. The M-step is one cycle of the t model's own on the weighted rows: parameter
/// expansion for μ and Σ, and then the ν of highest likelihood. Hiding the rows' scales as well would make ν crawl.
/// </summary>
/// <param name="FixedNu">ν, or null where each component's is estimated.</param>
internal sealed record StudentFamily(double? FixedNu) : RowFamily<StudentParameters>("t")
{
    /// <summary>A start's tails are heavy enough that outliers do not hold it.</summary>
    private const double StartingNu = 5;

    /// <summary>An iteration costs about this many of the passes of a normal component.</summary>
    private const double PassesPerIteration = 10;

    internal override bool FillsSpace => true;

    internal override bool HasGradient => true;

    internal override StepKind KindOfUpdate => StepKind.Raise;

    internal override double WorkPerRow => PassesPerIteration * (base.WorkPerRow + Data.ColumnCount * Data.ColumnCount);

    private protected override Spread Spread => Spread.Products;

    private protected override Coordinates<StudentParameters> OfComponent =>
        StudentDefinition.CoordinatesOf(Data.Names, FixedNu is null);

    internal override Either<EmError, Family<StudentParameters>> AdaptTo(Dataset data) =>
        data.Varying().Map(Family<StudentParameters> (_) => this);

    /// <summary>By Fisher's identity it is the gradient of the t model's Q.</summary>
    internal override IEnumerable<double> Gradient(
        PartStatistics statistics,
        ValueList<StudentParameters> components
    ) =>
        components
            .AsEnumerable()
            .SelectMany(
                IEnumerable<double> (StudentParameters p, int k) =>
                {
                    var s = Expected(statistics.As<RowShares>(), k, p);
                    var inScale = NormalScore.InCovariance(
                        new(s.Count, p.Location, s.Weighted.ScatterAbout(p.Location)),
                        AsNormal(p)
                    );
                    double[] inNu = FixedNu is not null
                        ? []
                        : [s.Count == 0 ? 0 : s.Count / 2 * StudentTails.Slope(s, p.DegreesOfFreedom)];
                    return [.. NormalScore.InMean(s.Weighted, AsNormal(p)), .. NormalScore.Packed(inScale), .. inNu];
                }
            );

    internal override Either<EmError, Grouping<StudentParameters>> FromLabels(int[] labels, int k)
    {
        var groups = CreateGroups();
        return FromGroups(groups, groups.MomentsOf(Data, labels, k + 1)[..k]);
    }

    internal override Either<EmError, Grouping<StudentParameters>> FromGroups(
        Groups groups,
        IReadOnlyList<Moments> moments
    )
    {
        Moments[] padded = [.. moments.Select(groups.WithTypicalRow)];
        return from components in padded.Select(own => WithMoments(own, FixedNu ?? StartingNu)).Collect()
            select new Grouping<StudentParameters>([.. padded.Select(own => own.Weight)], components);
    }

    internal override RealVector Location(StudentParameters component) => component.Location;

    internal override RealVector Draw(StudentParameters component, RealVector like, Random random) =>
        StudentWeights.DrawRow(component, random);

    internal override IEnumerable<Warning> BoundaryWarnings(
        ValueList<StudentParameters> components,
        ComponentNoun noun
    ) =>
        FixedNu is null
            ? components.SelectMany((own, k) => StudentTails.Warnings(own.DegreesOfFreedom, $"df[{k + 1}]"))
            : [];

    protected override RowFamily<StudentParameters> WithOwnViews() => this with { Causes = new(Data) };

    private protected override NormalParameters AsNormal(StudentParameters component) =>
        new(component.Location, component.Scale);

    protected override RowDensities LogDensities(PackedRows rows, StudentParameters component)
    {
        if (FixedNu is { } nu && component.DegreesOfFreedom != nu)
            throw new EmException(
                new EmError.InvalidParameters(Invariant($"The components must have {nu} degrees of freedom."))
            );
        return LookUp(new StudentDistances(rows.Table, AsNormal(component)).LogDensities(component.DegreesOfFreedom));
    }

    protected override Either<EmError, StudentParameters> Estimate(
        RowShares shares,
        int k,
        StudentParameters current
    ) =>
        from next in WithMoments(Expected(shares, k, current).Weighted, current.DegreesOfFreedom)
        select FixedNu is not null
            ? next
            : next with
            {
                DegreesOfFreedom = new StudentDistances(shares.Rows.Table, AsNormal(next)).BestNu(
                    shares.WeightsIn(k),
                    next.DegreesOfFreedom
                ),
            };

    protected override Either<EmError, StudentParameters> FitAllRows() =>
        FromLabels(new int[Data.RowCount], k: 1).Map(all => all.Components[0]);

    private StudentStatistics Expected(RowShares shares, int k, StudentParameters p) =>
        new StudentRows(shares.Rows.Table.Reweighted(shares.WeightsIn(k))).Estep(p, Threads).Statistics;

    private Either<EmError, StudentParameters> WithMoments(Moments moments, double nu) =>
        from scale in Formulas.CheckedCovariance(moments.Scatter / moments.Weight, moments.Mean, Data.Names)
        select new StudentParameters(moments.Mean, scale, nu);
}
