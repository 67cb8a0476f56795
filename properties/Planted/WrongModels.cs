using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties.Planted;

/// <summary>Small models as a researcher would derive them, each with the mistakes that it invites.</summary>
public static class WrongModels
{
    public sealed record Gauss(double Mean, [Positive] double Variance);

    public sealed record Blend([Probability] double Share, double Mean);

    public static Cases Of(string model, Slip slip) =>
        model switch
        {
            "normal" => NormalCases(slip),
            "t" => StudentCases(slip),
            "regression" => RegressionCases(slip),
            "mixture" => MixtureCases(slip),
            "linkage" => LinkageCases(slip),
            _ => ArrayCases(slip),
        };

    private static Arbitrary<Gauss> GaussStarts =>
        Generators.Create(random => new Gauss(2 * random.NextDouble() - 1, 0.5 + 3 * random.NextDouble()));

    public static Cases NormalCases(Slip slip)
    {
        var rows = Generators.Rows(8, 20, random => random.Next(4) == 0 ? double.NaN : Normal.Sample(random, 1, 2));
        return Cases
            .FromRows(rows, y => IncompleteNormal(y, [.. y.Select(_ => 1.0)], slip), GaussStarts)
            .WithWeights((y, weights) => IncompleteNormal(y, weights, slip))
            .WithSymmetry("small units", y => [.. y.Select(x => x / 1e4)], p => new(p.Mean / 1e4, p.Variance / 1e8));
    }

    private static Model<Gauss, NormalSums> IncompleteNormal(double[] y, double[] weights, Slip slip)
    {
        var allRows = y.Select((value, i) => (Y: value, Weight: slip == Slip.IgnoresWeights ? 1 : weights[i]));
        var rows = allRows.Skip(slip == Slip.SkipsTheFirstRow ? 1 : 0).ToArray();
        var total = rows.Sum(row => row.Weight);
        var share = slip == Slip.MeanForSum ? 1 / total : 1;

        NormalSums Estep(Gauss p)
        {
            var conditionalVariance = slip == Slip.NoConditionalVariance ? 0 : p.Variance;
            var missingSquare = p.Mean * p.Mean + conditionalVariance;
            var sum = rows.Sum(row => row.Weight * (double.IsNaN(row.Y) ? p.Mean : row.Y));
            var squares = rows.Sum(row => row.Weight * (double.IsNaN(row.Y) ? missingSquare : row.Y * row.Y));
            return new(share * total, share * sum, share * squares);
        }

        Gauss Mstep(NormalSums s, Gauss current)
        {
            var divisor = slip == Slip.DivisorOneLess ? s.N - 1 : s.N;
            var floor = slip == Slip.AbsoluteFloor ? 1e-6 : 0;
            var variance = (s.Squares - s.Sum * s.Sum / s.N) / divisor;
            return new(s.Sum / s.N, Max(variance, floor));
        }

        double LogLikelihood(Gauss p)
        {
            double LogDensity(double x) => -0.5 * Log(p.Variance) - Pow(x - p.Mean, 2) / (2 * p.Variance);
            return rows.Where(row => !double.IsNaN(row.Y)).Sum(row => row.Weight * LogDensity(row.Y));
        }

        static double Q(NormalSums s, Gauss p)
        {
            var squaresAboutMean = s.Squares - 2 * p.Mean * s.Sum + s.N * p.Mean * p.Mean;
            return -0.5 * s.N * Log(p.Variance) - squaresAboutMean / (2 * p.Variance);
        }

        var model = Model.Create<Gauss, NormalSums>(Estep, Mstep, LogLikelihood).WithQ(Q);
        return slip == Slip.MemberLeftOutOfCoordinates ? model.WithCoordinates(MeanOnly) : model;
    }

    private static Coordinates<Gauss> MeanOnly =>
        Coordinates.Create<Gauss>(
            p => [Block.Of("mean", p.Mean)],
            (p, blocks) => p with { Mean = blocks[0].As<double>() }
        );

    public static Cases StudentCases(Slip slip)
    {
        var rows = Generators.Rows(8, 20, random => StudentT.Sample(random, 0, 1, 5));
        return Cases.FromRows(rows, y => Student(y, slip), GaussStarts);
    }

