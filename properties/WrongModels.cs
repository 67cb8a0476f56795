using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties;

public enum Slip
{
    None,
    NoConditionalVariance,
    DivisorOneLess,
    OnePlusNTimesNu,
    ScaleAboutOldLocation,
    TransposedNormalMatrix,
    PriorLeftOut,
    NoMixingWeights,
    WeightsNotNormalised,
    MutatesItsInput,
    HiddenState,
    MeanForSum,
    SkipsTheFirstRow,
    IgnoresWeights,
    AbsoluteFloor,
    LikelihoodOfAnotherModel,
    WrongSampler,
    WrongScore,
    WrongCompletions,
    MemberLeftOutOfCoordinates,
}

/// <summary>Small models as a researcher would derive them, each with the mistakes that it invites.</summary>
public static class WrongModels
{
    public sealed record Gauss(double Mean, [Positive] double Variance);

    public sealed record Blend([Probability] double Share, double Mean);

    public static Cases Of(string model, Slip slip) =>
        model switch
        {
            "normal" => Cases
                .FromRows(
                    Generators.Rows(8, 20, r => r.Next(4) == 0 ? double.NaN : Normal.Sample(r, 1, 2)),
                    y => Incomplete(y, [.. y.Select(_ => 1.0)], slip),
                    Starts
                )
                .WithWeights((y, weights) => Incomplete(y, weights, slip))
                .WithSymmetry(
                    "small units",
                    y => [.. y.Select(value => value / 1e4)],
                    p => new(p.Mean / 1e4, p.Variance / 1e8)
                ),
            "t" => Cases.FromRows(
                Generators.Rows(8, 20, r => StudentT.Sample(r, 0, 1, 5)),
                y => Student(y, slip),
                Starts
            ),
            "regression" => Cases.FromRows(
                Generators.Rows(8, 20, r => (X: 2 * r.NextDouble(), Y: Normal.Sample(r, 0, 1))),
                rows => Line(rows, slip),
                Generators.Create(r => RealVector.Of(r.NextDouble(), r.NextDouble()))
            ),
            "mixture" => Cases.FromRows(
                Generators.Rows(20, 40, r => Normal.Sample(r, r.Next(4) == 0 ? 0 : 3, 1)),
                y => Shifted(y, slip),
                Generators.Create(r => new Blend(0.1 + 0.8 * r.NextDouble(), 1 + 3 * r.NextDouble()))
            ),
            "linkage" => Cases.Create(
                Generators.Create(r => (r.Next(5, 60), r.Next(5, 60), r.Next(50, 200))),
                y => Linked(y.Item1, y.Item2, y.Item3, slip),
                Generators.Between(0.1, 0.9)
            ),
            _ => Cases.Create(
                Generators.Between(1, 2),
                target => Arrays(target, slip),
                Generators.Create(r => new[] { r.NextDouble() })
            ),
        };

    private static Arbitrary<Gauss> Starts =>
        Generators.Create(r => new Gauss(2 * r.NextDouble() - 1, 0.5 + 3 * r.NextDouble()));

    private static Model<Gauss, (double N, double Sum, double Squares)> Incomplete(
        double[] y,
        double[] weights,
        Slip slip
    )
    {
        var rows = y.Select((value, i) => (Y: value, W: slip == Slip.IgnoresWeights ? 1 : weights[i]))
            .Skip(slip == Slip.SkipsTheFirstRow ? 1 : 0)
            .ToArray();
        var share = slip == Slip.MeanForSum ? 1 / rows.Sum(row => row.W) : 1;
        var model = Model
            .Create(
                estep: (Gauss p) =>
                    (
                        N: share * rows.Sum(row => row.W),
                        Sum: share * rows.Sum(row => row.W * (double.IsNaN(row.Y) ? p.Mean : row.Y)),
                        Squares: share
                            * rows.Sum(row =>
                                row.W
                                * (
                                    double.IsNaN(row.Y)
                                        ? p.Mean * p.Mean + (slip == Slip.NoConditionalVariance ? 0 : p.Variance)
                                        : row.Y * row.Y
                                )
                            )
                    ),
                mstep: (s, _) =>
                    new Gauss(
                        s.Sum / s.N,
                        Max(
                            (s.Squares - s.Sum * s.Sum / s.N) / (slip == Slip.DivisorOneLess ? s.N - 1 : s.N),
                            slip == Slip.AbsoluteFloor ? 1e-6 : 0
                        )
                    ),
                logLikelihood: p =>
                    rows.Where(row => !double.IsNaN(row.Y))
                        .Sum(row => row.W * (-0.5 * Log(p.Variance) - Pow(row.Y - p.Mean, 2) / (2 * p.Variance)))
            )
            .WithQ(
                (s, p) =>
                    -0.5 * s.N * Log(p.Variance)
                    - (s.Squares - 2 * p.Mean * s.Sum + s.N * p.Mean * p.Mean) / (2 * p.Variance)
            );
        return slip != Slip.MemberLeftOutOfCoordinates
            ? model
            : model.WithCoordinates(
                Coordinates.Create<Gauss>(
                    p => [Block.Of("mean", p.Mean)],
                    (p, blocks) => p with { Mean = blocks[0].As<double>() }
                )
            );
    }

