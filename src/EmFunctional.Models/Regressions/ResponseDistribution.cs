using System.Runtime.CompilerServices;
using MathNet.Numerics;
using Distributions = MathNet.Numerics.Distributions;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// The formulas of a <see cref="GlmFamily"/>. For a response y of m trials, a linear predictor η and a dispersion φ,
/// <code>
/// log f(y) = κ(y, η) / φ − ½ log φ + c(y)
/// </code>
/// where κ is called the kernel. Only the normal has a φ other than one.
/// </summary>
internal abstract class ResponseDistribution
{
    /// <summary>The customary half that is added to a count, so that its logarithm is finite.</summary>
    private const double Half = 0.5;

    public static ResponseDistribution Of(GlmFamily family) =>
        family switch
        {
            GlmFamily.Normal => new NormalResponse(),
            GlmFamily.Poisson => new PoissonResponse(),
            GlmFamily.Binomial => new BinomialResponse(),
            _ => throw new ArgumentOutOfRangeException(nameof(family)),
        };

    /// <summary>κ, with its slope ∂κ/∂η = y − E y and its curvature −∂²κ/∂η².</summary>
    public abstract (Pack Kernel, Pack Slope, Pack Curvature) Expand(Pack y, Pack m, Pack eta);

    /// <summary>c(y).</summary>
    public abstract double Constant(double y, double m);

    /// <summary>The mean of one trial, which is the inverse of the link.</summary>
    public abstract double Mean(double eta);

    /// <summary>The response, moved a little away from any end of its range.</summary>
    public abstract double Inward(double y, double m);

    /// <summary>The η whose mean is a response inside its range.</summary>
    public abstract double Link(double y, double m);

    /// <summary>−1 or 1 if the density rises for ever as η falls or rises, and otherwise 0.</summary>
    public abstract int OpenSide(double y, double m);

    public abstract double Draw(Random random, double eta, double m, double dispersion);

    /// <summary>κ = −½ (y − η)².</summary>
    private sealed class NormalResponse : ResponseDistribution
    {
        [MethodImpl(Lanes.Hot)]
        public override (Pack Kernel, Pack Slope, Pack Curvature) Expand(Pack y, Pack m, Pack eta)
        {
            var residual = y - eta;
            return (-0.5 * residual * residual, residual, Pack.One);
        }

        public override double Constant(double y, double m) => -0.5 * Formulas.LogTwoPi;

        public override double Mean(double eta) => eta;

        public override double Inward(double y, double m) => y;

        public override double Link(double y, double m) => y;

        public override int OpenSide(double y, double m) => 0;

        public override double Draw(Random random, double eta, double m, double dispersion) =>
            Distributions.Normal.Sample(random, eta, Math.Sqrt(dispersion));
    }

    /// <summary>κ = y η − exp η.</summary>
    private sealed class PoissonResponse : ResponseDistribution
    {
        [MethodImpl(Lanes.Hot)]
        public override (Pack Kernel, Pack Slope, Pack Curvature) Expand(Pack y, Pack m, Pack eta)
        {
            var mean = Packs.Exp(eta);
            return (y * eta - mean, y - mean, mean);
        }

        public override double Constant(double y, double m) => -SpecialFunctions.GammaLn(y + 1);

        public override double Mean(double eta) => Math.Exp(eta);

        public override double Inward(double y, double m) => y + Half;

        public override double Link(double y, double m) => Math.Log(y);

        public override int OpenSide(double y, double m) => y == 0 ? -1 : 0;

        public override double Draw(Random random, double eta, double m, double dispersion) =>
            Counts.Poisson(random, Mean(eta));
    }

    /// <summary>κ = y η − m log(1 + exp η).</summary>
    private sealed class BinomialResponse : ResponseDistribution
    {
        /// <summary>It works with the less likely outcome, whose probability neither overflows nor cancels.</summary>
        [MethodImpl(Lanes.Hot)]
        public override (Pack Kernel, Pack Slope, Pack Curvature) Expand(Pack y, Pack m, Pack eta)
        {
            var successIsRare = Vector.LessThan(eta, Pack.Zero);
            var rareCount = Vector.ConditionalSelect(successIsRare, y, m - y);
            var rareLogOdds = -Vector.Abs(eta);
            var rareOdds = Packs.Exp(rareLogOdds);
            var rareProbability = rareOdds / (Pack.One + rareOdds);

            var kernel = rareCount * rareLogOdds - m * Vector.Log(Pack.One + rareOdds);
            var excess = rareCount - m * rareProbability;
            var slope = Vector.ConditionalSelect(successIsRare, excess, -excess);
            return (kernel, slope, m * rareProbability * (Pack.One - rareProbability));
        }

        /// <summary>The log of the binomial coefficient.</summary>
        public override double Constant(double y, double m) => Counts.LogBinomial(y, m - y);

        public override double Mean(double eta) => SpecialFunctions.Logistic(eta);

        public override double Inward(double y, double m) => m * (y + Half) / (m + 2 * Half);

        public override double Link(double y, double m) => Math.Log(y / (m - y));

        public override int OpenSide(double y, double m)
        {
            if (y == 0)
                return -1;
            return y == m ? 1 : 0;
        }

        public override double Draw(Random random, double eta, double m, double dispersion) =>
            EmFunctional.Draw.Binomial(random, m, Mean(eta));
    }
}
