namespace EmFunctional;

/// <summary>Something that holds for every correctly derived model.</summary>
public enum Law
{
    /// <summary>The steps change neither their inputs nor any hidden state.</summary>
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

    /// <summary>A fixed point is a stationary point of the objective.</summary>
    FixedPoint,

    /// <summary>The merged statistics of two halves of the rows, or of the model's batches, are those of all.</summary>
    Merge,

    /// <summary>The order of the rows is immaterial.</summary>
    RowOrder,

    /// <summary>A weight is the same as repetition.</summary>
    Weights,

    /// <summary>A cycle commutes with each transformation given to <c>WithSymmetry</c>.</summary>
    Equivariance,

    /// <summary>The methods that estimate the observed information give the same standard errors.</summary>
    StandardErrors,

    /// <summary>The sampler's draws average to the exact E-step.</summary>
    Sampler,
}
