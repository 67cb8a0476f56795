using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>What a user says of one component of a family.</summary>
/// <param name="Log">A row and a component → the log-density.</param>
/// <param name="Sample">A row to take any covariates from, a component and a generator → a new row.</param>
/// <param name="Mean">A component → the mean of each column.</param>
/// <param name="Coordinates">The component's coordinates.</param>
internal sealed record OwnDensity<T>(
    Func<RealVector, T, double> Log,
    Func<RealVector, T, Random, RealVector>? Sample,
    Func<T, RealVector>? Mean,
    Coordinates<T> Coordinates
)
{
    /// <summary>A guess at the operations in one call of the log-density.</summary>
    public const double AssumedWork = 400;

    /// <summary>A mean is trusted if the density that gave it sums or integrates to one within this.</summary>
    private const double MassTolerance = 1e-5;

    /// <summary>
    /// The data's range is integrated in this many panels, so that no narrow component is stepped over.
    /// </summary>
    private const int Panels = 64;

    /// <summary>Beyond the range, the panels double in width this many times.</summary>
    private const int Doublings = 40;

    /// <summary>
    /// Counts are summed to this far above the data; and from zero, or if some are negative, from as far below.
    /// </summary>
    private const int ReachOfCounts = 100_000;

    /// <summary>The component, if its values keep the constraints of its coordinates.</summary>
    public Either<EmError, T> Validated(T component) =>
        Coordinates.FromValues(component, Coordinates.Values(component)).IsRight
            ? component
            : new EmError.Degenerate(Invariant($"Its estimate {component} is not valid."));

    /// <summary>
    /// The given mean; or for one column, that of the density as a sum or an integral. Otherwise empty.
    /// </summary>
    public RealVector MeanOf(T component, Dataset data)
    {
        if (Mean is not null)
            return Mean(component);
        if (
            data.ColumnCount != 1
            || data.DistinctValues(0).ToArray() is not ([var least, ..] and [.., var most] values)
        )
            return [];

        // A library's density may throw outside its support.
        double Density(double x) =>
            EmResult.Try<double>(() => Math.Exp(Log([x], component))).IfLeft(0)
                is >= 0
                    and < double.PositiveInfinity
                    and var f
                ? f
                : 0;
        double Sum(Func<double, double> f) =>
            Enumerable
                .InfiniteSequence(least < 0 ? least - ReachOfCounts : 0, 1)
                .TakeWhile(x => x <= most + ReachOfCounts)
                .Sum(f);
        double Integral(Func<double, double> f)
        {
            var width = (most > least ? most - least : Math.Max(Math.Abs(most), 1)) / Panels;
            var reaches = Enumerable.Range(0, Doublings).Select(n => Math.ScaleB(width, n));
            double[] edges =
            [
                .. reaches.Reverse().Select(reach => least - reach),
                .. Generate.LinearSpaced(Panels + 1, least, most),
                .. reaches.Select(reach => most + reach),
            ];
            return edges.Zip(edges.Skip(1), (from, to) => from < to ? Integrate.GaussKronrod(f, from, to) : 0).Sum();
        }

        var areCounts = values.All(double.IsInteger) && most - Math.Min(least, 0) < ReachOfCounts;
        Func<Func<double, double>, double>[] totals = areCounts ? [Sum, Integral] : [Integral];
        return Array.Find(totals, total => Math.Abs(total(Density) - 1) < MassTolerance) is { } over
            ? [over(x => x * Density(x))]
            : [];
    }
}