    /// <summary>A t with known ν. Each row is weighted by 1 / (1 + (x − μ)² / νσ²).</summary>
    private static Model<Gauss, StudentSums> Student(double[] y, Slip slip)
    {
        const double Nu = 5;
        static double Spread(double x, Gauss p) => 1 + Pow(x - p.Mean, 2) / (Nu * p.Variance);

        StudentSums Estep(Gauss p)
        {
            var weighted = y.Select(x => Moments.Of([x]).Scale(1 / Spread(x, p)));
            return new(y.Length, weighted.Aggregate((a, b) => a.Merge(b)));
        }

        Gauss Mstep(StudentSums s, Gauss current)
        {
            var factor = slip == Slip.OnePlusNTimesNu ? 1 + Nu * s.N : 1 + Nu;
            var centre = slip == Slip.ScaleAboutOldLocation ? [current.Mean] : s.Weighted.Mean;
            var squares = s.Weighted.ScatterAbout(centre)[0, 0];
            return new(s.Weighted.Mean[0], factor * squares / (Nu * s.N));
        }

        double LogLikelihood(Gauss p) => y.Sum(x => -0.5 * Log(p.Variance) - (Nu + 1) / 2 * Log(Spread(x, p)));

        static double Q(StudentSums s, Gauss p)
        {
            var squares = s.Weighted.ScatterAbout([p.Mean])[0, 0];
            return -0.5 * s.N * Log(p.Variance) - (Nu + 1) * squares / (2 * Nu * p.Variance);
        }

        return Model.Create<Gauss, StudentSums>(Estep, Mstep, LogLikelihood).WithQ(Q);
    }

    public static Cases RegressionCases(Slip slip)
    {
        var points = Generators.Rows(8, 20, random => (X: 2 * random.NextDouble(), Y: Normal.Sample(random, 0, 1)));
        var starts = Generators.Create(random => RealVector.Of(random.NextDouble(), random.NextDouble()));
        return Cases.FromRows(points, rows => Line(rows, slip), starts);
    }

    /// <summary>Generalised least squares with a known variance, so that nothing is missing.</summary>
    private static Model<RealVector, NormalEquations> Line((double X, double Y)[] rows, Slip slip)
    {
        const double Variance = 4;

        NormalEquations Estep(RealVector beta)
        {
            var xtx = rows.Select(row => RealMatrix.Outer([1, row.X], [1, row.X]) / Variance);
            var xty = rows.Select(row => row.Y / Variance * RealVector.Of(1, row.X));
            return new(xtx.Aggregate((a, b) => a + b), xty.Aggregate((a, b) => a + b));
        }

        RealVector Mstep(NormalEquations s, RealVector current)
        {
            if (slip == Slip.TransposedNormalMatrix)
                return s.XtX.Transpose() * s.Xty;
            return Covariance.FromMatrix(s.XtX).OrThrow().Precision * s.Xty;
        }

        double LogLikelihood(RealVector beta) =>
            -rows.Sum(row => Pow(row.Y - beta[0] - beta[1] * row.X, 2)) / (2 * Variance);

        static double Q(NormalEquations s, RealVector beta) => beta.Dot(s.Xty) - beta.Dot(s.XtX * beta) / 2;

        return Model.Create<RealVector, NormalEquations>(Estep, Mstep, LogLikelihood).WithQ(Q);
    }

    public static Cases MixtureCases(Slip slip)
    {
        var rows = Generators.Rows(20, 40, random => Normal.Sample(random, random.Next(4) == 0 ? 0 : 3, 1));
        var starts = Generators.Create(random => new Blend(
            0.1 + 0.8 * random.NextDouble(),
            1 + 3 * random.NextDouble()
        ));
        return Cases.FromRows(rows, y => ShiftedComponent(y, slip), starts);
    }

    /// <summary>A standard normal, of which a share is shifted to an unknown mean.</summary>
    private static Model<Blend, BlendSums> ShiftedComponent(double[] y, Slip slip)
    {
        double Membership(double x, Blend p)
        {
            var share = slip == Slip.NoMixingWeights ? 0.5 : p.Share;
            return share / (share + (1 - share) * Normal.PDF(0, 1, x) / Normal.PDF(p.Mean, 1, x));
        }

        BlendSums Estep(Blend p) => new(y.Length, y.Sum(x => Membership(x, p)), y.Sum(x => x * Membership(x, p)));

        Blend Mstep(BlendSums s, Blend current)
        {
            var share = slip == Slip.WeightsNotNormalised ? s.Count : s.Count / s.N;
            return new(share, s.Sum / s.Count);
        }

        double LogLikelihood(Blend p) =>
            y.Sum(x => Log(p.Share * Normal.PDF(p.Mean, 1, x) + (1 - p.Share) * Normal.PDF(0, 1, x)));

        static double Q(BlendSums s, Blend p)
        {
            var ofShare = s.Count * Log(p.Share) + (s.N - s.Count) * Log(1 - p.Share);
            return ofShare + p.Mean * s.Sum - s.Count * p.Mean * p.Mean / 2;
        }

        return Model.Create<Blend, BlendSums>(Estep, Mstep, LogLikelihood).WithQ(Q);
    }

