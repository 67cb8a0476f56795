using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Censored normal regression. The log-likelihood is concave in β/σ and 1/σ, so it has one maximum or none. A point is
/// β/σ and then s, where 1/σ = s², so that an infinite variance is s = 0.
/// </summary>
internal sealed class CensoredReference(double[] lower, double[] upper, double[][] predictors) : Reference
{
    /// <summary>Below this s, σ is a million times the spread of the bounds.</summary>
    private const double Vanished = 1e-3;

    private readonly Column bounds = new([.. lower, .. upper]);
    private readonly Column[] x = Column.Of(predictors);

    public override double[] Guess => [.. new double[x.Length + 1], 1];

    public override bool MayHaveSeveralMaxima => false;

    public override bool FlatMeansNoMaximum => true;

    public override double LogLikelihood(double[] point)
    {
        var precision = point[^1] * point[^1];
        var sum = 0.0;
        for (var row = 0; row < lower.Length; row++)
        {
            var mean = Column.Line(point, x, row);
            double Score(double bound) => double.IsFinite(bound) ? precision * bounds.Standardise(bound) - mean : bound;

            if (lower[row] == upper[row])
                sum += Normal.PDFLn(0, 1, Score(lower[row])) + Math.Log(precision / bounds.Spread);
            else
                sum += Math.Log(Between(Score(lower[row]), Score(upper[row])));
        }
        return sum;
    }

    public override double[] Values(double[] point)
    {
        var sigma = 1 / (point[^1] * point[^1]);
        var line = bounds.RestoreLine([.. point[..^1].Select(ratio => ratio * sigma)], x);
        return [.. line, Math.Pow(sigma * bounds.Spread, 2)];
    }

    public override double[] Point(double[] values)
    {
        var sigma = Math.Sqrt(values[^1]) / bounds.Spread;
        return [.. bounds.StandardiseLine(values, x).Select(beta => beta / sigma), 1 / Math.Sqrt(sigma)];
    }

    public override Vector<double> Beyond(Vector<double> point, Vector<double> move)
    {
        var end = point + move;
        end[^1] = Math.Sqrt(Math.Max(0, point[^1] * (point[^1] + 2 * move[^1])));
        return end;
    }

    public override bool IsAtInfinity(double[] point) => Math.Abs(point[^1]) < Vanished;

    /// <summary>Φ(b) − Φ(a), from the tail in which it does not cancel.</summary>
    private static double Between(double a, double b) =>
        a > 0 ? Normal.CDF(0, 1, -a) - Normal.CDF(0, 1, -b) : Normal.CDF(0, 1, b) - Normal.CDF(0, 1, a);
}
