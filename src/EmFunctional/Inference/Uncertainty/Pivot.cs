using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>A confidence interval, and where zero is a possible value, the p-value that goes with it.</summary>
internal readonly record struct Interval(double Lower, double Upper, double? PValue = null);

/// <summary>An estimate with its standard error and degrees of freedom, from which its interval follows.</summary>
internal readonly record struct Pivot(double Centre, double Error, double DegreesOfFreedom)
{
    /// <summary>From here on, Wilson and Hilferty's cube root gives the quantiles of χ² to eight digits.</summary>
    private const double CubeRootFrom = 2000;

    /// <param name="constraint">The value's space. A covariance stands for an entry off its diagonal.</param>
    /// <param name="hasChiSquaredVariances">Whether a positive value is a variance of normal data.</param>
    /// <param name="level">The coverage.</param>
    public Interval Interval(Constraint constraint, bool hasChiSquaredVariances, double level) =>
        (constraint, hasChiSquaredVariances && double.IsFinite(DegreesOfFreedom)) switch
        {
            (Constraint.Positive, true) => OfVariance(level),
            (Constraint.Covariance, true) => OfCovariance(level),
            _ => Wald(constraint, level),
        };

    /// <summary>A t interval, on the log or logit scale where the value is bounded, so that it stays inside.</summary>
    private Interval Wald(Constraint constraint, double level)
    {
        var halfWidth = StudentInterval.HalfWidth(DegreesOfFreedom, level) * Error;
        var mayBeZero = constraint is Constraint.Real or Constraint.Angle or Constraint.Covariance;
        double? pValue = mayBeZero ? StudentInterval.Tails(DegreesOfFreedom, Centre / Error) : null;
        return new(Shifted(-halfWidth, constraint), Shifted(halfWidth, constraint), pValue);
    }

    /// <summary>The value moved in its log or logit, by as much as is the given change to first order.</summary>
    private double Shifted(double change, Constraint constraint)
    {
        if (constraint == Constraint.Positive && Centre > 0)
            return Math.Min(Centre * Math.Exp(change / Centre), double.MaxValue);

        if (constraint is Constraint.Probability or Constraint.Simplex && Centre is > 0 and < 1)
        {
            var changeInLogit = change / (Centre * (1 - Centre));
            return Centre / (Centre + (1 - Centre) * Math.Exp(-changeInLogit));
        }
        return Centre + change;
    }

    /// <summary>
    /// A mean square T with ν degrees of freedom has the error T √(2/ν), and the interval T ν/χ². A variance between
    /// groups is such a mean square less the noise in it, so its interval is shifted by as much.
    /// </summary>
    private Interval OfVariance(double level)
    {
        var meanSquare = Error * Math.Sqrt(DegreesOfFreedom / 2);
        var noise = meanSquare - Centre;
        var (low, high) = ChiSquaredRatios(level);
        return new(Math.Max(meanSquare / high - noise, 0), meanSquare / low - noise);
    }

    /// <summary>
    /// A covariance c is a slope, which varies as t, over a precision, which varies as χ². Its interval is Fieller's
    /// for that ratio, with each part's own margin (Donner and Zou 2012). Its ends θ solve (c − θ)² = h² + m²θ², for
    /// the slope's margin h and the precision's relative margin m. It holds zero just when the t test of the
    /// correlation does.
    /// </summary>
    private Interval OfCovariance(double level)
    {
        // In units of the error. Its square is (s₁₁s₂₂ + c²)/ν, and the slope's is (s₁₁s₂₂ − c²)/(ν − 1).
        var c = Math.Abs(Centre / Error);
        var ofSlope = Math.Max(DegreesOfFreedom - 1, 1);
        var slopeError = Math.Sqrt(Math.Max(DegreesOfFreedom - 2 * c * c, 0) / ofSlope);
        var h = StudentInterval.HalfWidth(ofSlope, level) * slopeError;

        var (low, high) = ChiSquaredRatios(level);
        double Root(double m) => Math.Sqrt(h * h + m * m * (c * c - h * h));
        var far = (c + Root(1 - low)) / (low * (2 - low));
        var near = (c * c - h * h) / (c + Root(c > h ? high - 1 : 1 - low));

        var pValue = StudentInterval.Tails(ofSlope, c / slopeError);
        return Centre < 0 ? new(-far * Error, -near * Error, pValue) : new(near * Error, far * Error, pValue);
    }

    /// <summary>The quantiles of χ²/ν that leave the level between them.</summary>
    private (double Low, double High) ChiSquaredRatios(double level)
    {
        var nu = DegreesOfFreedom;
        double Quantile(double probability)
        {
            if (nu < CubeRootFrom)
                return ChiSquared.InvCDF(nu, probability) / nu;

            var variance = 2 / (9 * nu);
            return Math.Pow(Normal.InvCDF(1 - variance, Math.Sqrt(variance), probability), 3);
        }

        return (Quantile((1 - level) / 2), Quantile((1 + level) / 2));
    }
}