    public static Cases LinkageCases(Slip slip)
    {
        var counts = Generators.Create(random =>
            (Successes: random.Next(5, 60), Failures: random.Next(5, 60), Merged: random.Next(50, 200))
        );
        return Cases.Create(counts, y => Linked(y.Successes, y.Failures, y.Merged, slip), Generators.Between(0.1, 0.9));
    }

    /// <summary>
    /// Linkage under a Beta(5, 2) prior. A share λ / (λ + 2) of the merged count are hidden successes.
    /// </summary>
    private static Model<double, LinkageStatistics> Linked(int successes, int failures, int merged, Slip slip)
    {
        double HiddenShare(double lambda, Slip wrongUnder) => lambda / (lambda + (slip == wrongUnder ? 1 : 2));

        LinkageStatistics Estep(double lambda) => new(successes + merged * lambda / (lambda + 2), failures);

        static double Mstep(LinkageStatistics s, double current) => s.Successes / (s.Successes + s.Failures);

        double MstepUnderPrior(LinkageStatistics s, double current) =>
            slip == Slip.PriorLeftOut ? Mstep(s, current) : (s.Successes + 4) / (s.Successes + s.Failures + 5);

        double LogLikelihood(double lambda)
        {
            var share = HiddenShare(lambda, Slip.LikelihoodOfAnotherModel);
            return successes * Log(lambda) + failures * Log(1 - lambda) + merged * Log(lambda / share);
        }

        RealVector Score(LinkageStatistics s, double lambda) =>
            [successes / lambda - failures / (1 - lambda) + merged * HiddenShare(lambda, Slip.WrongScore) / lambda];

        LinkageStatistics Sample(double lambda, Seed seed)
        {
            var hidden = Draw.Binomial(seed.CreateRandom(), merged, HiddenShare(lambda, Slip.WrongSampler));
            return new(successes + hidden, failures);
        }

        ValueList<Weighted<LinkageStatistics>> CompletionsOfOne(double lambda)
        {
            var share = HiddenShare(lambda, Slip.WrongCompletions);
            return [new(new LinkageStatistics(1, 0), share), new(new LinkageStatistics(0, 0), 1 - share)];
        }

        return Model
            .Create<double, LinkageStatistics>(Estep, Mstep, LogLikelihood)
            .WithCoordinates(Coordinates.Scalar("lambda", Constraint.Probability))
            .WithQ((s, lambda) => s.Successes * Log(lambda) + s.Failures * Log(1 - lambda))
            .WithScore(Score)
            .WithSampler(Sample)
            .WithCompletions(lambda => [new(CompletionsOfOne(lambda), merged)])
            .WithPrior(new BetaPrior("lambda", 5, 2), (s, lambda) => MstepUnderPrior(s, lambda));
    }

    public static Cases ArrayCases(Slip slip)
    {
        var starts = Generators.Create(random => new[] { random.NextDouble() });
        return Cases.Create(Generators.Between(1, 2), target => HalfwayTo(target, slip), starts);
    }

    /// <summary>A model whose parameters are a mutable array.</summary>
    private static Model<double[], double> HalfwayTo(double target, Slip slip)
    {
        var calls = 0;
        double Estep(double[] x)
        {
            var middle = (x[0] + target) / 2;
            x[0] = middle;
            if (slip == Slip.HiddenState)
                middle += 1e-9 * calls;
            calls++;
            return middle;
        }

        return Model.Create<double[], double>(Estep, (middle, _) => [middle], x => -Pow(x[0] - target, 2));
    }

    private sealed record NormalSums(double N, double Sum, double Squares);

    private sealed record StudentSums(double N, Moments Weighted);

    private sealed record NormalEquations(RealMatrix XtX, RealVector Xty);

    private sealed record BlendSums(double N, double Count, double Sum);
}
