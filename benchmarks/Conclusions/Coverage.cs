using MathNet.Numerics.Distributions;
using static EmFunctional.Benchmarks.Awkward;

namespace EmFunctional.Benchmarks;

/// <summary>How often the default 95% intervals hold the truth.</summary>
internal static class Coverage
{
    /// <summary>Enough to measure a coverage of 95% to a third of a percentage point.</summary>
    private const int Replicates = 4000;

    private const double Least = 93;
    private const double Most = 97;

    private static readonly NormalParameters Pair = new(
        [0, 1],
        Covariance.FromMatrix(RealMatrix.Of(2, 2, [1, 0.6, 0.6, 2])).OrThrow()
    );

    public static bool Judge()
    {
        Conclusions.PrintHeader("Model", "Failed fits", "Coverage of each parameter, %");
        int[] rows = [6, 10, 30];
        int[] groups = [6, 12];
        bool[] met =
        [
            .. rows.Select(CompletePairs),
            .. rows.Select(Regression),
            .. groups.Select(count => Groups(count, reml: false)),
            .. groups.Select(count => Groups(count, reml: true)),
            .. groups.Select(Slopes),
            WeightedMean(30),
            WeightedMean(200),
            WeightedMean(2000),
            WeightedRegression(200),
        ];

        // These intervals are approximations with no target of their own, so they are only shown.
        MissingAtRandom(30);
        MissingAtRandom(300);
        TwoNormals();
        Student();
        return met.All(own => own);
    }

    private static bool CompletePairs(int rows) =>
        Row($"Two normal columns, {rows} rows", [0, 1, 1, 0.6, 2], random =>
            MultivariateNormal.Create(Many(rows, _ => DrawPair(random))).OrThrow()
        );

    private static bool MissingAtRandom(int rows) =>
        Row(
            $"Two normal columns, {rows} rows, the second missing where the first exceeds 0.5",
            [0, 1, 1, 0.6, 2],
            random =>
            {
                static double[] Hidden(double[] row) => [row[0], row[0] > 0.5 ? double.NaN : row[1]];
                return MultivariateNormal.Create(Many(rows, _ => Hidden(DrawPair(random)))).OrThrow();
            }
        );

    private static bool Regression(int rows) =>
        Row($"Regression on two predictors, {rows} rows", [1, 0.5, 0, 1], random =>
        {
            var x = Many(rows, _ => DrawPair(random));
            return NormalRegression.Create(Many(rows, i => 1 + 0.5 * x[i][0] + random.Gauss()), x).OrThrow();
        });

    /// <summary>
    /// Half the groups are treated, a second predictor varies within them, and they have 4 to 10 rows.
    /// </summary>
    private static bool Groups(int count, bool reml) =>
        Row($"Random intercepts, {count} groups{(reml ? ", REML" : "")}", [0, 1, 0.5, 1, 1], random =>
        {
            int[] group = [.. Enumerable.Range(0, count).SelectMany(g => Enumerable.Repeat(g, random.Next(4, 11)))];
            var effects = Many(count, _ => random.Gauss());
            var x = Array.ConvertAll(group, double[] (g) => [g % 2, random.Gauss()]);
            var y = Many(x.Length, i => x[i][0] + 0.5 * x[i][1] + effects[group[i]] + random.Gauss());
            return (reml ? LinearMixed.CreateReml(y, x, null, group) : LinearMixed.Create(y, x, null, group)).OrThrow();
        });

    /// <summary>
    /// Only the fixed effects are judged, since so few groups often put the covariance on its boundary.
    /// </summary>
    private static bool Slopes(int count) => Row($"Random slopes, {count} groups of 8", [0, 0.5], random =>
        {
            var group = Many(8 * count, i => i / 8);
            var effects = Many(count, _ => DrawPair(random));
            var x = Many(group.Length, i => i % 8 / 4.0);
            var y = Many(x.Length, i => effects[i / 8][0] + (effects[i / 8][1] - 0.5) * x[i] + random.Gauss());
            return LinearMixed.Create(y, x, x, group).OrThrow();
        });

