namespace EmFunctional.Models;

/// <summary>
/// Normal components. The M-step is <see cref="NormalEstimator"/>, or for covariances that are partly shared
/// <see cref="PartlySharedEstimator"/>.
/// </summary>
internal partial record NormalFamily : GaussianFamily<NormalParameters>
{
    /// <summary>The default prior's mean is worth this many rows (Fraley and Raftery 2007).</summary>
    private const double PriorShrinkage = 0.01;

    /// <summary>
    /// The default prior takes its covariance from the complete rows if there are this many a column.
    /// </summary>
    private const int CompleteRowsPerColumn = 3;

    /// <summary>This share of each variance is added to that covariance, so that it is never singular.</summary>
    private const double PriorRidge = 1e-6;

    private readonly CovarianceStructure structure;
    private readonly CovarianceForm form = null!;

    public NormalFamily(CovarianceStructure? structure, string name = "normal")
        : base(name)
    {
        IsOpen = structure is null;
        Shared = structure ?? CovarianceStructure.Full;
        if (!Enum.IsDefined(this.structure))
            throw new ArgumentOutOfRangeException(nameof(structure));
    }

    /// <summary>
    /// Of structures that are the same model a search takes the first, so the two with the plainest names lead.
    /// </summary>
    internal override IEnumerable<Family<NormalParameters>> Variants =>
        IsOpen
            ? new[] { CovarianceStructure.Full, CovarianceStructure.Tied }
                .Union(Family.AllStructures)
                .Select(own => this with { Shared = own, IsOpen = false })
            : [this];

    /// <summary>Whether no structure was named. It is then full, unless a search is to choose it.</summary>
    private bool IsOpen { get; init; }

    public override CovarianceStructure? Structure => structure;

    public CovarianceForm Form => form;

    /// <summary>Sets the structure.</summary>
    private CovarianceStructure Shared
    {
        init => (structure, form) = (value, CovarianceForm.Of(value));
    }

    /// <summary>A floor bends Q, which then has no gradient on it.</summary>
    internal override bool HasGradient => Floor is null;

    private protected override Spread Spread => form.IsDiagonal ? Spread.Columns : Spread.Products;

    private protected override string Description => $"{Name} ({structure.Word()})";

    internal override object ModelKey(int components, int columns) =>
        (
            Name,
            Columns,
            form.Simplest(components, columns),
            FloorShare,
            FloorShare > 0 && columns > 1 && form.IgnoresUnits,
            HasNoise
        );

    internal override Either<EmError, Family<NormalParameters>> AdaptTo(Dataset data) =>
        FloorShare > 0
            ? WithFloorOf(data)
            : data.Varying(Family.UseMinVariance).Map(Family<NormalParameters> (_) => this);

    internal override OpenPass Passes(ValueList<NormalParameters> components, PartStatistics? centred = null)
    {
        foreach (var component in components)
            Formulas.RequireCount(component.Mean.Count, Encoded.ColumnCount, "columns");
        if (!HaveStructure(components))
            throw new EmException(new EmError.InvalidParameters($"The covariances are not {structure.Word()}."));
        RequireAboveFloor(components);
        return base.Passes(components, centred);
    }

    internal override IEnumerable<double> Gradient(PartStatistics statistics, ValueList<NormalParameters> components)
    {
        var moments = MomentsIn(statistics);
        var inMeans = moments.Map((own, k) => NormalScore.InMean(own, components[k]));
        var inCovariances = moments.Map((own, k) => NormalScore.InCovariance(own, components[k]));
        return RealVector.Join([.. inMeans, CovarianceScore.InBlocks(form, components, inCovariances)]);
    }

    /// <summary>What the components share is ignored.</summary>
    internal override Groups CreateGroups()
    {
        static double OfSphere(Moments moments)
        {
            var variances = moments.Scatter.Diagonal() / moments.Weight;
            return -0.5 * moments.Weight * (variances.Count * Math.Log(variances.Average()) + variances.Count);
        }

        return form.IsSpherical ? new(Features, Spread, OfSphere) : base.CreateGroups();
    }

