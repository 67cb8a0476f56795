using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties;

/// <summary>Small random data for the ready models.</summary>
internal static class Simulations
{
    public static Arbitrary<double[]> FourCounts => Values(4, random => random.Next(1, 200));

    /// <summary>Forty incomplete rows from a normal whose condition number is up to 1e6.</summary>
    public static Arbitrary<double[][]> IllConditioned
    {
        get
        {
            var tables =
                from covariance in Generators.Covariance(3, 1e6).Generator
                from mask in Generators.Missingness(40, 3).Generator
                from rows in Generators.Rows(40, 40, random => Draw.Normal(random, [0, 0, 0], covariance)).Generator
                select rows.Zip(mask, Masked).ToArray();
            return tables.ToArbitrary();
        }
    }

    /// <summary>Eight bins that see four pixels.</summary>
    public static Arbitrary<(RealMatrix System, RealVector Counts, RealVector Background)> Scans =>
        Generators.Create(random =>
        {
            double Entry(int bin, int pixel) => bin % 4 == pixel ? 1 : random.Next(2) * 0.4 * random.NextDouble();

            var system = RealMatrix.Generate(8, 4, Entry);
            var means = system * RealVector.Generate(4, _ => random.Next(10, 60));
            var counts = RealVector.Generate(8, bin => Poisson.Sample(random, means[bin] + 1));
            var background = RealVector.Generate(8, _ => random.NextDouble());
            return (system, counts, background);
        });

    public static Arbitrary<double[]> Values(int count, Func<Random, double> draw) =>
        Generators.Create(random => Repeat(count, () => draw(random)));

    public static double EitherOf(Random random, double first, double second) => random.Next(2) == 0 ? first : second;

    /// <summary>The row with cells missing at the given rate, except for one that is always kept.</summary>
    public static double[] WithHoles(Random random, double[] row, double rate)
    {
        var kept = random.Next(row.Length);
        return [.. row.Select((x, j) => random.NextDouble() < rate && j != kept ? double.NaN : x)];
    }

    /// <summary>Three normal values with one common factor.</summary>
    public static double[] CorrelatedRow(Random random)
    {
        var common = Normal.Sample(random, 0, 1);
        var first = common + Normal.Sample(random, 1, 1);
        var second = Normal.Sample(random, -common, 0.7);
        var third = Normal.Sample(random, 2 * common, 2);
        return [first, second, third];
    }

    /// <summary>A row from one of two normal clusters, at 0 and at 4 in every column.</summary>
    public static double[] ClusteredRow(Random random, int columns, double missing)
    {
        var centre = 4 * random.Next(2);
        var row = Repeat(columns, () => Normal.Sample(random, centre, 1));
        return WithHoles(random, row, missing);
    }

    /// <summary>Answers from one of two classes, of which one mostly says no and the other mostly yes.</summary>
    public static double[] FourAnswers(Random random)
    {
        var chanceOfYes = EitherOf(random, 0.2, 0.8);
        var answers = Repeat(4, () => random.NextDouble() < chanceOfYes ? 1 : 0);
        return WithHoles(random, answers, 0.1);
    }

    /// <summary>A row from a t with three degrees of freedom.</summary>
    public static double[] HeavyTailedRow(Random random, int columns)
    {
        var precision = Gamma.Sample(random, 1.5, 1.5);
        return Repeat(columns, () => Normal.Sample(random, 0, 1) / Sqrt(precision));
    }

    /// <summary>What a chain of two states emits, with some values after the first missing.</summary>
    public static double[] MarkovChain(Random random, Func<int, double> emit)
    {
        var state = random.Next(2);
        var values = new double[random.Next(8, 16)];
        for (var t = 0; t < values.Length; t++)
        {
            var stays = random.NextDouble() < 0.75;
            state = stays ? state : 1 - state;
            values[t] = emit(state);
            if (t > 0 && random.NextDouble() < 0.1)
                values[t] = double.NaN;
        }
        return values;
    }

    /// <summary>The visits of one subject, who has a level and a slope of their own.</summary>
    public static (double X, double Y)[] Subject(Random random)
    {
        var level = Normal.Sample(random, 5, 2);
        var slope = Normal.Sample(random, 1, 1);
        var visits = new (double X, double Y)[random.Next(2, 7)];
        for (var t = 0; t < visits.Length; t++)
        {
            var x = t + random.NextDouble();
            visits[t] = (x, Normal.Sample(random, level + slope * x, 0.7));
        }
        return visits;
    }

    /// <summary>
    /// A predictor and the bounds of a response above a limit: exact, censored on either side, or binned.
    /// </summary>
    public static double[] BoundedRow(Random random, double limit)
    {
        var x = random.NextDouble();
        var y = Normal.Sample(random, 2 * x, 1);
        if (y < limit)
            return BoundedRow(random, limit);

        return random.Next(4) switch
        {
            0 when y > 1.5 => [x, 1.5, double.NaN],
            1 when y < 0.5 => [x, double.NaN, 0.5],
            2 => [x, Floor(y), Floor(y) + 1],
            _ => [x, y, y],
        };
    }

    private static double[] Repeat(int count, Func<double> draw) => [.. Enumerable.Range(0, count).Select(_ => draw())];

    private static double[] Masked(RealVector row, bool[] missing) =>
        [.. row.Select((x, j) => missing[j] ? double.NaN : x)];
}
