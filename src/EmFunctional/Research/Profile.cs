using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace EmFunctional;

/// <summary>
/// The profile of one value: the highest objective that the others can reach while it is held. Its intervals follow the
/// shape of the likelihood, so they suit a variance or a small sample better than Wald's do.
/// </summary>
public sealed class Profile<TParams>
{
    /// <summary>The search for an end begins at this share of the value's scale, and doubles its stride.</summary>
    private const double FirstStride = 0.05;

    /// <summary>A fall that has not come within so many doublings, a factor of 10¹², never does.</summary>
    private const int MostDoublings = 40;

    /// <summary>An end is found to this share of its distance from the estimate.</summary>
    private const double Precision = 1e-5;

    /// <summary>A held fit that is this much higher than the free one shows that to be a local maximum.</summary>
    private const double NotableExcess = 1e-3;

    private readonly Fit<TParams> fit;
    private readonly Func<double, TParams, Either<EmError, Fit<TParams>>> refit;
    private readonly double estimate;
    private readonly double scale;
    private readonly (double Lowest, double Highest) space;

    internal Profile(
        Fit<TParams> fit,
        string name,
        Block block,
        int entry,
        Func<double, TParams, Either<EmError, Fit<TParams>>> refit
    )
    {
        this.fit = fit;
        this.refit = refit;
        Name = name;
        estimate = block.Values[entry];
        scale = block.Magnitudes()[entry] is > 0 and var size ? size : 1;

        var row = LowerTriangle.RowOf(entry);
        space = block.Constraint switch
        {
            Constraint.Probability or Constraint.Simplex => (0, 1),
            Constraint.Positive => (0, double.PositiveInfinity),
            Constraint.Covariance when entry == LowerTriangle.Index(row, row) => (0, double.PositiveInfinity),
            Constraint.Angle => (estimate - Math.PI, estimate + Math.PI),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };
    }

    /// <summary>The value's name.</summary>
    public string Name { get; }

    /// <summary>The converged fit with the value held.</summary>
    public Either<EmError, Fit<TParams>> At(double value) => refit(value, fit.Parameters);

    /// <summary>
    /// The values that a likelihood-ratio test does not reject. Where it rejects none, an end is that of the value's
    /// space.
    /// </summary>
    /// <param name="level">The coverage.</param>
    public Either<EmError, Estimate> Interval(double level = 0.95)
    {
        if (level is not (> 0 and < 1))
            throw new ArgumentOutOfRangeException(nameof(level), level, "It must lie between 0 and 1.");

        var quantile = Normal.InvCDF(0, 1, (1 + level) / 2);
        return fit.RequireConverged()
            .Bind(_ =>
                EmResult.Try<Estimate>(() => new Estimate(Name, estimate, null, End(-1, quantile), End(1, quantile)))
            );
    }

    /// <summary>Where the root of twice the fall, which is nearly a straight line, comes to the quantile.</summary>
    private double End(int side, double quantile)
    {
        var bound = side < 0 ? space.Lowest : space.Highest;
        var known = new Dictionary<double, (TParams Parameters, double Excess)>
        {
            [estimate] = (fit.Parameters, -quantile),
        };
        double Excess(double value)
        {
            if (known.TryGetValue(value, out var earlier))
                return earlier.Excess;

            var held = refit(value, known.MinBy(one => Math.Abs(one.Key - value)).Value.Parameters).OrThrow();
            var fall = fit.Objective!.Value - held.Objective!.Value;
            if (fall < -NotableExcess)
                throw new EmException(
                    new EmError.Stalled(
                        $"The fit is not the highest: with {Name} at {Text.Number(value)} it is {Text.Number(-fall)} higher."
                    )
                );

            known[value] = (held.Parameters, Math.Sqrt(2 * Math.Max(fall, 0)) - quantile);
            return known[value].Excess;
        }

        var inside = estimate;
        for (var doublings = 0; doublings < MostDoublings && inside != bound; doublings++)
        {
            // A bound is approached by quarters, since a model need not be defined on it.
            var outside =
                inside + side * Math.Min(Math.ScaleB(FirstStride * scale, doublings), 0.75 * Math.Abs(bound - inside));
            if (Excess(outside) > 0)
                return RootBetween(inside, outside, Excess);
            if (Math.Abs(bound - outside) < Precision * Precision * scale)
                break;
            inside = outside;
        }
        return bound;
    }

    /// <summary>MathNet's tolerance is absolute, so the search is over the share of the way.</summary>
    private static double RootBetween(double inside, double outside, Func<double, double> function)
    {
        double ValueAt(double share) => share == 1 ? outside : inside + share * (outside - inside);
        return ValueAt(Brent.FindRoot(share => function(ValueAt(share)), 0, 1, Precision));
    }
}
