using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>
/// Starts for the mixed model. Its likelihood has two maxima when the slopes within and between the groups disagree:
/// one with small effects, near least squares on all the rows, and one with large effects, near the regression within
/// the groups. What decides between them is the ratio Γ = G/σ². So a start is a Γ, with the β and σ² that are best for
/// it.
/// </summary>
internal sealed class MixedStarts
{
    /// <summary>σ² is at least this share of the response's variance, so that a start is not singular.</summary>
    private const double LeastResidualShare = 1e-9;

    /// <summary>Ratios are powers of ten from here, where a group's effects are a hundredth of their noise.</summary>
    private const int LeastExponent = -2;

    /// <summary>At this one they are so large that the groups tell nothing more of β.</summary>
    private const int GreatestExponent = 8;

    /// <summary>Drawn ratios end sooner, since from all those beyond a run takes the same way.</summary>
    private const int GreatestDrawnExponent = 5;

    /// <summary>The starts that are not drawn: the best ratio, and the least and the greatest.</summary>
    private const int FixedStarts = 3;

    /// <summary>With slopes, maxima also differ in which effects are large. So many are drawn for each.</summary>
    private const int DrawnPerSlope = 5;

    private readonly GroupTable table;
    private readonly ValueList<string> predictors;
    private readonly double responseVariance;
    private readonly Func<MixedParameters, double> objective;
    private readonly int threads;

    /// <summary>Takes effects of the standardised predictors, in units of their noise, to the model's own.</summary>
    private readonly RealMatrix unstandardise;

    public MixedStarts(GroupedRows rows, GroupTable table, Func<MixedParameters, double> objective, int threads)
    {
        this.table = table;
        this.objective = objective;
        this.threads = threads;
        predictors = rows.X.Names;
        responseVariance = rows.Y.Summary().Variances[0];

        var (means, variances) = rows.Z.Summary();
        double Entry(int a, int c)
        {
            if (c == 0)
                return a == 0 ? 1 : 0;
            return (
                    a == 0 ? -means[c - 1]
                    : a == c ? 1
                    : 0
                ) / Math.Sqrt(variances[c - 1]);
        }

        var rowsInGroup = table.Groups.Average(group => group.Size);
        unstandardise = RealMatrix.Generate(table.Q, table.Q, Entry) / Math.Sqrt(rowsInGroup);
    }

    public int Count => FixedStarts + DrawnPerSlope * (table.Q - 1);

    public Either<EmError, MixedParameters> Start(int index, Seed seed) =>
        index switch
        {
            0 => BestOfEqualRatios(),
            1 => AtEqualRatios(LeastExponent),
            2 => AtEqualRatios(GreatestDrawnExponent),
            _ => AtRatio(DrawnRoot(seed.CreateRandom())),
        };

    /// <summary>
    /// The likelihood is scanned over every power of ten, so that even a single start is in the best valley.
    /// </summary>
    private Either<EmError, MixedParameters> BestOfEqualRatios()
    {
        Scanned At(int step)
        {
            var start = AtEqualRatios(LeastExponent + step);
            var height = EmResult.Try<double>(() => objective(start.OrThrow()));
            return new(start, height.IfLeft(double.NaN));
        }
        static Scanned Higher(Scanned first, Scanned second) =>
            second.Height.CompareTo(first.Height) > 0 ? second : first;
        Scanned Highest(int from, int to) => ValueList.Generate(to - from, step => At(from + step)).Aggregate(Higher);

        var work = (double)table.Groups.Length * table.P * table.P;
        return Chunks.Fold(GreatestExponent - LeastExponent + 1, work, Highest, Higher, threads).Start;
    }

    private Either<EmError, MixedParameters> AtEqualRatios(int exponent) =>
        AtRatio(Math.Pow(10, exponent / 2.0) * RealMatrix.Identity(table.Q));

    /// <summary>A ratio for each effect, and correlations that may be near ±1.</summary>
    private RealMatrix DrawnRoot(Random random)
    {
        double Deviation(int _) =>
            Math.Pow(10, ContinuousUniform.Sample(random, LeastExponent, GreatestDrawnExponent) / 2);

        var deviations = RealVector.Generate(table.Q, Deviation);
        double Entry(int a, int c) => c > a ? 0 : deviations[a] * (c == a ? 1 : Normal.Sample(random, 0, 2));
        return RealMatrix.Generate(table.Q, table.Q, Entry);
    }

    /// <summary>Given Γ, β is generalised least squares, and σ² the mean weighted square of its residuals.</summary>
    private Either<EmError, MixedParameters> AtRatio(RealMatrix standardisedRoot)
    {
        var root = unstandardise * standardisedRoot;
        var ratio = root * root.Transpose();
        var rows = table.Groups.Sum(group => group.Weight * group.Size);

        return EmResult.Try(() =>
            from g in Covariance.FromSemidefinite(ratio)
            let marginal = MixedPass.MarginalOf(table, table.Groups, new(new double[table.P - 1], g, 1))
            from solution in LeastSquares.Solve(marginal, predictors)
            let beta = solution.Row(0)
            let squares = LeastSquares.ResidualSumOfSquares(marginal, beta[0], beta[1..])
            let variance = Math.Max(squares / rows, LeastResidualShare * responseVariance)
            from random in Covariance.FromSemidefinite(variance * ratio)
            select new MixedParameters(beta, random, variance)
        );
    }

    /// <summary>A start, and the objective there. That is NaN, which sorts lowest, if either cannot be found.</summary>
    private sealed record Scanned(Either<EmError, MixedParameters> Start, double Height);
}
