using System.Globalization;
using LanguageExt;
using MathNet.Numerics.Distributions;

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

    public static Mixture<double> DeathNotices
    {
        get
        {
            var counts = Read("death-notices", "count").WithWeights(Numbers("death-notices", "frequency"));
            return Mixture.Create(counts, Family.Poisson(), 2).OrThrow();
        }
    }

    public static MixtureParameters<double> SlowStart => new([0.4462944, 1 - 0.4462944], [5.3433981, 0.8713513]);

    public static NormalRegression Airquality =>
        NormalRegression.Create(Read("airquality", "Ozone", "Solar.R"), Read("airquality", "Wind", "Temp")).OrThrow();

    public static NormalRegression Growth
    {
        get
        {
            static RealMatrix Design(string sex)
            {
                var female = sex == "Female" ? 1.0 : 0;
                double[] RowAt(double age) => [1, female, age, female * age];
                return RealMatrix.Of(4, 4, [.. RowAt(8), .. RowAt(10), .. RowAt(12), .. RowAt(14)]);
            }

            var distances = Numbers("growth", "distance").Chunk(4).ToArray();
            var designs = Texts("growth", "Sex").Chunk(4).Select(visits => Design(visits[0]));
            return NormalRegression.Create(distances, [.. designs]).OrThrow();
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

    /// <summary>Unit normal values, about a centre that may depend on the row and the column.</summary>
    public static double[][] Gaussian(int rows, int columns, long seed, Func<int, int, double> centre = null)
    {
        var random = new Seed(seed).CreateRandom();
        double Cell(int i, int j) => Normal.Sample(random, centre?.Invoke(i, j) ?? 0, 1);
        double[] Row(int i) => [.. Enumerable.Range(0, columns).Select(j => Cell(i, j))];

        return [.. Enumerable.Range(0, rows).Select(Row)];
    }

    public static Fit<T> Converged<T>(this Either<EmError, Fit<T>> fit) =>
        fit.Bind(own => own.RequireConverged()).OrThrow();

    public static EmError Failure<T>(Either<EmError, T> result)
    {
        if (result.TryGet(out var value, out var error))
            throw new Xunit.Sdk.XunitException($"Expected a failure, but got {value}.");
        return error;
    }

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
