using FsCheck;
using FsCheck.Fluent;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>FsCheck generators, with shrinkers where there is something simpler to try.</summary>
public static class Generators
{
    /// <summary>Values from a simulation, such as one that calls MathNet's distributions.</summary>
    public static Arbitrary<T> Create<T>(Func<Random, T> draw) => From(draw).ToArbitrary();

    /// <summary>Between <paramref name="fewest"/> and <paramref name="most"/> independent rows.</summary>
    public static Arbitrary<TRow[]> Rows<TRow>(int fewest, int most, Func<Random, TRow> row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(fewest, most);
        return Create(random => Enumerable.Range(0, random.Next(fewest, most + 1)).Select(_ => row(random)).ToArray());
    }

    /// <summary>Numbers spread evenly between two bounds.</summary>
    public static Arbitrary<double> Between(double low, double high) =>
        Create(random => low + (high - low) * random.NextDouble());

    /// <summary>Probabilities, a quarter of the time far from equal. They shrink towards equal ones.</summary>
    public static Arbitrary<Simplex> Simplex(int count) =>
        Arb.From(
            From(random => random.Next(4) == 0 ? 0.3 : 2)
                .SelectMany(alpha =>
                    From(random =>
                        EmFunctional
                            .Simplex.FromCounts(RealVector.Generate(count, _ => 1e-6 + Gamma.Sample(random, alpha, 1)))
                            .OrThrow()
                    )
                ),
            simplex =>
                new[] { 0, 0.5 }
                    .Where(_ => simplex.Max() - simplex.Min() > 0.01)
                    .Select(kept =>
                        EmFunctional
                            .Simplex.FromCounts(RealVector.Generate(count, i => kept * simplex[i] + (1 - kept) / count))
                            .OrThrow()
                    )
        );

    /// <summary>Covariances with random axes and largest eigenvalue near one. They shrink to the identity, to their diagonal, and to weaker correlations.</summary>
    /// <param name="dimension">The number of columns.</param>
    /// <param name="condition">The largest ratio of eigenvalues, at most 1e10. Its logarithm is drawn evenly up to that.</param>
    public static Arbitrary<Covariance> Covariance(int dimension, double condition = 100)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimension);
        if (condition is not (>= 1 and <= 1e10))
            throw new ArgumentOutOfRangeException(nameof(condition), condition, "It must be from 1 to 1e10.");
        static Covariance Made(RealMatrix matrix) => EmFunctional.Covariance.FromMatrix(matrix).OrThrow();
        IEnumerable<Covariance> Simpler(Covariance c)
        {
            Covariance Weakened(double share) =>
                Made(RealMatrix.Generate(dimension, dimension, (i, j) => i == j ? c[i, j] : share * c[i, j]));
            var strongest = Enumerable
                .Range(0, dimension)
                .SelectMany(i => Enumerable.Range(0, i).Select(j => Math.Abs(c[i, j]) / Math.Sqrt(c[i, i] * c[j, j])))
                .DefaultIfEmpty()
                .Max();
            Covariance[] candidates =
            [
                Made(RealMatrix.Identity(dimension)),
                Weakened(0),
                Weakened(strongest > 0.05 ? 0.5 : 0),
            ];
            return candidates.Distinct().TakeWhile(candidate => !candidate.Equals(c));
        }

        return Arb.From(
            From(random =>
            {
                var axes = Matrix<double>
                    .Build.Dense(dimension, dimension, (_, _) => Normal.Sample(random, 0, 1))
                    .QR()
                    .Q;
                var (ratio, size) = (Math.Pow(condition, random.NextDouble()), Math.Exp(random.NextDouble() - 0.5));
                var values = Matrix<double>.Build.Diagonal(dimension, dimension, i =>
                    size * Math.Pow(ratio, -(double)i / Math.Max(1, dimension - 1))
                );
                return Made((axes * values).TransposeAndMultiply(axes));
            }),
            Simpler
        );
    }

    /// <summary>
    /// Masks in which true marks a missing cell: scattered, monotone as after dropout, or in a few repeated patterns. Every row keeps a value
    /// and the first keeps all. They shrink by restoring rows and then cells.
    /// </summary>
    public static Arbitrary<bool[][]> Missingness(int rows, int columns, double rate = 0.2)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        bool[] Scattered(Random random)
        {
            var kept = random.Next(columns);
            return [.. Enumerable.Range(0, columns).Select(j => random.NextDouble() < rate && j != kept)];
        }

        bool[][] Mask(Random random)
        {
            var (kind, few) = (random.Next(3), new[] { new bool[columns], Scattered(random), Scattered(random) });
            bool[] Dropout(int after) => [.. Enumerable.Range(0, columns).Select(j => j > after)];
            return
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(i =>
                        i == 0
                            ? new bool[columns]
                            : kind switch
                            {
                                0 => Scattered(random),
                                1 => Dropout(random.NextDouble() < 2 * rate ? random.Next(columns) : columns),
                                _ => [.. few[random.Next(few.Length)]],
                            }
                    ),
            ];
        }

        static IEnumerable<bool[][]> Restored(bool[][] mask) =>
            from whole in (bool[])[true, false]
            from i in Enumerable.Range(0, mask.Length)
            from j in Enumerable.Range(0, mask[i].Length).Where(j => mask[i][j]).Take(whole ? 1 : int.MaxValue)
            select mask.Select((row, r) => row.Select((gone, c) => gone && !(r == i && (whole || c == j))).ToArray())
                .ToArray();
        return Arb.From(From(Mask), Restored);
    }

    /// <summary>
    /// Valid, monotone schedules that update everything, made of the model's own steps, repeats, periods and accelerators. They shrink by
    /// dropping terms.
    /// </summary>
    public static Arbitrary<EmSchedule<TParams, TStats>> Schedule<TParams, TStats>(Model<TParams, TStats> model) =>
        new RandomSchedules<TParams, TStats>(model).Arbitrary;

    internal static Gen<T> From<T>(Func<Random, T> draw)
    {
        ArgumentNullException.ThrowIfNull(draw);
        return Gen.Choose(0, int.MaxValue - 1).Select(seed => draw(new Seed(seed).Split(0).CreateRandom()));
    }

    internal static T One<T>(Gen<T> generator, Seed seed) => generator.Sample(1, new Rnd((ulong)seed.Value), 20)[0];
}
