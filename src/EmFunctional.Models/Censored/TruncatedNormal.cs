using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace EmFunctional.Models;

/// <summary>The standard normal distribution between two limits, accurate in a narrow interval and however far into the tail.</summary>
/// <param name="LogMass">The log of the interval's probability.</param>
/// <param name="Mean">The conditional mean.</param>
/// <param name="Variance">The conditional variance.</param>
internal readonly record struct TruncatedNormal(double LogMass, double Mean, double Variance)
{
    private static readonly (double X, double W)[] Short = Rule(12),
        Long = Rule(64);

    /// <param name="a">The lower limit.</param>
    /// <param name="b">The upper limit.</param>
    /// <param name="width">b − a, from the data's own difference, which keeps its digits when the interval is narrow.</param>
    public static TruncatedNormal Of(double a, double b, double width)
    {
        if (double.IsInfinity(a) && double.IsInfinity(b))
            return new(0, 0, 1);
        if (a + b < 0)
            return Of(-b, -a, width).Mirrored();
        var middle = a + width / 2;
        if (width * Math.Max(1, middle) < 1)
        {
            var (mass, first, second) = (0.0, 0.0, 0.0);
            foreach (var (x, w) in Short)
            {
                var t = x * width / 2;
                var density = w * Math.Exp(-t * (middle + t / 2));
                (mass, first, second) = (mass + density, first + density * t, second + density * t * t);
            }
            return new(
                LogDensity(middle) + Math.Log(mass * width / 2),
                middle + first / mass,
                second / mass - Math.Pow(first / mass, 2)
            );
        }
        if (a < 0)
        {
            var outside = Survival(-a) + Survival(b);
            var (low, high) = (Math.Exp(LogDensity(a)) / (1 - outside), Math.Exp(LogDensity(b)) / (1 - outside));
            return new(
                SpecialFunctions.Log1p(-outside),
                low - high,
                1 + a * low - (high == 0 ? 0 : b * high) - (low - high) * (low - high)
            );
        }

        // The tail from a, less the tail from b, with moments about a.
        var (near, far) = (Tail(a), double.IsFinite(b) ? Tail(b) : default);
        var share = double.IsFinite(b) ? Math.Exp(-width * middle) * (a + near.First) / (b + far.First) : 0;
        var mean = (near.First - (share == 0 ? 0 : share * (far.First + width))) / (1 - share);
        var square =
            (near.Second - (share == 0 ? 0 : share * (far.Second + width * (2 * far.First + width)))) / (1 - share);
        return new(
            LogDensity(a) - Math.Log(a + near.First) + SpecialFunctions.Log1p(-share),
            a + mean,
            square - mean * mean
        );
    }

    public static double LogDensity(double z) => -0.5 * (z * z + Formulas.LogTwoPi);

    /// <summary>Points with their probabilities, which stand for the distribution between the limits.</summary>
    public static IEnumerable<Weighted<double>> Points(double a, double b)
    {
        var mode = Math.Clamp(0, a, b);
        var reach = 80 / (Math.Sqrt(mode * mode + 80) + Math.Abs(mode));
        var (from, to) = (Math.Max(a, mode - reach), Math.Min(b, mode + reach));
        var points = Long.Select(node => (Z: (from + to + node.X * (to - from)) / 2, node.W))
            .Select(at => Weighted.Of(at.Z, at.W * Math.Exp(-(at.Z - mode) * (at.Z + mode) / 2)))
            .ToArray();
        var total = points.Sum(point => point.Weight);
        return points.Select(point => point with { Weight = point.Weight / total });
    }

    /// <summary>A draw by rejection, from a uniform, normal or exponential proposal, whichever is sure to be accepted often (Robert 1995).</summary>
    public static double Draw(Random random, double a, double b)
    {
        if (a + b < 0)
            return -Draw(random, -b, -a);
        var (mode, rate) = (Math.Max(a, 0), (a + Math.Sqrt(a * a + 4)) / 2);
        while (true)
        {
            var narrow = (b - a) * Math.Max(1, mode) < 2;
            var z =
                narrow ? a + (b - a) * random.NextDouble()
                : a < 0 ? MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1)
                : a - Math.Log(1 - random.NextDouble()) / rate;
            var odds =
                narrow ? Math.Exp(-(z - mode) * (z + mode) / 2)
                : a < 0 ? 1
                : Math.Exp(-(z - rate) * (z - rate) / 2);
            if (z >= a && z <= b && random.NextDouble() < odds)
                return z;
        }
    }

    private static double Survival(double z) => SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2;

    /// <summary>E(z − a) and E(z − a)² given z > a. Laplace's continued fraction gives both without cancellation.</summary>
    private static (double First, double Second) Tail(double a)
    {
        if (a < 5)
        {
            var excess = Math.Exp(LogDensity(a)) / Survival(a) - a;
            return (excess, 1 - a * excess);
        }
        var rest = 0.0;
        for (var n = 40; n >= 2; n--)
            rest = n / (a + rest);
        return (1 / (a + rest), rest / (a + rest));
    }

    private static (double, double)[] Rule(int order) =>
        [.. Enumerable.Zip(new GaussLegendreRule(-1, 1, order).Abscissas, new GaussLegendreRule(-1, 1, order).Weights)];

    private TruncatedNormal Mirrored() => this with { Mean = -Mean };
}
