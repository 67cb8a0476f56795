namespace EmFunctional;

/// <summary>
/// Something that a user writes, and so may get wrong. A report names those to blame, and those unchecked.
/// </summary>
public enum ModelPart
{
    /// <summary>The E-step, exact or variational.</summary>
    Estep,

    /// <summary>The M-step, or another step that updates parameters.</summary>
    Mstep,

    /// <summary>The log-likelihood, or the lower bound or objective that stands in its place.</summary>
    LogLikelihood,

    /// <summary>The map given to <c>FromMap</c>.</summary>
    Map,

    /// <summary>The function given to <c>WithQ</c>.</summary>
    Q,

    /// <summary>The function given to <c>WithScore</c>.</summary>
    Score,

    /// <summary>The function given to <c>WithGradientOfQ</c>.</summary>
    GradientOfQ,

    /// <summary>The log-density of the prior.</summary>
    Prior,

    /// <summary>The closed forms given to <c>WithConjugate</c>. Only a model under such a prior uses them.</summary>
    Conjugate,

    /// <summary>The blocks of the parameters, and their constraints.</summary>
    Coordinates,

    /// <summary>The functions given to <c>WithStarts</c> and <c>WithMoves</c>.</summary>
    Starts,

    /// <summary>The functions given to <c>WithLabelOrder</c>.</summary>
    LabelOrder,

    /// <summary>The function given to <c>WithWarnings</c>.</summary>
    Warnings,

    /// <summary>The way in which statistics merge and scale.</summary>
    Merge,

    /// <summary>The function given to <c>WithRows</c>.</summary>
    Rows,

    /// <summary>The function given to <c>WithBatches</c>.</summary>
    Batches,

    /// <summary>The function given to <c>WithCompletions</c>.</summary>
    Completions,

    /// <summary>The function given to <c>WithMissingInformation</c>.</summary>
    MissingInformation,

    /// <summary>The function given to <c>WithExpectedInformation</c>.</summary>
    ExpectedInformation,

    /// <summary>The function given to <c>WithResampling</c>.</summary>
    Resampling,

    /// <summary>The function given to <c>WithSimulation</c>.</summary>
    Simulation,

    /// <summary>The draw of the missing data, direct or by a Markov chain.</summary>
    Sampler,

    /// <summary>The function given to <c>WithPosterior</c>, or a Gibbs step.</summary>
    Posterior,

    /// <summary>The function given to <c>WithTempering</c>.</summary>
    Tempering,

    /// <summary>A step in the schedule that promises no ascent, such as an E-step with a memory.</summary>
    UnguardedStep,

    /// <summary>An accelerator in the schedule.</summary>
    Accelerator,

    /// <summary>The rule given to the cases' <c>WithStop</c>.</summary>
    StoppingRule,

    /// <summary>The function given to <c>WithObservedInformation</c>.</summary>
    ObservedInformation,
}
