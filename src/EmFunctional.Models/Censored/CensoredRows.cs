using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The E-step for rows known to lie in an interval. Under truncation, a row that had the chance P of being seen also
/// stands for the (1 − P)/P rows with its predictors that fell outside the limits unseen (Dempster, Laird and Rubin
/// 1977, 4.2). The statistics are the moments of (x, y) over both.
/// </summary>
internal sealed class CensoredRows(CensoredTable table)
{
    /// <summary>
    /// Caps the log of the unseen count. Long before this, the M-step no longer moves and the ECME step does the work.
    /// </summary>
    private const double LargestLogUnseen = 200;

    /// <summary>The sampler draws unseen rows one by one, so it refuses more than this for each row seen.</summary>
    private const double MostUnseenToDraw = 1e6;

    /// <summary>An allowance for the rounding of the log-likelihood's terms, in units of ε times their size.</summary>
    private const double RoundingAllowance = 4;

    /// <summary>Central differences over this share of σ or σ² are good to about its square.</summary>
    private const double SlopeStep = 1e-4;

    private static readonly RealMatrix UnitVariance = RealMatrix.FromDiagonal([1]);

    private readonly int predictors = table.PredictorCount;

    /// <summary>The predictors' moments in each run of rows that a pass has asked for. They never change.</summary>
    private readonly ConcurrentDictionary<Range, Moments> ofPredictors = [];

    /// <summary>
    /// The expected moments of some rows, and their log-likelihood Σ w (log P(bounds) − log P(limits)).
    /// </summary>
    public Expectation<Moments> Estep(int from, int to, CensoredParameters p)
    {
        var sd = Math.Sqrt(p.Variance);
        var seen = new ResponseSums(ofPredictors.GetOrAdd(from..to, MomentsOfPredictors));
        MomentSums? unseen = null;
        var xy = new double[predictors + 1];
        int[] responseColumn = [predictors];

        // Adds some rows with the predictors that are in xy, and the response mean + σz.
        void AddUnseen(double mean, TruncatedNormal z, double count)
        {
            xy[^1] = mean + sd * z.Mean;
            unseen ??= new(predictors + 1);
            unseen.Add(xy, count);
            unseen.AddCovariance(responseColumn, UnitVariance, count * p.Variance * z.Variance);
        }

        var logLikelihood = 0.0;
        var lost = 0.0;
        var magnitude = 0.0;
        for (var i = from; i < to; i++)
        {
            var mean = ReadPredictors(i, p, xy);
            var weight = table.Weight(i);
            var bounds = table.Bounds(i);
            var limits = table.Limits(i);

            var observed = bounds.IsPoint ? Exactly(bounds.Lower, mean, sd) : Within(bounds, mean, sd);
            seen.Add(xy, mean + sd * observed.Mean, p.Variance * observed.Variance, weight);

            var logSeen = Within(limits, mean, sd).LogMass;
            if (double.IsFinite(limits.Lower))
            {
                var below = Within(limits.Below, mean, sd);
                AddUnseen(mean, below, weight * UnseenPerSeen(below, logSeen));
            }
            if (double.IsFinite(limits.Upper))
            {
                var above = Within(limits.Above, mean, sd);
                AddUnseen(mean, above, weight * UnseenPerSeen(above, logSeen));
            }

            (logLikelihood, lost) = Formulas.Kahan(logLikelihood, lost, weight * (observed.LogMass - logSeen));
            magnitude += weight * (Math.Abs(observed.LogMass) + Math.Abs(logSeen) + 1);
        }

        // A large intercept rounds each row's mean, and those errors add up as a random walk does.
        var roundingOfTerms = RoundingAllowance * Formulas.Epsilon * magnitude;
        var roundingOfMeans = Formulas.Epsilon * Math.Sqrt(magnitude) * Math.Abs(p.Coefficients[0]) / sd;
        var moments = unseen is null ? seen.ToMoments() : seen.ToMoments().Merge(unseen.ToMoments());
        return Expectation.Of(moments, logLikelihood, roundingOfTerms + roundingOfMeans);
    }