    private static bool WeightedMean(int rows) => Row($"Sampling weights, one column, {rows} rows", [0, 1], random =>
        {
            var (values, weights) = Survey(rows, random);
            return MultivariateNormal.Create(((Dataset)values).WithWeights(weights)).OrThrow();
        });

    private static bool WeightedRegression(int rows) =>
        Row($"Sampling weights, regression, {rows} rows", [1, 0.5, 1], random =>
        {
            var (errors, weights) = Survey(rows, random);
            var x = Many(rows, _ => random.Gauss());
            Dataset y = Many(rows, i => 1 + 0.5 * x[i] + errors[i]);
            return NormalRegression.Create(y.WithWeights(weights), x).OrThrow();
        });

    /// <summary>
    /// A sample from the standard normal that favours high values: a unit's chance of being taken rises from 0.2 to
    /// 0.8. Its weight is the inverse of that, on the scale of a population, with some noise as after calibration.
    /// </summary>
    private static (double[] Values, double[] Weights) Survey(int rows, Random random)
    {
        static double Chance(double value) => 0.2 + 0.6 * Normal.CDF(0, 1, value);

        double[] values = [.. Normal.Samples(random, 0, 1).Where(value => random.Chance(Chance(value))).Take(rows)];
        return (values, Array.ConvertAll(values, value => 500 / Chance(value) * (0.5 + random.NextDouble())));
    }

    private static bool TwoNormals()
    {
        var truth = new MixtureParameters<NormalParameters>([0.35, 0.65], [new(0, 1), new(4, 1.5)]);
        return Row(
            "A mixture of two normals, 500 rows",
            [0.35, 0.65, 0, 4, 1, 1.5],
            random =>
                Mixture
                    .Create(Mixture.Sample(truth, 500, Family.Normal(), random.Next()), Family.Normal(), 2)
                    .OrThrow(),
            starts: 1
        );
    }

    private static bool Student() =>
        Row("t with ν estimated, 1,000 rows", [27, 13, 5], random =>
            MultivariateStudent.Create(Many(1000, _ => StudentT.Sample(random, 27, Math.Sqrt(13), 5))).OrThrow()
        );

    private static double[] DrawPair(Random random) => [.. Draw.Normal(random, Pair.Mean, Pair.Covariance)];

    /// <summary>
    /// An estimate with no interval, as on a boundary, is left out of its parameter's count, and shown.
    /// </summary>
    /// <param name="name">What is simulated.</param>
    /// <param name="truth">The true values of the first parameters.</param>
    /// <param name="simulate">The model of a new sample.</param>
    /// <param name="starts">Fewer starts than the default, where those would only cost time.</param>
    private static bool Row<TParams, TStats>(
        string name,
        double[] truth,
        Func<Random, Model<TParams, TStats>> simulate,
        int? starts = null
    )
    {
        var fits = Conclusions
            .Simulate(Replicates, seed =>
            {
                var model = simulate(seed.CreateRandom());
                return model.Fit(starts: starts).Bind(fit => model.StandardErrors(fit)).Map(errors => errors.Estimates);
            })
            .Rights()
            .ToArray();

        (string Text, bool IsMet) Cell(double value, int i)
        {
            var intervals = fits.Select(estimates => estimates[i]).Where(own => own.Lower is not null).ToArray();
            var percent = 100.0 * intervals.Count(own => own.Lower <= value && value <= own.Upper) / intervals.Length;
            var without = intervals.Length < fits.Length ? $" ({fits.Length - intervals.Length} with none)" : "";
            return ($"{fits[0][i].Name} {percent:F1}{without}", percent is >= Least and <= Most);
        }

        var cells = truth.Select(Cell).ToArray();
        var shown = cells.Select(cell => cell.IsMet ? cell.Text : $"**{cell.Text}**");
        Console.WriteLine($"| {name} | {Replicates - fits.Length} | {string.Join("; ", shown)} |");
        return cells.All(cell => cell.IsMet);
    }
}
