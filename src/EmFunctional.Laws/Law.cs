namespace EmFunctional;

/// <summary>Something that holds for every correctly derived model.</summary>
public enum Law
{
    /// <summary>No function changes its input or any hidden state.</summary>
    Purity,

    /// <summary>
    /// The steps keep the parameters finite and inside their constraints, and change only those that they name.
    /// </summary>
    Validity,

    /// <summary>
    /// Parameters are rebuilt exactly from their coordinates, and keep their likelihood when put in the label order.
    /// </summary>
    RoundTrip,

    /// <summary>
    /// No sub-step of the model's cycle, or of a random valid schedule, lowers the likelihood or posterior below its
    /// value at the last E-step.
    /// </summary>
    Ascent,

    /// <summary>Each M-step or conditional step raises Q.</summary>
    RaisesQ,

    /// <summary>An exact step leaves Q stationary in the parameters that it updates.</summary>
    MaximizesQ,

    /// <summary>The gain in the objective is at least the gain in Q.</summary>
    Jensen,

    /// <summary>The gradient of Q at the current point is the score, as is any score that the model supplies.</summary>
    Fisher,

    /// <summary>A fixed point is a stationary point of the objective. A map with no objective settles.</summary>
    FixedPoint,

    /// <summary>
    /// The merged statistics of parts of the data, or of the model's batches or rows, are the whole's.
    /// </summary>
    Merge,

    /// <summary>The order of the rows is immaterial.</summary>
    RowOrder,

    /// <summary>A weight is the same as repetition.</summary>
    Weights,

    /// <summary>A cycle commutes with each transformation given to <c>WithSymmetry</c>.</summary>
    Equivariance,

    /// <summary>The methods that estimate the observed information give the same standard errors.</summary>
    StandardErrors,

    /// <summary>
    /// Over the sampler's draws, the complete-data score has the E-step's mean, and the missing information as its
    /// variance. With no exact E-step, the draws respond to the parameters as Q says.
    /// </summary>
    Sampler,

    /// <summary>The completions have the E-step's mean, and the missing information as their variance.</summary>
    Completions,

    /// <summary>The supplied gradient of Q is Q's, for the statistics of other parameters too.</summary>
    GradientOfQ,

    /// <summary>The supplied missing information is the one that the E-step implies.</summary>
    MissingInformation,

    /// <summary>Draws of the parameters have the density that Q and the prior give them.</summary>
    Posterior,

    /// <summary>On simulated data the score has mean zero, and the mean information as its variance.</summary>
    Simulation,

    /// <summary>The expected information is the mean information of simulated data.</summary>
    ExpectedInformation,

    /// <summary>On resampled rows the score and the information average to those of the data.</summary>
    Resampling,

    /// <summary>The tempered E-step raises the whole complete-data density to its power.</summary>
    Tempering,

    /// <summary>The model's own starts are valid parameters with a finite objective.</summary>
    Starts,

    /// <summary>A variational E-step never lowers its bound.</summary>
    LowerBound,

    /// <summary>An accelerator does better than its plain cycle.</summary>
    Acceleration,

    /// <summary>The rule given to <c>WithStop</c> fires once the run has converged, and not long before.</summary>
    Stopping,

    /// <summary>The log-likelihood is that of the model given to <c>Against</c>, with its constants.</summary>
    Draft,

    /// <summary>
    /// In a cycle with an augmentation of its own, Q has the objective's slopes, and the M-step maximises it.
    /// </summary>
    Augmentations,
}
