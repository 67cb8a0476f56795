namespace EmFunctional.Models;

// The M-step of normal components, whole and in parts.
internal sealed partial class NormalFamily
{
    internal override StepKind KindOfUpdate => form.HasClosedForm ? StepKind.Maximize : StepKind.Raise;

    /// <summary>The posterior is a standard one only for covariances that are unconstrained or wholly shared.</summary>
    internal override bool CanDrawParameters => !form.IsPartlyShared && Floor is null;

    internal override Either<EmError, ValueList<NormalParameters>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        ComponentNoun noun,
        Prior? prior,
        Random? random = null
    )
    {
        if (form.IsPartlyShared)
            return Estimator(new(moments, columns, noun, prior)).Estimate(current: null);

        return new NormalEstimator(form, Floor, columns, prior as NormalInverseWishartPrior, random).Estimate(
            moments,
            noun
        );
    }

    internal override Either<EmError, ValueList<NormalParameters>> Update(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) => form.IsPartlyShared ? Estimator(inputs).Estimate(current) : base.Update(inputs, current);

    /// <summary>There are none under a floor, against which a volume and a shape can only move together.</summary>
    internal override IEnumerable<ComponentStep<NormalParameters>> ConditionalSteps(ValueList<string> columns)
    {
        if (!form.IsPartlyShared || Floor is not null)
            return [];

        var hasBestOrientation = form.Orientation == Sharing.Variable || form.Shape == Sharing.Equal;
        ComponentStep<NormalParameters>[] steps =
        [
            new("Means", "mean", StepKind.Maximize, (inputs, current) => Estimator(inputs).UpdateMeans(current)),
            new("Volumes", PartlySharedBlocks.Volume, StepKind.Maximize, UpdateVolumes),
            new("Shapes", PartlySharedBlocks.Shape, StepKind.Maximize, UpdateShapes),
            new(
                "Orientations",
                PartlySharedBlocks.Orientation,
                hasBestOrientation ? StepKind.Maximize : StepKind.Raise,
                UpdateOrientations
            ),
        ];
        return steps.Where(step => BlockNames(columns.Count).Contains(step.Block));
    }

    private PartlySharedEstimator Estimator(StepInputs inputs) => new(form, Floor, inputs);

    private Either<EmError, ValueList<NormalParameters>> UpdateVolumes(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) =>
        Estimator(inputs)
            .Update(current, steps => steps.UpdateVolumes(), (old, next) => new(next.Volume, old.Shape, old.Angles));

    private Either<EmError, ValueList<NormalParameters>> UpdateShapes(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) =>
        Estimator(inputs)
            .Update(current, steps => steps.UpdateShapes(), (old, next) => new(old.Volume, next.Shape, old.Angles));

    private Either<EmError, ValueList<NormalParameters>> UpdateOrientations(
        StepInputs inputs,
        ValueList<NormalParameters> current
    ) =>
        Estimator(inputs)
            .Update(
                current,
                steps => steps.UpdateOrientations(),
                (old, next) => new(old.Volume, old.Shape, next.Angles)
            );
}