    /// <summary>
    /// The observed information on β and σ². A row's log-likelihood depends on β only through its mean, so its second
    /// derivatives are three numbers. Those are differenced from its slopes, which keeps their digits in the far tails.
    /// </summary>
    public RealMatrix Information(CensoredParameters p)
    {
        var sd = Math.Sqrt(p.Variance);
        var x = new double[predictors + 1];
        var withVariance = new double[predictors + 2];
        var onCoefficients = new OuterSums(x.Length, x.Length);
        x[0] = 1;

        for (var i = 0; i < table.RowCount; i++)
        {
            var mean = ReadPredictors(i, p, x.AsSpan(1));
            var left = Slopes(i, mean - SlopeStep * sd, sd);
            var right = Slopes(i, mean + SlopeStep * sd, sd);
            var narrow = Slopes(i, mean, Math.Sqrt(1 - SlopeStep) * sd);
            var wide = Slopes(i, mean, Math.Sqrt(1 + SlopeStep) * sd);

            var perStep = table.Weight(i) / (2 * SlopeStep);
            onCoefficients.Add(perStep * (left.InMean - right.InMean) / sd, x, x);
            VectorLoops.AddMultiple(withVariance, perStep * (narrow.InMean - wide.InMean) / p.Variance, x);
            withVariance[^1] += perStep * (narrow.InVariance - wide.InVariance) / p.Variance;
        }
        return Formulas.Bordered(onCoefficients.Total(), withVariance);
    }

    /// <summary>The smallest chance of being seen that any row has.</summary>
    public double LeastChanceOfBeingSeen(CensoredParameters p)
    {
        var sd = Math.Sqrt(p.Variance);
        var x = new double[predictors];
        double LogSeen(int i) => Within(table.Limits(i), ReadPredictors(i, p, x), sd).LogMass;

        return Math.Exp(Enumerable.Range(0, table.RowCount).Min(LogSeen));
    }

    /// <summary>A row's complete statistics, at quadrature points for its response and for its unseen rows.</summary>
    public ValueList<Weighted<Moments>> Completions(int i, CensoredParameters p)
    {
        var sd = Math.Sqrt(p.Variance);
        var x = new double[predictors];
        var mean = ReadPredictors(i, p, x);

        Moments RowWith(double y) => Moments.Of([.. x, y]);
        IEnumerable<Weighted<Moments>> Points(ResponseRange range, double count) =>
            from z in TruncatedNormal.Points((range.Lower - mean) / sd, (range.Upper - mean) / sd)
            select Weighted.Of(RowWith(mean + sd * z.Value), count * z.Weight);

        var bounds = table.Bounds(i);
        Weighted<Moments>[] seen = bounds.IsPoint ? [Weighted.Of(RowWith(bounds.Lower))] : [.. Points(bounds, 1)];
        Weighted<Moments>[] unseen = [.. UnseenSides(i, mean, sd).SelectMany(side => Points(side.Range, side.Count))];
        return unseen.Length == 0 ? [.. seen] : WithUnseenRows(seen, unseen);
    }

    /// <summary>The moments with each response drawn within its bounds, and with the unseen rows drawn too.</summary>
    public Moments Draw(CensoredParameters p, Random random)
    {
        var sd = Math.Sqrt(p.Variance);
        var sums = new MomentSums(predictors + 1);
        var xy = new double[predictors + 1];

        foreach (var (i, weight) in table.Copies())
        {
            var mean = ReadPredictors(i, p, xy);
            xy[^1] = DrawWithin(table.Bounds(i), mean, sd, random);
            sums.Add(xy, weight);

            var sides = UnseenSides(i, mean, sd);
            if (sides.Sum(side => side.Count) > MostUnseenToDraw)
                throw new EmException(
                    new EmError.Degenerate("Over a million rows go unseen for one that is seen, too many to draw.")
                );

            // Rows fall on one side or the other until one falls inside the limits, which is the last of the odds.
            double[] odds = [.. sides.Select(side => side.Count), 1];
            while (sides.Length > 0)
            {
                var picked = Counts.DrawIndex(random, odds);
                if (picked == sides.Length)
                    break;

                xy[^1] = DrawWithin(sides[picked].Range, mean, sd, random);
                sums.Add(xy, weight);
            }
        }

        return sums.ToMoments();
    }

