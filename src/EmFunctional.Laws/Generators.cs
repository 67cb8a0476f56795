using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>FsCheck generators, with shrinkers where there is something simpler to try.</summary>
public static class Generators
{
    /// <summary>The size that FsCheck's own generators are given, which keeps their lists and numbers small.</summary>
    private const int SampleSize = 20;

    /// <summary>Seeds for the simulations and the cases.</summary>
    internal static Gen<int> Seeds => Gen.Choose(0, int.MaxValue - 1);

    /// <summary>Values from a simulation, such as one that calls MathNet's distributions.</summary>
    public static Arbitrary<T> Create<T>(Func<Random, T> draw) => From(draw).ToArbitrary();

    /// <summary>Between <paramref name="fewest"/> and <paramref name="most"/> independent rows.</summary>
    public static Arbitrary<TRow[]> Rows<TRow>(int fewest, int most, Func<Random, TRow> row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(fewest, most);

        return Create(random =>
        {
            var count = random.Next(fewest, most + 1);
            return Enumerable.Range(0, count).Select(_ => row(random)).ToArray();
        });
    }

    /// <summary>Numbers spread evenly between two bounds.</summary>
    public static Arbitrary<double> Between(double low, double high) =>
        Create(random => low + (high - low) * random.NextDouble());

    /// <summary>Probabilities, a quarter of the time far from equal. They shrink towards equal ones.</summary>
    public static Arbitrary<Simplex> Simplex(int count) => new RandomSimplexes(count).Arbitrary;

    /// <summary>
    /// Covariances with random axes and largest eigenvalue near one. They shrink to the identity, to their diagonal,
    /// and to weaker correlations.
    /// </summary>
    /// <param name="dimension">The number of columns.</param>
    /// <param name="condition">
    /// The largest ratio of eigenvalues, at most 1e10. Its logarithm is drawn evenly up to that.
    /// </param>
    public static Arbitrary<Covariance> Covariance(int dimension, double condition = 100)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimension);
        if (condition is not (>= 1 and <= RandomCovariances.LargestCondition))
            throw new ArgumentOutOfRangeException(nameof(condition), condition, "It must be from 1 to 1e10.");

        return new RandomCovariances(dimension, condition).Arbitrary;
    }

    /// <summary>
    /// Masks in which true marks a missing cell: scattered, monotone as after dropout, or in a few repeated patterns.
    /// Every row keeps a value and the first keeps all. They shrink by restoring rows and then cells.
    /// </summary>
    public static Arbitrary<bool[][]> Missingness(int rows, int columns, double rate = 0.2)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);

        return new RandomMasks(rows, columns, rate).Arbitrary;
    }

    /// <summary>
    /// Valid, monotone schedules that update everything, made of the model's own steps, repeats, periods and
    /// accelerators. They shrink by dropping terms.
    /// </summary>
    public static Arbitrary<EmSchedule<TParams, TStats>> Schedule<TParams, TStats>(Model<TParams, TStats> model) =>
        new RandomSchedules<TParams, TStats>(model).Arbitrary;

    /// <summary>A generator that runs a simulation from a seed of FsCheck's choosing.</summary>
    internal static Gen<T> From<T>(Func<Random, T> draw)
    {
        ArgumentNullException.ThrowIfNull(draw);

        return Seeds.Select(seed => draw(new Seed(seed).Split(0).CreateRandom()));
    }

    /// <summary>The one value that a generator gives for a seed.</summary>
    internal static T One<T>(Gen<T> generator, Seed seed) =>
        generator.Sample(1, new Rnd((ulong)seed.Value), SampleSize)[0];
}
