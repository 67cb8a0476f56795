namespace EmFunctional.Models;

/// <summary>
/// Factor analysers (McLachlan and Peel 2000, chapter 8): normal components whose covariances are ΛΛᵀ + Ψ, each with
/// its own. The M-step is the factor model's cycle on each component's moments.
/// </summary>
/// <param name="Dimensions">The factors in each component.</param>
internal sealed record FactorFamily(int Dimensions) : GaussianFamily<FactorParameters>("factor")
{
    private static readonly FactorUpdates Updates = new(isotropic: false);

    /// <summary>The components have the same anchors, which come from all the rows.</summary>
    private FactorForm Form { get; init; } = new(Dimensions, Isotropic: false, Anchors: null);

    private FactorCoordinates Layout { get; init; } = null!;

    internal override bool HasGradient => true;

    internal override StepKind KindOfUpdate => StepKind.Raise;

    private protected override string Description => $"{Dimensions}-factor";

    private protected override Coordinates<FactorParameters> OfComponent => Layout.ToCoordinates();

    internal override Either<EmError, Family<FactorParameters>> AdaptTo(Dataset data)
    {
        if (FactorModel.TooMany(Dimensions, data.ColumnCount, isotropic: false) is { } tooMany)
            return tooMany;
        return data.Varying()
            .Map(
                Family<FactorParameters> (rows) =>
                    this with
                    {
                        Form = Form with { Anchors = StartFrom(LeastSquares.MomentsOf(rows)).Anchors },
                    }
            );
    }

    internal override Either<EmError, ValueList<FactorParameters>> Update(
        StepInputs inputs,
        ValueList<FactorParameters> current
    ) => Components.EstimateEach<FactorParameters>(current.Count, inputs.Noun, k =>
        {
            var moments = inputs.Moments[k];
            var next = FactorUpdates.Uniquenesses(moments, Updates.Expanded(moments, current[k]));
            return Formulas.CheckedCovariance(next.ImpliedCovariance(), next.Mean, Data.Names).Map(_ => next);
        });

    internal override IEnumerable<double> Gradient(PartStatistics statistics, ValueList<FactorParameters> components) =>
        MomentsIn(statistics)
            .Zip(components, (moments, own) => Layout.Pack(FactorLikelihood.Gradient(moments, own), own))
            .SelectMany(slopes => slopes);

    internal override RealVector Location(FactorParameters component) => component.Mean;

    internal override FactorParameters InOwnOrder(FactorParameters component) =>
        component with
        {
            Loadings = FactorRotation.ToAnchors(component.Loadings, component.Anchors),
        };

    internal override RealVector Draw(FactorParameters component, RealVector like, Random random) =>
        FactorModel.DrawRow(component, random);

    internal override IEnumerable<Warning> BoundaryWarnings(
        ValueList<FactorParameters> components,
        ComponentNoun noun
    ) => components.SelectMany((own, k) => FactorDefinition.ZeroUniquenesses(own, Data.Names, $"{k + 1},"));

    private protected override Either<EmError, Family<FactorParameters>> Prepared() =>
        this with
        {
            Causes = new(Data),
            Layout = new(Data.Names, Form),
        };

    private protected override NormalParameters AsNormal(FactorParameters component) =>
        new(component.Mean, Covariance.FromMatrix(component.ImpliedCovariance()).OrThrow());

    /// <summary>One row more than the factors lies in their plane.</summary>
    private protected override int RowsNeeded(int d) => Dimensions + 2;

    protected override Either<EmError, ValueList<FactorParameters>> Estimate(StepInputs inputs) =>
        EstimateEach(inputs, own => StartFrom(own));

    protected override double Q(FactorParameters component, Moments moments) => FactorLikelihood.Q(moments, component);

    private FactorParameters StartFrom(Moments moments) =>
        new FactorStarts(moments.Mean, moments.Scatter / moments.Weight, Form).Start(index: 0, seed: 0);
}
