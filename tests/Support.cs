using System.Globalization;
using LanguageExt;

namespace EmFunctional.Tests;

public static class Support
{
    public const double NaN = double.NaN;

    public static Linkage Rao => Linkage.Create([34, 18, 20, 125]).OrThrow();

    /// <summary>The same model as a user would write it.</summary>
    public static Model<double, double> ThreeLambdas =>
        Model.Create(
            estep: (double lambda) => 125 * lambda / (lambda + 2),
            mstep: (x4, _) => (34 + x4) / (72 + x4),
            logLikelihood: lambda => 34 * Log(lambda) + 38 * Log(1 - lambda) + 125 * Log(2 + lambda)
        );

    public static Mixture<double> DeathNotices =>
        Mixture
            .Create(
                Read("death-notices", "count").WithWeights(Numbers("death-notices", "frequency")),
                Family.Poisson(),
                2
            )
            .OrThrow();

    public static MixtureParameters<double> SlowStart => new([0.4462944, 1 - 0.4462944], [5.3433981, 0.8713513]);

    public static NormalRegression Airquality =>
        NormalRegression.Create(Read("airquality", "Ozone", "Solar.R"), Read("airquality", "Wind", "Temp")).OrThrow();

    public static NormalRegression Growth
    {
        get
        {
            var sexes = Texts("growth", "Sex").Chunk(4).Select(child => child[0] == "Female" ? 1.0 : 0);
            RealMatrix Design(double female) =>
                RealMatrix.Generate(4, 4, (visit, j) =>
                    new[] { 1, female, 8 + 2 * visit, female * (8 + 2 * visit) }[j]
                );
            return NormalRegression
                .Create(Numbers("growth", "distance").Chunk(4).ToArray(), [.. sexes.Select(Design)])
                .OrThrow();
        }
    }

    public static string DataPath(string file) => Path.Combine(AppContext.BaseDirectory, "data", file);

    public static string[] Texts(string file, string column)
    {
        var rows = File.ReadLines(DataPath($"{file}.csv")).Select(line => line.Split(',')).ToArray();
        return [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], column)])];
    }

    public static double[] Numbers(string file, string column) => [.. Texts(file, column).Select(Number)];

    public static double Number(string text) => text == "" ? NaN : double.Parse(text, CultureInfo.InvariantCulture);

    public static Dataset Read(string file, params string[] columns)
    {
        var names = columns.Length > 0 ? columns : File.ReadLines(DataPath($"{file}.csv")).First().Split(',');
        return Dataset.FromColumns(names.Select(name => Numbers(file, name))).WithNames(names);
    }

    public static Dataset Column(params double[] values) => values;

    public static double[][] Gaussian(int rows, int columns, long seed, Func<int, int, double> centre = null)
    {
        var random = new Seed(seed).CreateRandom();
        return
        [
            .. Enumerable
                .Range(0, rows)
                .Select(i =>
                    Enumerable
                        .Range(0, columns)
                        .Select(j => MathNet.Numerics.Distributions.Normal.Sample(random, centre?.Invoke(i, j) ?? 0, 1))
                        .ToArray()
                ),
        ];
    }

    public static Fit<T> Converged<T>(this Either<EmError, Fit<T>> fit) =>
        fit.Bind(own => own.RequireConverged()).OrThrow();

    public static EmError Failure<T>(Either<EmError, T> result) =>
        result.TryGet(out var value, out var error)
            ? throw new Xunit.Sdk.XunitException($"Expected a failure, but got {value}.")
            : error;

    public static void Near(double expected, double? actual, double tolerance) =>
        Assert.True(
            Abs(expected - actual.Value) <= tolerance,
            $"Expected {expected:R} ± {tolerance}, but got {actual:R}."
        );

    public static void Near(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach (var (wanted, got) in Enumerable.Zip(expected, actual))
            Near(wanted, got, tolerance);
    }

    public static void Near(Moments expected, Moments actual, double tolerance) =>
        Near(
            [expected.Weight, .. expected.Mean, .. expected.Scatter.AsSpan()],
            [actual.Weight, .. actual.Mean, .. actual.Scatter.AsSpan()],
            tolerance
        );
}
