using FsCheck;
using FsCheck.Fluent;
using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>Draws probabilities from a symmetric Dirichlet distribution, and shrinks them towards equal ones.</summary>
internal sealed class RandomSimplexes(int count)
{
    /// <summary>One draw in this many is far from equal probabilities.</summary>
    private const int UnevenOneIn = 4;

    /// <summary>A concentration below one puts most of the mass on a few entries.</summary>
    private const double UnevenConcentration = 0.3;

    /// <summary>A concentration above one favours entries of like size.</summary>
    private const double EvenConcentration = 2;

    /// <summary>Added to each gamma draw, so that no probability is zero.</summary>
    private const double SmallestCount = 1e-6;

    /// <summary>Probabilities within this of each other are not shrunk, so that halving their spread ends.</summary>
    private const double NegligibleSpread = 0.01;

    public Arbitrary<Simplex> Arbitrary => Arb.From(Generators.From(DrawConcentration).SelectMany(Dirichlet), Shrink);

    private static double DrawConcentration(Random random) =>
        random.Next(UnevenOneIn) == 0 ? UnevenConcentration : EvenConcentration;

    private Gen<Simplex> Dirichlet(double concentration) =>
        Generators.From(random => Normalized(_ => SmallestCount + Gamma.Sample(random, concentration, 1)));

    /// <summary>Equal probabilities, and then those halfway to them.</summary>
    private IEnumerable<Simplex> Shrink(Simplex simplex)
    {
        if (simplex.Max() - simplex.Min() > NegligibleSpread)
        {
            yield return TowardsEqual(simplex, kept: 0);
            yield return TowardsEqual(simplex, kept: 0.5);
        }
    }

    private Simplex TowardsEqual(Simplex simplex, double kept) =>
        Normalized(i => kept * simplex[i] + (1 - kept) / count);

    private Simplex Normalized(Func<int, double> entry) =>
        Simplex.FromCounts(RealVector.Generate(count, entry)).OrThrow();
}
