namespace EmFunctional.Models;

// The M-step of normal components, whole and in parts.
internal partial record NormalFamily
{
    private const string MeansStep = "Means";

    private const string CovariancesStep = "Covariances";

    internal override StepKind KindOfUpdate => form.HasClosedForm ? StepKind.Maximize : StepKind.Raise;

    /// <summary>The posterior is a standard one only for covariances that are unconstrained or wholly shared.</summary>
    internal override bool CanDrawParameters => !form.IsPartlyShared && Floor is null;

    protected override Either<EmError, ValueList<NormalParameters>> Estimate(StepInputs inputs) =>
        form.IsPartlyShared
            ? Estimator(inputs).Estimate(current: null)
            : new NormalEstimator(
                form,
                Floor,
                Encoded.Names,
                inputs.Prior as NormalInverseWishartPrior,
                inputs.Random
            ).Estimate(inputs.Moments, inputs.Noun);

    internal override Either<EmError, ValueList<NormalParameters>> Update(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) => form.IsPartlyShared ? Estimator(inputs).Estimate(current) : base.Update(inputs, current);

    /// <summary>
    /// Under a floor the means have a step of their own, so that holding one leaves the covariances their closed form.
    /// The numerical step that would replace it cannot follow the floor to the last digits.
    /// </summary>
    internal override IEnumerable<string> StepsInPlaceOfUpdate => Floor is null ? [] : [MeansStep, CovariancesStep];

    /// <summary>
    /// Against a floor, a volume and a shape can only move together, so they have no steps of their own.
    /// </summary>
    internal override IEnumerable<ComponentStep<NormalParameters>> ConditionalSteps => PartsOfUpdate();

    private IEnumerable<ComponentStep<NormalParameters>> PartsOfUpdate()
    {
        if (!form.IsPartlyShared && Floor is null)
            yield break;

        string[] ofCovariances = [.. BlockNames.Skip(1)];
        yield return new(MeansStep, ["mean"], StepKind.Maximize, UpdateMeans);
        yield return new(CovariancesStep, ofCovariances, KindOfUpdate, UpdateCovariances);
        if (Floor is not null)
            yield break;

        var hasBestOrientation = form.Orientation == Sharing.Variable || form.Shape == Sharing.Equal;
        var kindOfTurn = hasBestOrientation ? StepKind.Maximize : StepKind.Raise;

        yield return new("Volumes", [PartlySharedBlocks.VolumeBlock], StepKind.Maximize, UpdateVolumes);
        if (ofCovariances.Contains(PartlySharedBlocks.ShapeBlock))
            yield return new("Shapes", [PartlySharedBlocks.ShapeBlock], StepKind.Maximize, UpdateShapes);
        if (ofCovariances.Contains(PartlySharedBlocks.OrientationBlock))
            yield return new("Orientations", [PartlySharedBlocks.OrientationBlock], kindOfTurn, UpdateOrientations);
    }

    /// <summary>The best means, which do not depend on the covariances.</summary>
    private static Either<EmError, ValueList<NormalParameters>> UpdateMeans(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) => current.Select((own, k) => own with { Mean = Shrunk(inputs, k).Mean }).ToValueList();

    private static Moments Shrunk(StepInputs inputs, int k) =>
        (inputs.Prior as NormalInverseWishartPrior)?.Shrink(inputs.Moments[k]) ?? inputs.Moments[k];

    /// <summary>
    /// The covariances given the current means, from the scatters about those. The rows are moved to any prior's mean,
    /// where it adds nothing more to them.
    /// </summary>
    private Either<EmError, ValueList<NormalParameters>> UpdateCovariances(
        StepInputs inputs,
        ValueList<NormalParameters> current
    )
    {
        Moments AboutCurrentMean(NormalParameters own, int k)
        {
            var centre = (inputs.Prior as NormalInverseWishartPrior)?.Mean ?? own.Mean;
            return new(inputs.Moments[k].Weight, centre, Shrunk(inputs, k).ScatterAbout(own.Mean));
        }

        return from next in Update(
                inputs with
                {
                    Statistics = PartStatistics.Of(current.Select(AboutCurrentMean).ToValueList()),
                },
                current
            )
            select current.Select((own, k) => next[k] with { Mean = own.Mean }).ToValueList();
    }

    private PartlySharedEstimator Estimator(StepInputs inputs) => new(form, Floor, Encoded.Names, inputs);

    private Either<EmError, ValueList<NormalParameters>> UpdateVolumes(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) =>
        Estimator(inputs)
            .Update(current, steps => steps.UpdateVolumes(), (old, next) => old with { Volume = next.Volume });

    private Either<EmError, ValueList<NormalParameters>> UpdateShapes(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) =>
        Estimator(inputs)
            .Update(current, steps => steps.UpdateShapes(), (old, next) => old with { Shape = next.Shape });

    private Either<EmError, ValueList<NormalParameters>> UpdateOrientations(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) =>
        Estimator(inputs)
            .Update(
                current,
                steps => steps.UpdateOrientations(),
                (old, next) => old with { Orientation = next.Orientation }
            );
}
