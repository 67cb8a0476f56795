using MathNet.Numerics;

namespace EmFunctional;

// The law on the sampler. Each draw is judged by its complete-data score S, the slope of Q along a direction.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// Enough to show a gross mistake at once and to hint at a small one, and few enough for every case.
    /// </summary>
    private const int FirstDraws = 256;

    /// <summary>Finite differences move a mean score by less than this share of its complete-data spread.</summary>
    private const double SlopeAllowance = 2e-3;

    /// <summary>
    /// The two points at which a sampler is compared with itself are this many complete-data standard errors to either
    /// side. Their draws then differ clearly, and still overlap.
    /// </summary>
    private const double HalfDistance = 0.5;

    private static readonly ModelPart[] SamplerOrEstep = [ModelPart.Sampler, ModelPart.Estep, ModelPart.Q];

    /// <summary>
    /// S has the mean that the exact E-step gives it, and by Louis' identity the missing information as its variance.
    /// </summary>
    private Finding SamplerMatchesEstep()
    {
        var point = PlausiblePoint();
        var exact = StatisticsAt(point);
        if (!model.Has(Piece.Q))
            return DrawsAverageTo(exact, point);

        var laws = DirectionsAt(point, QOf(exact)).Select(direction => ScoreAlong(direction, exact)).ToArray();
        return SequentialTest.Run(FirstDraws, seed.Split(SeedStream.Sampler), Claims);

        IEnumerable<Claim> Claims(int count, Seed seeds)
        {
            var scores = ScoresOf(DrawsAt(point, count, seeds), [.. laws.Select(law => law.Direction)]);
            return laws.SelectMany((law, index) => ClaimsAbout(law, scores[index], point));
        }
    }

    private IEnumerable<Claim> ClaimsAbout(ScoreDistribution law, double[] scores, TParams point)
    {
        var direction = law.Direction;
        var mean = MeanOfDraws(scores).WithVarianceOfAtLeast(law.Variance, scores.Length);
        yield return new(mean, law.Mean, SlopeAllowance * direction.SlopeScale, WrongMean);

        var squares = MeanOfDraws(scores.Select(score => Math.Pow(score - mean.Value, 2)));
        var variance = squares.WithVarianceOfAtLeast(law.VarianceOfSquare, scores.Length);
        yield return new(variance, law.Variance, law.VarianceAllowance, WrongVariance);

        Finding WrongMean() =>
            new Finding.Broken(
                $"In {direction.Name}, Q's slope averages {Roughly(mean.Value)} over {scores.Length} draws, "
                    + $"but is {Roughly(law.Mean)} after the exact E-step.",
                point,
                "The sampler draws from another distribution than the E-step takes its expectation under.",
                SamplerOrEstep
            );

        Finding WrongVariance() =>
            new Finding.Broken(
                $"In {direction.Name}, Q's slope has variance {Roughly(variance.Value)} over {scores.Length} draws, "
                    + $"but the missing information is {Roughly(law.Variance)}.",
                point,
                "The draws have the wrong spread: look for a variance in place of a standard deviation, a mean in "
                    + "place of a draw, or one random number that several rows share.",
                SamplerOrEstep
            );
    }

    /// <summary>With no Q there is no score, and only the mean of each statistic can be checked.</summary>
    private Finding DrawsAverageTo(TStats exact, TParams point)
    {
        var expected = Snapshot.Numbers(exact);
        if (!ArePlainSums(exact))
            return new Finding.Skipped(model.Lacks("With statistics that are not plain sums, it", Piece.Q)!.Message);

        return SequentialTest.Run(FirstDraws, seed.Split(SeedStream.Sampler), Claims);

        IEnumerable<Claim> Claims(int count, Seed seeds)
        {
            RealVector[] draws = [.. DrawsAt(point, count, seeds).Select(draw => Snapshot.Numbers(draw))];
            return expected.Select((_, entry) => ClaimAbout(entry, [.. draws.Select(draw => draw[entry])]));
        }

        Claim ClaimAbout(int entry, double[] values)
        {
            // A statistic that never varies may be the count of an outcome too rare to have been drawn.
            var mean = MeanOfDraws(values);
            var allowance = mean.Error == 0 ? double.PositiveInfinity : SlopeAllowance * Math.Abs(expected[entry]);
            var what =
                $"Number {entry + 1} of the statistics averages {Roughly(mean.Value)} over {values.Length} draws, "
                + $"but is {Roughly(expected[entry])} after the exact E-step.";
            const string Cause = "The sampler and the E-step are not of one distribution.";
            return new(mean, expected[entry], allowance, () => new Finding.Broken(what, point, Cause, SamplerOrEstep));
        }
    }

    /// <summary>
    /// With no exact E-step, Q still says how the draws must change between two points: the ratio of their densities is
    /// proportional to exp Δ, where Δ is the difference in Q. Weight the draws of each point by how much they resemble
    /// the other's, with a logistic function of Δ, and both sets have one distribution (Bennett 1976).
    /// </summary>
    private Finding SamplerFollowsQ()
    {
        var point = PlausiblePoint();
        var q = QOf(StatisticsAt(point));
        var directions = DirectionsAt(point, q);

        var moved = directions[Turns.Of(seed, directions.Length, perCase: 1)[0]];
        var steps = HalfDistance / (moved.SlopeScale * moved.Length);
        while (steps > 1 && !double.IsFinite(q.ValueAt(moved.At(2 * steps)) + q.ValueAt(moved.At(-2 * steps))))
            steps /= 2;

        var low = moved.At(-steps).OrThrow();
        var high = moved.At(steps).OrThrow();
        return SequentialTest.Run(FirstDraws, seed.Split(SeedStream.Sampler), Claims);

        IEnumerable<Claim> Claims(int count, Seed seeds)
        {
            // Both points use the same random numbers, so that most of the noise cancels.
            TStats[] atLow = [.. DrawsAt(low, count, seeds)];
            TStats[] atHigh = [.. DrawsAt(high, count, seeds)];

            double Delta(TStats draw) => model.Q(draw, high) - model.Q(draw, low);
            double[] deltasAtLow = [.. atLow.Select(Delta)];
            double[] deltasAtHigh = [.. atHigh.Select(Delta)];
            var centre = (deltasAtLow.Average() + deltasAtHigh.Average()) / 2;
            double[] lowWeights = [.. deltasAtLow.Select(delta => SpecialFunctions.Logistic(delta - centre))];
            double[] highWeights = [.. deltasAtHigh.Select(delta => SpecialFunctions.Logistic(centre - delta))];

            var fromLow = ScoresOf(atLow, directions).Select(scores => TermsOfWeightedMean(scores, lowWeights));
            var fromHigh = ScoresOf(atHigh, directions).Select(scores => TermsOfWeightedMean(scores, highWeights));
            return fromHigh.Zip(fromLow, (a, b) => a - b).Zip(directions, ClaimAbout);
        }

        Claim ClaimAbout(RealVector differences, Direction<TParams> measured)
        {
            const string Cause =
                "The sampler does not draw from the distribution whose log-density is Q. Its spread is wrong, its rows "
                + "share random numbers, or it depends on the parameters in another way.";

            var gap = MeanOfDraws(differences);
            var what =
                $"When {moved.Name} is moved, the mean slope of Q in {measured.Name} changes by {Roughly(gap.Value)} "
                + $"more than Q itself implies, over {differences.Count} draws.";
            var allowance = SlopeAllowance * measured.SlopeScale;
            return new(gap, Expected: 0, allowance, () => new Finding.Broken(what, point, Cause, SamplerOrEstep));
        }
    }

    /// <summary>
    /// Terms whose plain mean is the weighted mean, and whose spread gives its error, by the delta method.
    /// </summary>
    private static RealVector TermsOfWeightedMean(double[] values, double[] weights)
    {
        var meanWeight = weights.Average();
        var mean = values.Zip(weights, (value, weight) => value * weight).Sum() / weights.Sum();
        return RealVector.Generate(values.Length, i => mean + weights[i] / meanWeight * (values[i] - mean));
    }

    /// <summary>For each direction, the score of every draw.</summary>
    private double[][] ScoresOf(IEnumerable<TStats> draws, Direction<TParams>[] directions)
    {
        double[][] byDraw = [.. draws.Select(draw => Array.ConvertAll(directions, along => along.Slope(QOf(draw))))];
        return [.. directions.Select((_, index) => Array.ConvertAll(byDraw, scores => scores[index]))];
    }
}
