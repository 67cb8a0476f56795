namespace EmFunctional.Models;

/// <summary>
/// The E-step for rows known to lie in an interval. Under truncation, each row also stands for the (1 − P)/P rows with its predictors that
/// fell outside the limits unseen (Dempster, Laird and Rubin 1977, 4.2). The statistics are the moments of (x, y) over both.
/// </summary>
/// <param name="Table">For each row: lower bound, upper bound, lower limit, upper limit, and then the predictors. An open end is infinite.</param>
internal sealed record CensoredRows(Dataset Table)
{
    private const int Ends = 4;

    /// <summary>Caps the log of the unseen count. Long before this, the M-step no longer moves and the ECME step does the work.</summary>
    private const double MostUnseen = 200;

    private static readonly RealMatrix One = RealMatrix.FromDiagonal([1]);

    public int Predictors => Table.ColumnCount - Ends;

    public bool IsTruncated => Table.Columns[2].Concat(Table.Columns[3]).Any(double.IsFinite);

    public Expectation<Moments> Estep(int from, int to, CensoredParameters p)
    {
        var (sums, row, last, sd) = (
            new MomentSums(Predictors + 1),
            new double[Predictors + 1],
            new[] { Predictors },
            Math.Sqrt(p.Variance)
        );
        var (logLikelihood, lost, magnitude) = (0.0, 0.0, 0.0);
        for (var i = from; i < to; i++)
        {
            var (mean, weight) = (Mean(i, p, row), Table.Weight(i));
            void Add(TruncatedNormal slice, double count)
            {
                row[^1] = mean + sd * slice.Mean;
                sums.Add(row, count);
                sums.AddCovariance(last, One, count * p.Variance * slice.Variance);
            }

            var z = (Table[i, 0] - mean) / sd;
            var own =
                Table[i, 0] == Table[i, 1]
                    ? new(TruncatedNormal.LogDensity(z) - Math.Log(sd), z, 0)
                    : Between(Table[i, 0], Table[i, 1], mean, sd);
            Add(own, weight);
            var seen = Between(Table[i, 2], Table[i, 3], mean, sd).LogMass;
            if (double.IsFinite(Table[i, 2]))
                Unseen(Between(double.NegativeInfinity, Table[i, 2], mean, sd));
            if (double.IsFinite(Table[i, 3]))
                Unseen(Between(Table[i, 3], double.PositiveInfinity, mean, sd));
            void Unseen(TruncatedNormal outside) =>
                Add(outside, weight * Math.Exp(Math.Min(outside.LogMass - seen, MostUnseen)));
            (logLikelihood, lost) = Formulas.Kahan(logLikelihood, lost, weight * (own.LogMass - seen));
            magnitude += weight * (Math.Abs(own.LogMass) + Math.Abs(seen) + 1);
        }
        return Expectation.Of(
            sums.ToMoments(),
            logLikelihood,
            4 * Formulas.Epsilon * magnitude
                + Formulas.Epsilon * Math.Sqrt(magnitude) * Math.Abs(p.Coefficients[0]) / sd
        );
    }

    /// <summary>The smallest chance of being seen that any row has.</summary>
    public double LeastSeen(CensoredParameters p) =>
        Math.Exp(
            Enumerable
                .Range(0, Table.RowCount)
                .Min(i =>
                    Between(Table[i, 2], Table[i, 3], Mean(i, p, new double[Predictors]), Math.Sqrt(p.Variance)).LogMass
                )
        );

    /// <summary>
    /// A row's complete statistics. Its unseen rows are a geometric number of draws T with total mean G, whose variance is
    /// Σ w T Tᵀ + G Gᵀ; the last terms reproduce that about the expected statistics.
    /// </summary>
    public ValueList<Weighted<Moments>> Completions(int i, CensoredParameters p)
    {
        var (x, sd) = (new double[Predictors], Math.Sqrt(p.Variance));
        var mean = Mean(i, p, x);
        Weighted<Moments>[] Points(double from, double to, double count) =>
            [
                .. TruncatedNormal
                    .Points((from - mean) / sd, (to - mean) / sd)
                    .Select(z => Weighted.Of(Moments.Of([.. x, mean + sd * z.Value]), count * z.Weight)),
            ];
        static Moments Total(IEnumerable<Weighted<Moments>> points) =>
            points.Select(point => point.Value.Scale(point.Weight)).Aggregate((a, b) => a.Merge(b));

        var own =
            Table[i, 0] == Table[i, 1]
                ? [Weighted.Of(Moments.Of([.. x, Table[i, 0]]))]
                : Points(Table[i, 0], Table[i, 1], 1);
        var unseen = Outside(i, mean, sd).SelectMany(side => Points(side.From, side.To, side.Count)).ToArray();
        if (unseen.Length == 0)
            return [.. own];
        var (seen, ghosts) = (Total(own), Total(unseen));
        return
        [
            .. own.Select(point => point with { Value = point.Value.Merge(ghosts) }),
            .. unseen.Select(point => point with { Value = point.Value.Merge(ghosts).Merge(seen) }),
            new(seen, 1),
            new(seen.Merge(ghosts), -(ghosts.Weight + 1)),
        ];
    }

    public Moments Draw(CensoredParameters p, Random random)
    {
        var (sums, row, sd) = (new MomentSums(Predictors + 1), new double[Predictors + 1], Math.Sqrt(p.Variance));
        foreach (var (i, weight) in Table.Copies())
        {
            var mean = Mean(i, p, row);
            void Add(double from, double to)
            {
                row[^1] =
                    from == to ? from : mean + sd * TruncatedNormal.Draw(random, (from - mean) / sd, (to - mean) / sd);
                sums.Add(row, weight);
            }

            Add(Table[i, 0], Table[i, 1]);
            var sides = Outside(i, mean, sd).ToArray();
            if (sides.Sum(side => side.Count) > 1e6)
                throw new EmException(
                    new EmError.Degenerate("Over a million rows go unseen for one that is seen, too many to draw.")
                );
            double[] odds = [.. sides.Select(side => side.Count), 1];
            for (int side; sides.Length > 0 && (side = Counts.Pick(random, odds)) < sides.Length; )
                Add(sides[side].From, sides[side].To);
        }
        return sums.ToMoments();
    }

    private static TruncatedNormal Between(double from, double to, double mean, double sd) =>
        TruncatedNormal.Of((from - mean) / sd, (to - mean) / sd, (to - from) / sd);

    private IEnumerable<(double From, double To, double Count)> Outside(int i, double mean, double sd) =>
        new[] { (From: double.NegativeInfinity, To: Table[i, 2]), (From: Table[i, 3], To: double.PositiveInfinity) }
            .Where(side => side.From < side.To)
            .Select(side =>
                (
                    side.From,
                    side.To,
                    Math.Exp(
                        Math.Min(
                            Between(side.From, side.To, mean, sd).LogMass
                                - Between(Table[i, 2], Table[i, 3], mean, sd).LogMass,
                            MostUnseen
                        )
                    )
                )
            );

    /// <summary>Reads the row's predictors into the buffer, and returns its mean.</summary>
    private double Mean(int i, CensoredParameters p, double[] row)
    {
        var mean = p.Coefficients[0];
        for (var j = 0; j < Predictors; j++)
            mean += p.Coefficients[j + 1] * (row[j] = Table[i, Ends + j]);
        return mean;
    }
}
