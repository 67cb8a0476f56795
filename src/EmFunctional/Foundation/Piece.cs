namespace EmFunctional;

/// <summary>An optional part of a model.</summary>
public enum Piece
{
    /// <summary>The observed log-likelihood.</summary>
    LogLikelihood,

    /// <summary>The parameters as named numbers.</summary>
    Coordinates,

    /// <summary>The expected complete-data log-likelihood.</summary>
    Q,

    /// <summary>A hand-derived gradient of the log-likelihood.</summary>
    Score,

    /// <summary>Starting values.</summary>
    Starts,

    /// <summary>Statistics that add and scale.</summary>
    Merge,

    /// <summary>The expected statistics of each independent row.</summary>
    Rows,

    /// <summary>The conditional distribution of each row's complete statistics.</summary>
    Completions,

    /// <summary>The expected information in closed form.</summary>
    ExpectedInformation,

    /// <summary>The same model on resampled rows.</summary>
    Resampling,

    /// <summary>The same model on simulated data.</summary>
    Simulation,

    /// <summary>A draw of the missing data.</summary>
    Sampler,

    /// <summary>A draw of the parameters given complete data.</summary>
    Posterior,

    /// <summary>An E-step over part of the rows.</summary>
    Batches,

    /// <summary>An E-step under the joint density raised to a power.</summary>
    Tempering,

    /// <summary>A hand-derived gradient of Q.</summary>
    GradientOfQ,

    /// <summary>The variance of the complete-data score in closed form.</summary>
    MissingInformation,

    /// <summary>How the estimates vary in a small sample.</summary>
    SmallSample,

    /// <summary>The observed information in closed form.</summary>
    ObservedInformation,
}
