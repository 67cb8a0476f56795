namespace EmFunctional;

// Which parts a model has, and what it says of them that a law held.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// A case of a law that runs the model or draws from it counts once more for each so many parameters.
    /// </summary>
    private const int ParametersPerRun = 5;

    /// <summary>The same for a law that makes new data for each draw, and several passes over it.</summary>
    private const int ParametersPerSimulation = 2;

    /// <summary>Every part that the model or the cases supply, and that has mathematics to check.</summary>
    public ModelPart[] Parts => field ??= [.. Enum.GetValues<ModelPart>().Where(Has)];

    private bool UsesConjugate => model.Pieces is { Conjugate: not null, ClosedForm: not null };

    private bool Has(ModelPart part)
    {
        var pieces = model.Pieces;
        return part switch
        {
            ModelPart.Estep => !IsSampled && !pieces.IsBareMap,
            ModelPart.Mstep => !pieces.IsBareMap && (pieces.Mstep is not null || !pieces.Steps.IsEmpty),
            ModelPart.Map => pieces.IsBareMap,
            ModelPart.Prior => model.Prior is not null,
            ModelPart.Conjugate => pieces.Conjugate is not null,
            ModelPart.LabelOrder => pieces.LabelOrder is not null,
            ModelPart.Rows => pieces.Rows is not null,
            ModelPart.Posterior => model.Has(Piece.Posterior) || GibbsSteps.Length > 0,
            ModelPart.UnguardedStep => CycleFacts is { IsUnguarded: true, IsRandom: false }
                && AcceleratorInCycle is null,
            ModelPart.Accelerator => AcceleratorInCycle is not null,
            ModelPart.StoppingRule => recipe.Rule is not null,
            ModelPart.Warnings or ModelPart.Merge => false,

            // Each of the others is the piece of the same name.
            _ => model.Has(Enum.Parse<Piece>(part.ToString())),
        };
    }

    /// <summary>The suspects under the names that they have in this model, without those that it lacks.</summary>
    private ModelPart[] AmongOwnParts(ModelPart[] suspects)
    {
        ModelPart Renamed(ModelPart part) =>
            part switch
            {
                ModelPart.Estep or ModelPart.Mstep when model.Pieces.IsBareMap => ModelPart.Map,
                ModelPart.Estep when IsSampled => ModelPart.Sampler,
                _ => part,
            };

        // A schedule may bring steps of its own, and any model may merge statistics or give warnings.
        bool MayHave(ModelPart part) =>
            Has(part) || part is ModelPart.Mstep or ModelPart.UnguardedStep or ModelPart.Merge or ModelPart.Warnings;
        // The closed form for a prior is the M-step that runs.
        ModelPart[] closedForm = UsesConjugate && suspects.Contains(ModelPart.Mstep) ? [ModelPart.Conjugate] : [];
        return [.. suspects.Concat(closedForm).Select(Renamed).Distinct().Where(MayHave)];
    }

    /// <summary>
    /// An exception from none of the model's functions is from a part that the schedule or the law brings.
    /// </summary>
    private ModelPart[] BlameForException(Law law, ModelPart[] throwers)
    {
        // Past the start, a function may have thrown because an M-step gave it parameters that it need not take.
        if (throwers.Length > 0)
            return AmongOwnParts(law == Law.Purity ? throwers : [.. throwers, ModelPart.Mstep]);

        return law switch
        {
            Law.Stopping => [ModelPart.StoppingRule],
            Law.Merge => [ModelPart.Merge],
            _ when AcceleratorInCycle is not null => [ModelPart.Accelerator],
            _ => [],
        };
    }

    private Finding.Held HeldBy(Law law) =>
        new()
        {
            Checked = AmongOwnParts(PartsCheckedBy(law)),
            Cleared = AmongOwnParts(PartsClearedBy(law)),
            Worth = WorthOfCase(law),
        };

    private ModelPart[] PartsCheckedBy(Law law) =>
        law switch
        {
            Law.RoundTrip => [ModelPart.Coordinates, ModelPart.LabelOrder],
            Law.Ascent => [ModelPart.Estep, ModelPart.Mstep, ModelPart.LogLikelihood, ModelPart.Prior],
            Law.FixedPoint when !CycleFacts.IsMonotone => [ModelPart.UnguardedStep],
            Law.FixedPoint when model.Has(Piece.LogLikelihood) => PartsCheckedBy(Law.Ascent),
            Law.RaisesQ or Law.MaximizesQ => [ModelPart.Mstep, ModelPart.Q, ModelPart.Prior],
            Law.Fisher when model.Has(Piece.Q) && model.Has(Piece.LogLikelihood) =>
            [
                ModelPart.Estep,
                ModelPart.LogLikelihood,
                ModelPart.Q,
                ModelPart.Score,
            ],
            Law.Fisher => [ModelPart.Score, ModelPart.LogLikelihood],
            Law.Merge => [ModelPart.Rows, ModelPart.Batches],
            Law.Sampler => [ModelPart.Sampler, ModelPart.Estep],
            Law.Completions => [ModelPart.Completions],
            Law.GradientOfQ => [ModelPart.GradientOfQ],
            Law.MissingInformation => [ModelPart.MissingInformation],
            Law.StandardErrors => [ModelPart.ObservedInformation],
            Law.Posterior => [ModelPart.Posterior],
            Law.Simulation => [ModelPart.Simulation],
            Law.ExpectedInformation => [ModelPart.ExpectedInformation],
            Law.Resampling => [ModelPart.Resampling],
            Law.Tempering => [ModelPart.Tempering],
            Law.Starts => [ModelPart.Starts],
            Law.Acceleration => [ModelPart.Accelerator],
            Law.Stopping => [ModelPart.StoppingRule],
            Law.Draft => [ModelPart.LogLikelihood],
            Law.Augmentations => [ModelPart.Estep, ModelPart.Mstep, ModelPart.LogLikelihood, ModelPart.Q],
            _ => [],
        };

    /// <summary>Parts that were written separately and agree to many digits are taken to be right.</summary>
    private ModelPart[] PartsClearedBy(Law law) =>
        law switch
        {
            Law.Fisher or Law.Draft => PartsCheckedBy(law),
            Law.MaximizesQ when RanOwnExactStep => [ModelPart.Mstep, ModelPart.Q, ModelPart.Prior],
            Law.Simulation => [ModelPart.Simulation],
            _ => [],
        };

    /// <summary>A costly law takes fewer cases of a large model, so that the whole check stays quick.</summary>
    private int WorthOfCase(Law law)
    {
        int OneForEach(int parameters) => Math.Max(1, (model.ParameterCount(NewStart()) + parameters - 1) / parameters);

        return law switch
        {
            Law.Simulation or Law.ExpectedInformation or Law.Resampling => OneForEach(ParametersPerSimulation),
            Law.FixedPoint or Law.StandardErrors or Law.Acceleration or Law.Stopping => OneForEach(ParametersPerRun),
            Law.Sampler or Law.Completions or Law.MissingInformation or Law.Posterior => OneForEach(ParametersPerRun),
            _ => 1,
        };
    }
}