    private static Model<Gauss, (double N, Moments Weighted)> Student(double[] y, Slip slip) =>
        Model
            .Create(
                estep: (Gauss p) =>
                    (
                        N: (double)y.Length,
                        Weighted: y.Select(x => Moments.Of([x]).Scale(1 / (1 + Pow(x - p.Mean, 2) / (5 * p.Variance))))
                            .Aggregate((a, b) => a.Merge(b))
                    ),
                mstep: (s, p) =>
                    new Gauss(
                        s.Weighted.Mean[0],
                        (slip == Slip.OnePlusNTimesNu ? 1 + 5 * s.N : 1 + 5)
                            * s.Weighted.ScatterAbout(slip == Slip.ScaleAboutOldLocation ? [p.Mean] : s.Weighted.Mean)[
                                0,
                                0
                            ]
                            / (5 * s.N)
                    ),
                logLikelihood: p =>
                    y.Sum(x => -0.5 * Log(p.Variance) - 3 * Log(1 + Pow(x - p.Mean, 2) / (5 * p.Variance)))
            )
            .WithQ(
                (s, p) => -0.5 * s.N * Log(p.Variance) - 6 * s.Weighted.ScatterAbout([p.Mean])[0, 0] / (10 * p.Variance)
            );

    /// <summary>Generalised least squares with a known variance of 4, so that nothing is missing.</summary>
    private static Model<RealVector, (RealMatrix XtX, RealVector Xty)> Line((double X, double Y)[] rows, Slip slip) =>
        Model
            .Create(
                estep: (RealVector _) =>
                    (
                        XtX: rows.Select(row => RealMatrix.Outer([1, row.X], [1, row.X]) / 4)
                            .Aggregate((a, b) => a + b),
                        Xty: rows.Select(row => row.Y / 4 * RealVector.Of(1, row.X)).Aggregate((a, b) => a + b)
                    ),
                mstep: (s, _) =>
                    (
                        slip == Slip.TransposedNormalMatrix
                            ? s.XtX.Transpose()
                            : Covariance.FromMatrix(s.XtX).OrThrow().Precision
                    ) * s.Xty,
                logLikelihood: beta => -rows.Sum(row => Pow(row.Y - beta[0] - beta[1] * row.X, 2)) / 8
            )
            .WithQ((s, beta) => beta.Dot(s.Xty) - beta.Dot(s.XtX * beta) / 2);

    private static Model<Blend, (double N, double Count, double Sum)> Shifted(double[] y, Slip slip)
    {
        double Member(double x, Blend p) =>
            (slip == Slip.NoMixingWeights ? 0.5 : p.Share) is var share
                ? share / (share + (1 - share) * Normal.PDF(0, 1, x) / Normal.PDF(p.Mean, 1, x))
                : 0;
        return Model
            .Create(
                estep: (Blend p) =>
                    (N: (double)y.Length, Count: y.Sum(x => Member(x, p)), Sum: y.Sum(x => x * Member(x, p))),
                mstep: (s, _) =>
                    new Blend(slip == Slip.WeightsNotNormalised ? s.Count : s.Count / s.N, s.Sum / s.Count),
                logLikelihood: p =>
                    y.Sum(x => Log(p.Share * Normal.PDF(p.Mean, 1, x) + (1 - p.Share) * Normal.PDF(0, 1, x)))
            )
            .WithQ(
                (s, p) =>
                    s.Count * Log(p.Share)
                    + (s.N - s.Count) * Log(1 - p.Share)
                    + p.Mean * s.Sum
                    - s.Count * p.Mean * p.Mean / 2
            );
    }

    private static Model<double, LinkageStatistics> Linked(int ab, int mixed, int both, Slip slip)
    {
        double Hidden(double lambda, Slip wrongUnder) => lambda / (lambda + (slip == wrongUnder ? 1 : 2));
        var extra = slip == Slip.PriorLeftOut ? 0 : 1;
        return Model
            .Create(
                estep: (double lambda) => new LinkageStatistics(ab + both * lambda / (lambda + 2), mixed),
                mstep: (s, _) => s.Successes / (s.Successes + s.Failures),
                logLikelihood: lambda =>
                    ab * Log(lambda)
                    + mixed * Log(1 - lambda)
                    + both * Log(lambda / Hidden(lambda, Slip.LikelihoodOfAnotherModel))
            )
            .WithCoordinates(Coordinates.Scalar("lambda", Constraint.Probability))
            .WithQ((s, lambda) => s.Successes * Log(lambda) + s.Failures * Log(1 - lambda))
            .WithScore(
                (_, lambda) => [ab / lambda - mixed / (1 - lambda) + both * Hidden(lambda, Slip.WrongScore) / lambda]
            )
            .WithSampler(
                (lambda, seed) =>
                    new(ab + Draw.Binomial(seed.CreateRandom(), both, Hidden(lambda, Slip.WrongSampler)), mixed)
            )
            .WithCompletions(lambda =>
                [
                    new(
                        [
                            new(new(1, 0), Hidden(lambda, Slip.WrongCompletions)),
                            new(new(0, 0), 1 - Hidden(lambda, Slip.WrongCompletions)),
                        ],
                        both
                    ),
                ]
            )
            .WithPrior(new BetaPrior("lambda", 5, 2), (s, _) =>
                (s.Successes + 4 * extra) / (s.Successes + s.Failures + 5 * extra)
            );
    }

    private static Model<double[], double> Arrays(double target, Slip slip)
    {
        var calls = 0;
        return Model.Create(
            estep: (double[] x) =>
                slip == Slip.MutatesItsInput
                    ? x[0] = (x[0] + target) / 2
                    : (x[0] + target) / 2 + (slip == Slip.HiddenState ? 1e-9 * calls++ : 0),
            mstep: (middle, _) => [middle],
            logLikelihood: x => -Pow(x[0] - target, 2)
        );
    }
}
