namespace EmFunctional.Models;

/// <summary>The complete data of <see cref="Linkage"/>: a binomial sample.</summary>
/// <param name="Successes">The count in the cells of probability λ/4.</param>
/// <param name="Failures">The count in the cells of probability (1 − λ)/4.</param>
public readonly record struct LinkageStatistics(double Successes, double Failures);

/// <summary>
/// Genetic linkage (Rao 1973): counts of ab, Ab, aB and AB with probabilities λ/4, (1 − λ)/4, (1 − λ)/4 and (2 + λ)/4.
/// The last cell hides a part of probability λ/4. The parameter is "lambda", the log-likelihood is Σ y log p, and a
/// Beta prior is conjugate.
/// </summary>
public sealed class Linkage : Model<double, LinkageStatistics>
{
    private Linkage(RealVector counts)
        : base(new LinkageDefinition(counts).ToModel()) { }

    /// <summary>The model of four counts, in the order ab, Ab, aB, AB.</summary>
    public static Either<EmError, Linkage> Create(RealVector counts) =>
        Counts.Check(counts, ["ab", "Ab", "aB", "AB"]).Map(valid => new Linkage(valid));
}
