using static EmFunctional.Models.Formulas;

namespace EmFunctional.Models;

/// <summary>The complete data of <see cref="Linkage"/>: a binomial sample.</summary>
/// <param name="Successes">The count in the cells of probability λ/4.</param>
/// <param name="Failures">The count in the cells of probability (1 − λ)/4.</param>
public readonly record struct LinkageStatistics(double Successes, double Failures);

/// <summary>
/// Genetic linkage (Rao 1973): counts of ab, Ab, aB and AB with probabilities λ/4, (1 − λ)/4, (1 − λ)/4 and (2 + λ)/4. The last cell
/// hides a part of probability λ/4. The parameter is "lambda", the log-likelihood is Σ y log p, and a Beta prior is conjugate.
/// </summary>
public sealed class Linkage : Model<double, LinkageStatistics>
{
    private Linkage(RealVector counts)
        : base(Define(counts, null)) { }

    /// <summary>The model of four counts, in the order ab, Ab, aB, AB.</summary>
    public static Either<EmError, Linkage> Create(RealVector counts) =>
        Counts.Check(counts, ["ab", "Ab", "aB", "AB"]).Map(valid => new Linkage(valid));

    private static Model<double, LinkageStatistics> Define(RealVector y, BetaPrior? prior)
    {
        var (ab, mixed, both, n) = (y[0], y[1] + y[2], y[3], y.Sum());
        static double Hidden(double lambda) => lambda / (2 + lambda);
        Either<EmError, Model<double, LinkageStatistics>> Over(RealVector counts) => Define(counts, null);

        var model = Model
            .Create(
                estep: (double lambda) => new LinkageStatistics(ab + both * Hidden(lambda), mixed),
                mstep: (s, _) => prior?.Mode(s.Successes, s.Failures) ?? s.Successes / (s.Successes + s.Failures),
                logLikelihood: lambda =>
                    XLogY(ab, lambda / 4) + XLogY(mixed, (1 - lambda) / 4) + XLogY(both, (2 + lambda) / 4)
            )
            .WithName("linkage")
            .WithCoordinates(EmFunctional.Coordinates.Scalar("lambda", Constraint.Probability))
            .WithQ((s, lambda) => XLogY(s.Successes, lambda) + XLogY(s.Failures, 1 - lambda))
            .WithStarts((index, seed) => index == 0 ? 0.5 : 0.05 + 0.9 * seed.CreateRandom().NextDouble())
            .WithCompletions(lambda =>
                [
                    new([new(new(1, 0), 1)], ab),
                    new([new(new(0, 1), 1)], mixed),
                    new([new(new(1, 0), Hidden(lambda)), new(new(0, 0), 1 - Hidden(lambda))], both),
                ]
            )
            .WithExpectedInformation(lambda =>
                RealMatrix.FromDiagonal([n / 4 * (1 / lambda + 2 / (1 - lambda) + 1 / (2 + lambda))])
            )
            .WithResampling(seed => RowWeights.Resample(y, seed).Bind(Over))
            .WithSimulation(
                (lambda, seed) =>
                    Over(Draw.Multinomial(seed.CreateRandom(), n, [lambda, 1 - lambda, 1 - lambda, 2 + lambda]))
            )
            .WithSampler((lambda, seed) => new(ab + Draw.Binomial(seed.CreateRandom(), both, Hidden(lambda)), mixed))
            .WithConjugate(given => given is BetaPrior beta ? Define(y, beta) : null);
        return prior is null
            ? model
            : model.WithPosterior((s, seed) => prior.Sample(seed.CreateRandom(), s.Successes, s.Failures));
    }
}