    internal override bool IsConjugate(Prior prior) => prior is NormalInverseWishartPrior;

    /// <summary>
    /// After Fraley and Raftery (2007). It is centred on the data's mean, has d + 2 degrees of freedom, and has the
    /// data's covariance over k^(2/d) as its scale.
    /// </summary>
    internal override Prior ConjugatePrior(int components)
    {
        var data = Encoded;
        var d = data.ColumnCount;
        var (means, variances) = data.Summary();

        var complete = data.Where(i => !data.Row(i).Any(double.IsNaN) && data.Weight(i) > 0);
        var moments = LeastSquares.MomentsOf(complete.RowCount >= CompleteRowsPerColumn * d ? complete : data);
        // A constant column has only its floor to give the prior a scale.
        var ridge = RealVector.Generate(d, j =>
            variances[j] > 0 ? PriorRidge * variances[j] : Floor?.Variances[j] ?? 0
        );
        var covariance = moments.Scatter / moments.Weight + RealMatrix.FromDiagonal(ridge);
        var scale = Covariance.FromMatrix(covariance / Math.Pow(components, 2.0 / d), data.Names).OrThrow();

        return new NormalInverseWishartPrior(means, PriorShrinkage, degreesOfFreedom: d + 2, scale);
    }

    internal override RealVector Location(NormalParameters component) => component.Mean;

    internal override RealVector Draw(NormalParameters component, RealVector like, Random random) =>
        EmFunctional.Draw.Normal(random, component.Mean, component.Covariance);

    private protected override Either<EmError, Family<NormalParameters>> Prepared() =>
        Floor is null ? base.Prepared() : this;

    private protected override NormalParameters AsNormal(NormalParameters component) => component;

    /// <summary>What the components share rests on all the rows, of which each mean takes one.</summary>
    internal override IEnumerable<Footing> Footings(ValueList<NormalParameters> components, RealVector counts)
    {
        var needed = components.Count + (form.IsDiagonal ? 1 : components[0].Mean.Count);
        var shared = new Footing(Component: 0, counts.Sum(), needed, Widths: [], Thinness: () => null);
        return form.Code.Contains('E', StringComparison.Ordinal)
            ? base.Footings(components, counts).Append(shared)
            : base.Footings(components, counts);
    }

    private protected override int RowsNeeded(int d) => form.RowsNeeded(d);

    protected override double Q(NormalParameters component, Moments moments) =>
        form.IsDiagonal
            ? DiagonalQ(component, moments)
            : Formulas.NormalQ(moments.Weight, moments, component.Mean, component.Covariance);

    protected override double SizeOfTerms(NormalParameters component, Moments moments) =>
        base.SizeOfTerms(component, moments) + ErrorOfFloor(component.Covariance);

    private static double DiagonalQ(NormalParameters component, Moments moments)
    {
        var distances = 0.0;
        for (var j = 0; j < component.Mean.Count; j++)
        {
            var shift = moments.Mean[j] - component.Mean[j];
            distances += (moments.Scatter[j, j] + moments.Weight * shift * shift) / component.Covariance[j, j];
        }
        return -0.5 * (moments.Weight * component.Covariance.LogDeterminant + distances);
    }

    private static bool HasEqualVariances(Covariance covariance) =>
        Enumerable.Range(0, covariance.Dimension).All(j => covariance[j, j] == covariance[0, 0]);

    private bool HaveStructure(ValueList<NormalParameters> components)
    {
        if (form.IsPartlyShared)
            return Ellipsoids.HaveForm(form, components);

        bool HasStructure(Covariance covariance) =>
            (!form.IsPooled || covariance.Equals(components[0].Covariance))
            && (!form.IsDiagonal || covariance.IsDiagonal)
            && (!form.IsSpherical || HasEqualVariances(covariance));
        return form is { IsPooled: false, IsDiagonal: false }
            || components.All(component => HasStructure(component.Covariance));
    }
}
