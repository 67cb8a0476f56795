using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace EmFunctional.Models;

/// <summary>
/// The standard normal distribution between two limits a and b, accurate in a narrow interval and however far into the
/// tail. Below, φ is the normal density and S(z) the probability above z.
/// </summary>
/// <param name="LogMass">The log of the interval's probability.</param>
/// <param name="Mean">The conditional mean.</param>
/// <param name="Variance">The conditional variance.</param>
internal readonly record struct TruncatedNormal(double LogMass, double Mean, double Variance)
{
    /// <summary>
    /// An interval is narrow when the log-density changes by less than about this across it. The closed forms would
    /// then cancel, and quadrature is accurate.
    /// </summary>
    private const double NarrowForQuadrature = 1;

    /// <summary>A uniform proposal is accepted often while the log-density changes by less than about this.</summary>
    private const double NarrowForUniformProposal = 2;

    /// <summary>Enough Gauss-Legendre nodes for the nearly flat density in a narrow interval.</summary>
    private const int NarrowNodes = 12;

    /// <summary>Enough Gauss-Legendre nodes for a density that falls from its mode to nothing.</summary>
    private const int WideNodes = 64;

    /// <summary>
    /// The points end where z² has grown by this, and the density is e⁻⁴⁰ of its highest: below rounding.
    /// </summary>
    private const double NegligibleSquare = 80;

    /// <summary>From here on, φ(a)/S(a) − a would lose digits, and the continued fraction converges quickly.</summary>
    private const double ContinuedFractionFrom = 5;

    /// <summary>Enough terms for the continued fraction to converge at the smallest a for which it is used.</summary>
    private const int ContinuedFractionTerms = 40;

    private static readonly (double Node, double Weight)[] NarrowRule = GaussLegendre(NarrowNodes);
    private static readonly (double Node, double Weight)[] WideRule = GaussLegendre(WideNodes);

    /// <summary>The probability and moments of an interval, by whichever method keeps their digits.</summary>
    /// <param name="a">The lower limit.</param>
    /// <param name="b">The upper limit.</param>
    /// <param name="width">
    /// b − a, from the data's own difference, which keeps its digits when the interval is narrow.
    /// </param>
    public static TruncatedNormal Of(double a, double b, double width)
    {
        if (double.IsInfinity(a) && double.IsInfinity(b))
            return new(LogMass: 0, Mean: 0, Variance: 1);
        if (a + b < 0)
            return Of(-b, -a, width).Mirrored();

        var middle = a + width / 2;
        if (width * Math.Max(1, middle) < NarrowForQuadrature)
            return Narrow(middle, width);

        return a < 0 ? AcrossZero(a, b) : InUpperTail(a, b, middle, width);
    }

    /// <summary>log φ(z).</summary>
    public static double LogDensity(double z) => -0.5 * (z * z + Formulas.LogTwoPi);

    /// <summary>Points with their probabilities, which stand for the distribution between the limits.</summary>
    public static IEnumerable<Weighted<double>> Points(double a, double b)
    {
        // The reach r solves (|mode| + r)² − mode² = NegligibleSquare, in a form that does not cancel.
        var mode = Math.Clamp(0, a, b);
        var reach = NegligibleSquare / (Math.Sqrt(mode * mode + NegligibleSquare) + Math.Abs(mode));
        var lower = Math.Max(a, mode - reach);
        var upper = Math.Min(b, mode + reach);

        Weighted<double> PointAt(double node, double weight)
        {
            var z = (lower + upper + node * (upper - lower)) / 2;
            return Weighted.Of(z, weight * DensityRatio(z, mode));
        }

        var points = Array.ConvertAll(WideRule, at => PointAt(at.Node, at.Weight));
        var total = points.Sum(point => point.Weight);
        return points.Select(point => point with { Weight = point.Weight / total });
    }

    /// <summary>
    /// A draw by rejection, from a uniform, normal or exponential proposal, whichever is sure to be accepted often
    /// (Robert 1995).
    /// </summary>
    public static double Draw(Random random, double a, double b)
    {
        if (a + b < 0)
            return -Draw(random, -b, -a);

        while (true)
        {
            var (z, acceptance) = Propose(random, a, b);
            if (z >= a && z <= b && random.NextDouble() < acceptance)
                return z;
        }
    }

    /// <summary>A proposal, and the chance of accepting it if it lies between the limits.</summary>
    private static (double Z, double Acceptance) Propose(Random random, double a, double b)
    {
        var mode = Math.Max(a, 0);
        if ((b - a) * Math.Max(1, mode) < NarrowForUniformProposal)
        {
            var uniform = a + (b - a) * random.NextDouble();
            return (uniform, DensityRatio(uniform, mode));
        }

        if (a < 0)
            return (Normal.Sample(random, 0, 1), 1);

        var rate = (a + Math.Sqrt(a * a + 4)) / 2;
        var exponential = a - Math.Log(1 - random.NextDouble()) / rate;
        return (exponential, Math.Exp(-(exponential - rate) * (exponential - rate) / 2));
    }

    /// <summary>By quadrature in t = z − middle, where φ(z) = φ(middle) exp(−t (middle + t/2)).</summary>
    private static TruncatedNormal Narrow(double middle, double width)
    {
        var mass = 0.0;
        var first = 0.0;
        var second = 0.0;
        foreach (var (node, weight) in NarrowRule)
        {
            var t = node * width / 2;
            var density = weight * Math.Exp(-t * (middle + t / 2));
            mass += density;
            first += density * t;
            second += density * t * t;
        }

        var logMass = LogDensity(middle) + Math.Log(mass * width / 2);
        var meanT = first / mass;
        var variance = second / mass - Math.Pow(meanT, 2);
        return new(logMass, middle + meanT, variance);
    }

    /// <summary>
    /// The textbook forms, for an interval of probability P: E z = (φ(a) − φ(b))/P and E z² = 1 + (a φ(a) − b φ(b))/P.
    /// </summary>
    private static TruncatedNormal AcrossZero(double a, double b)
    {
        var outside = Survival(-a) + Survival(b);
        var densityAtA = Math.Exp(LogDensity(a)) / (1 - outside);
        var densityAtB = Math.Exp(LogDensity(b)) / (1 - outside);

        // An infinite b has no density, and its term is zero.
        var termOfB = densityAtB == 0 ? 0 : b * densityAtB;
        var mean = densityAtA - densityAtB;
        var variance = 1 + a * densityAtA - termOfB - mean * mean;
        return new(SpecialFunctions.Log1p(-outside), mean, variance);
    }

    /// <summary>
    /// The tail from a, less the tail from b, with moments about a. It uses S(a) = φ(a)/E(z | z > a).
    /// </summary>
    private static TruncatedNormal InUpperTail(double a, double b, double middle, double width)
    {
        var near = ExcessMoments(a);
        var far = double.IsFinite(b) ? ExcessMoments(b) : default;

        // S(b)/S(a), and what the tail from b adds to the moments of the tail from a.
        var farShare = double.IsFinite(b) ? Math.Exp(-width * middle) * (a + near.First) / (b + far.First) : 0;
        var farFirst = farShare == 0 ? 0 : farShare * (far.First + width);
        var farSecond = farShare == 0 ? 0 : farShare * (far.Second + width * (2 * far.First + width));

        var first = (near.First - farFirst) / (1 - farShare);
        var second = (near.Second - farSecond) / (1 - farShare);
        var logMass = LogDensity(a) - Math.Log(a + near.First) + SpecialFunctions.Log1p(-farShare);
        return new(logMass, a + first, second - first * first);
    }

    /// <summary>
    /// E(z − a) and E(z − a)² given z > a. Laplace's continued fraction gives both without cancellation.
    /// </summary>
    private static (double First, double Second) ExcessMoments(double a)
    {
        if (a < ContinuedFractionFrom)
        {
            var excess = Math.Exp(LogDensity(a)) / Survival(a) - a;
            return (excess, 1 - a * excess);
        }

        // rest = 2/(a + 3/(a + 4/(a + …)))
        var rest = 0.0;
        for (var n = ContinuedFractionTerms; n >= 2; n--)
            rest = n / (a + rest);
        return (1 / (a + rest), rest / (a + rest));
    }

    /// <summary>S(z).</summary>
    private static double Survival(double z) => SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2;

    /// <summary>φ(z)/φ(mode).</summary>
    private static double DensityRatio(double z, double mode) => Math.Exp(-(z - mode) * (z + mode) / 2);

    private static (double Node, double Weight)[] GaussLegendre(int nodes)
    {
        var rule = new GaussLegendreRule(-1, 1, nodes);
        return [.. Enumerable.Zip(rule.Abscissas, rule.Weights)];
    }

    private TruncatedNormal Mirrored() => this with { Mean = -Mean };
}