    /// <summary>
    /// A row's unseen rows are a geometric number of draws T with total mean G, whose variance is Σ w T Tᵀ + G Gᵀ.
    /// Each point departs from the expected statistics in one way, so that the points together have that variance and
    /// the seen response's.
    /// </summary>
    private static ValueList<Weighted<Moments>> WithUnseenRows(Weighted<Moments>[] seen, Weighted<Moments>[] unseen)
    {
        var expectedSeen = Total(seen);
        var expectedUnseen = Total(unseen);

        var otherResponse = from point in seen select Weighted.Of(point.Value.Merge(expectedUnseen), point.Weight);
        var oneMoreUnseen =
            from point in unseen
            select Weighted.Of(point.Value.Merge(expectedUnseen).Merge(expectedSeen), point.Weight);
        var noneUnseen = Weighted.Of(expectedSeen, 1);

        // A negative weight on the expected statistics brings the total weight back to 1.
        var balance = Weighted.Of(expectedSeen.Merge(expectedUnseen), -(expectedUnseen.Weight + 1));
        return [.. otherResponse, .. oneMoreUnseen, noneUnseen, balance];
    }

    private Moments MomentsOfPredictors(Range rows)
    {
        var sums = new MomentSums(predictors);
        var x = new double[predictors];
        for (var i = rows.Start.Value; i < rows.End.Value; i++)
        {
            for (var j = 0; j < predictors; j++)
                x[j] = table.Predictor(i, j);
            sums.Add(x, table.Weight(i));
        }
        return sums.ToMoments();
    }

    private static Moments Total(IEnumerable<Weighted<Moments>> points) =>
        points.Select(point => point.Value.Scale(point.Weight)).Aggregate((a, b) => a.Merge(b));

    /// <summary>
    /// The slopes of a row's log-likelihood are E z/σ and E z²/2σ² given its bounds, less the same given its limits.
    /// </summary>
    private (double InMean, double InVariance) Slopes(int i, double mean, double sd)
    {
        var bounds = table.Bounds(i);
        var z = bounds.IsPoint ? Exactly(bounds.Lower, mean, sd) : Within(bounds, mean, sd);
        var seen = Within(table.Limits(i), mean, sd);
        var squares = z.Variance - seen.Variance + (z.Mean - seen.Mean) * (z.Mean + seen.Mean);
        return ((z.Mean - seen.Mean) / sd, squares / (2 * sd * sd));
    }

    /// <summary>The ranges beyond a row's limits, each with the expected number of unseen rows in it.</summary>
    private (ResponseRange Range, double Count)[] UnseenSides(int i, double mean, double sd)
    {
        var limits = table.Limits(i);
        var logSeen = Within(limits, mean, sd).LogMass;
        var sides =
            from side in new[] { limits.Below, limits.Above }
            where side.Lower < side.Upper
            select (side, UnseenPerSeen(Within(side, mean, sd), logSeen));
        return [.. sides];
    }

    /// <summary>P(outside)/P(seen): how many rows are expected beyond a limit for each one that is seen.</summary>
    [MethodImpl(Lanes.Inline)]
    private static double UnseenPerSeen(TruncatedNormal outside, double logSeen) =>
        Math.Exp(Math.Min(outside.LogMass - logSeen, LargestLogUnseen));

    /// <summary>The distribution of z = (y − mean)/σ, given that y lies in a range.</summary>
    [MethodImpl(Lanes.Inline)]
    private static TruncatedNormal Within(ResponseRange range, double mean, double sd) =>
        TruncatedNormal.Of((range.Lower - mean) / sd, (range.Upper - mean) / sd, (range.Upper - range.Lower) / sd);

    /// <summary>The same for a known y, whose density stands in for the probability of a range.</summary>
    [MethodImpl(Lanes.Inline)]
    private static TruncatedNormal Exactly(double y, double mean, double sd)
    {
        var z = (y - mean) / sd;
        return new(LogMass: TruncatedNormal.LogDensity(z) - Math.Log(sd), Mean: z, Variance: 0);
    }

    private static double DrawWithin(ResponseRange range, double mean, double sd, Random random)
    {
        if (range.IsPoint)
            return range.Lower;
        return mean + sd * TruncatedNormal.Draw(random, (range.Lower - mean) / sd, (range.Upper - mean) / sd);
    }

    /// <summary>Reads the row's predictors into the start of the buffer, and returns its mean xᵀβ.</summary>
    private double ReadPredictors(int i, CensoredParameters p, Span<double> buffer)
    {
        var mean = p.Coefficients[0];
        for (var j = 0; j < predictors; j++)
        {
            var x = table.Predictor(i, j);
            buffer[j] = x;
            mean += p.Coefficients[j + 1] * x;
        }
        return mean;
    }
}
