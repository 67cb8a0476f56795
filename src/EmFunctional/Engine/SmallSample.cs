namespace EmFunctional;

/// <summary>
/// How a model's estimates vary in a small sample. Every vector has an entry for each of
/// <see cref="Coordinates{TParams}.Values"/>. Real values then get t intervals, and variances χ² ones.
/// </summary>
/// <param name="Centre">The estimates about which intervals are taken, with no bias in the variances.</param>
/// <param name="Covariance">Their covariance, with zeros for a value that has no standard error.</param>
/// <param name="DegreesOfFreedom">Those of each value; infinite where its variance is known.</param>
public sealed record SmallSample(RealVector Centre, RealMatrix Covariance, RealVector DegreesOfFreedom)
{
    /// <summary>
    /// The weights of a linear combination of the values → its degrees of freedom. Where this gives null, they are the
    /// harmonic mean of the values' own, weighted by the variance that each brings.
    /// </summary>
    public Func<RealVector, double?> DegreesOfFreedomOf { get; init; } = _ => null;

    /// <summary>Why some values have no standard error, and what else bears on those of the rest.</summary>
    public ValueList<Warning> Warnings { get; init; } = [];
}
